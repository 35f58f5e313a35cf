import { setFlagsFromString } from 'node:v8';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { errorDb, noise } from '../../test/signals.js';
import { runNow } from '../common/steps.js';
import { Heap } from '../memory/heap.js';
import { simdBinary } from '../memory/simd-heap.js';
import { hexToBytes } from './binary-text.js';
import { passCount, twiddleFloats } from './geometry.js';
import { ScalarKernels } from './scalar/index.js';
import { RELAXED_SIMD_HEX, SIMD_HEX } from './simd-binary.js';
import { writeTwiddles } from './twiddles.js';

const [PLAIN, RELAXED] = [SIMD_HEX, RELAXED_SIMD_HEX].map(hexToBytes);
// Node 20 has relaxed SIMD only behind a flag.
if (!WebAssembly.validate(RELAXED)) setFlagsFromString('--experimental-wasm-relaxed-simd');
const heaps = { plain: new Heap(PLAIN), relaxed: new Heap(RELAXED), scalar: new Heap(undefined, ScalarKernels) };

const FLOATS = 2 ** 15;
const [A, B, C, D] = [1, 2, 3, 4].map((part) => part * 6144);

/** Runs the same calls on every set of kernels, over the same noise, and compares all of the memory. */
function expectTwinsAgree(seed, call) {
  const [plain, relaxed, scalar] = Object.values(heaps).map((heap) => {
    const block = heap.allocate(FLOATS);
    block.floats.set(noise(FLOATS, seed));
    call(block.memory.kernels, block.base, block);
    block.free();
    return block.floats.slice();
  });
  expect(errorDb(scalar, noise(FLOATS, seed))).toBeGreaterThan(-60);
  expect(errorDb(plain, scalar)).toBeLessThan(-130);
  expect(errorDb(relaxed, scalar)).toBeLessThan(-130);
}

const check = (...args) => fc.assert(fc.property(...args), { seed: 1, numRuns: 60 });
const range = (count) =>
  fc
    .uniqueArray(fc.integer({ min: 0, max: count }), { minLength: 2, maxLength: 2 })
    .map((ends) => ends.sort((a, b) => a - b));

describe('the SIMD kernels equal their scalar twins', () => {
  test('the heaps really differ, and the relaxed build is picked where it can run', () => {
    expect(Object.values(heaps).map((heap) => heap.allocate(1).memory.backend)).toEqual(['simd', 'simd', 'scalar']);
    expect(RELAXED).not.toEqual(PLAIN);
    expect(simdBinary()).toEqual(RELAXED);
  });

  test.each([16, 32, 64, 128, 256, 512, 1024])('any slice of a transform of %i bins', (bins) => {
    check(range((passCount(bins) * bins) / 16), fc.boolean(), ([from, to], forward) => {
      expectTwinsAgree(bins, (kernels, base, block) => {
        runNow(writeTwiddles(block.memory, base + B, bins));
        expect(twiddleFloats(bins)).toBeLessThan(C - B);
        if (forward) kernels.forward(base + A, bins, base + B, base + C, 24, from, to);
        else kernels.inverse(base + A, bins, base + B, from, to);
      });
    });
  });

  test('packing across the end of a ring, and unpacking', () => {
    check(range(16), fc.nat(23), fc.nat(16), ([from, to], start, silent) => {
      expectTwinsAgree(1, (kernels, base) => {
        kernels.pack(base + A, 128, base + B, 384, 16 * start, 16 * silent, 16 * from, 16 * to);
        kernels.unpack(base + C, 128, base + D, 16 * from, 16 * to);
        kernels.copy(base + 33, base + 40, 29 + start);
        kernels.mix(base + 1025, base + 4099, base + 5, 61 + start, silent & 1);
      });
    });
  });

  test.each([32, 64, 128, 256])('any slice of the fused outer passes of %i bins', (bins) => {
    check(range(bins / 16), fc.boolean(), ([from, to], silent) => {
      expectTwinsAgree(4, (kernels, base, block) => {
        runNow(writeTwiddles(block.memory, base + B, bins));
        kernels.packFirstPass(base + A, bins, base + B, silent ? 0 : base + 1024, base + 2048, from, to);
        kernels.unpackLastPass(base + C, bins, base + B, base + D, from, to);
        block.floats.fill(0, C, D);
      });
    });
  });

  test('ramps, and the scaling by them', () => {
    check(
      fc.nat(2 ** 28),
      fc.constantFrom(0, 2 ** 28),
      range(300),
      fc.nat(1),
      (start, end, [elapsed, length], adding) => {
        const firsts = [];
        expectTwinsAgree(3, (kernels, base) => {
          firsts.push(kernels.ramp(base + A + (length % 4), 141, start, end, elapsed, length));
          kernels.scale(base + B, base + C, base + A, 3, 144, adding);
        });
        expect(new Set(firsts).size).toBe(1);
      },
    );
  });

  test('products of rows at any slot and fill', () => {
    check(
      fc.integer({ min: 2, max: 19 }),
      fc.nat(),
      fc.nat(),
      fc.nat(1),
      fc.nat(1),
      (partitions, slot, fill, adding, storing) => {
        expectTwinsAgree(2, (kernels, base, { memory }) => {
          memory.words.set([
            base + A,
            base + B,
            base + 3072,
            base + 4096,
            base + C,
            base + 5120,
            base + D,
            partitions,
            slot % Math.max(1, partitions - 2),
            1 + (fill % partitions),
            base + 5,
            adding,
            partitions > 2 ? storing : 0,
          ]);
          kernels.multiplyRows(3);
          kernels.multiply(base + 1024, adding && base + 2048, base + C, base + D, base + 6, 3);
        });
      },
    );
  });

  test.each(Object.keys(heaps))('%s sanitize keeps sound and zeroes the rest', (backend) => {
    const {
      floats,
      memory: { kernels },
      base,
    } = heaps[backend].allocate(32);
    const bad = [Number.NaN, Infinity, -Infinity, 1e30, -5e9, 1e-40, -1e-20];
    const good = [1, -32768, 2 ** 32, 2 ** -60, -1e-15];
    floats.fill(0).set(bad);
    expect(kernels.sanitize(base, 32)).toBe(0);
    floats.set([...bad, ...good]);
    expect(kernels.sanitize(base, 32)).toBe(1);
    expect(floats.slice(0, 12)).toEqual(Float32Array.of(...bad.map(() => 0), ...good));
  });
});

describe('the heap', () => {
  test.each([simdBinary(), undefined])('keeps every block whole and apart through growth and reuse (%#)', (binary) => {
    const heap = new Heap(binary, ScalarKernels);
    const live = [];
    for (const [round, size] of noise(300, 3).entries()) {
      const block = heap.allocate(1 + Math.floor(Math.abs(size) * 50_000));
      block.floats.fill(round);
      live.push({ block, round });
      if (size < 0) live.splice(round % live.length, 1)[0].block.free();
    }
    for (const { block, round } of live)
      expect(block.floats.length > 0 && block.floats.every((value) => value === round)).toBe(true);
  });

  test('joins freed neighbours and uses them again', () => {
    const heap = new Heap(simdBinary());
    const blocks = [0, 1, 2].map(() => heap.allocate(100_000));
    const { bytes } = heap;
    blocks[1].free();
    blocks[0].free();
    expect(heap.allocate(200_000).base).toBe(blocks[0].base);
    expect(heap.bytes).toBe(bytes);
  });

  test('fails one allocation when it runs out, and keeps the others', () => {
    const heap = new Heap(simdBinary());
    const block = heap.allocate(32);
    block.floats.fill(7);
    expect(() => heap.allocate(2 ** 30)).toThrow(expect.objectContaining({ code: 'too-large' }));
    expect(heap.allocate(2 ** 20).memory.backend).toBe('simd');
    expect(block.floats[31]).toBe(7);
  });

  test('falls back to the scalar kernels when the binary is refused', () => {
    expect(new Heap(Uint8Array.of(1, 2, 3), ScalarKernels).allocate(1).memory.backend).toBe('scalar');
  });
});
