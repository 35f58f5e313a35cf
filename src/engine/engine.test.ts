import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { corpusPath, hasCorpus } from '../../test/corpus.js';
import { makeEngine, run } from '../../test/engines.js';
import { plainConvolver } from '../../test/plain-convolver.js';
import { direct, errorDb, noise, peak, sampledErrorDb, unitImpulse } from '../../test/signals.js';
import { loadImpulse } from '../impulse/load.js';
import { planConvolution } from '../plan/filter-plan.js';

const SETUPS = ['zero-latency', 'single-fft'].flatMap((mode) =>
  ['simd', 'scalar'].map((backend) => ({ mode, backend })),
);

/** Runs noise through one route until the tail is over, and returns the error. Before the latency there must be nothing. */
function errorFor(h, options, inputFrames = h.length + 3000) {
  const engine = makeEngine([h], options);
  const x = noise(inputFrames, h.length + 1);
  const [y] = run(engine, [x], { frames: x.length + engine.tailFrames, blockSize: options.blockSize });
  engine.dispose();
  expect(peak(y.subarray(0, engine.latencyFrames))).toBe(0);
  return h.length <= 600
    ? errorDb(y.subarray(engine.latencyFrames), direct(x, h))
    : sampledErrorDb(y, [{ x, h }], engine.latencyFrames, 200);
}

describe.each(SETUPS)('$mode on $backend kernels', (setup) => {
  test.each([1, 2, 127, 128, 129])('is exact from the first frame for %i taps', (taps) => {
    expect(errorFor(noise(taps, taps), setup)).toBeLessThan(-120);
  });

  test('is exact at every stage edge, plus and minus one', () => {
    // Zero-latency stages start at 2 hop - 256. The single FFT doubles, or loses a quantum of hop, at powers of two.
    const edges = [256, 512, 1024, 2048, 4096, 8192, 16384].flatMap((hop) => [hop, 2 * hop - 256]);
    for (const { offset, hop, partitions } of planConvolution(48000).stages) edges.push(offset + hop * partitions);
    for (const taps of new Set(edges.flatMap((edge) => [edge - 1, edge, edge + 1]))) {
      expect(errorFor(noise(taps, taps), setup), `${taps} taps`).toBeLessThan(-120);
    }
  });

  test('gives the impulse back, tap for tap, after exactly its latency', () => {
    const h = noise(20_000, 5);
    const engine = makeEngine([h], setup);
    const [y] = run(engine, [unitImpulse(0)], { frames: engine.latencyFrames + h.length });
    expect(engine.latencyFrames === 0).toBe(setup.mode === 'zero-latency');
    expect(errorDb(y.subarray(engine.latencyFrames), h)).toBeLessThan(-120);
  });

  test('is exact on every output of random matrices', () => {
    const route = fc.record({
      input: fc.nat(3),
      output: fc.nat(2),
      channel: fc.nat(2),
      gain: fc.constantFrom(1, -0.5, 0.3, 3),
    });
    const lengths = fc.array(fc.integer({ min: 1, max: 9000 }), { minLength: 3, maxLength: 3 });
    const property = fc.property(fc.array(route, { minLength: 1, maxLength: 7 }), lengths, (routes, taps) => {
      const channels = taps.map((length, channel) => noise(length, channel, 1 / Math.sqrt(length)));
      const inputs = [0, 1, 2, 3].map((input) => noise(12_000, 10 + input));
      const engine = makeEngine(channels, { ...setup, inputs: 4, outputs: 3, routes });
      const outputs = run(engine, inputs, { outputs: 3, frames: 12_000 + engine.tailFrames });
      engine.dispose();
      for (const [output, y] of outputs.entries()) {
        const paths = routes
          .filter((r) => r.output === output)
          .map((r) => ({ x: inputs[r.input], h: channels[r.channel], gain: r.gain }));
        expect(sampledErrorDb(y, paths, engine.latencyFrames, 150)).toBeLessThan(-120);
      }
    });
    fc.assert(property, { seed: 2, numRuns: 20 });
  });

  test.each([1, 17, 32, 64, 96, 160, 256, 300, 441, 1024])('is exact in blocks of %i frames', (blockSize) => {
    for (const taps of [1, 500, 7000]) expect(errorFor(noise(taps, 3), { ...setup, blockSize })).toBeLessThan(-120);
  });

  test.skipIf(!hasCorpus)('is exact through ten seconds of York Minster (corpus)', async () => {
    const { channels } = await loadImpulse(corpusPath('ir/church-york-minster.wav'));
    const inputs = [noise(500_000, 1), noise(500_000, 2)];
    const engine = makeEngine(channels, { ...setup, inputs: 2, outputs: 2 });
    const outputs = run(engine, inputs, { outputs: 2, frames: 600_000 + engine.latencyFrames });
    engine.dispose();
    for (const side of [0, 1]) {
      expect(
        sampledErrorDb(outputs[side], [{ x: inputs[side], h: channels[side] }], engine.latencyFrames, 100),
      ).toBeLessThan(-120);
    }
  });

  test('counts NaN, infinite, huge and denormal samples as zero', () => {
    const h = noise(3000, 1);
    const clean = noise(9000, 2);
    const dirty = clean.slice();
    for (const [index, value] of [Number.NaN, Infinity, -Infinity, 3e38, -1e20, 1e-42].entries()) {
      clean[700 * index] = 0;
      dirty[700 * index] = value;
    }
    const render = (x) => run(makeEngine([h], setup), [x], { frames: 30_000 })[0];
    expect(errorDb(render(dirty), render(clean))).toBe(-Infinity);
  });

  test.each([128, 300])(
    'idles in exact zeros after its tail, and wakes exactly at any phase (blocks of %i)',
    (blockSize) => {
      const h = noise(5000, 4);
      const engine = makeEngine([h], { ...setup, blockSize });
      const block = [new Float32Array(blockSize)];
      for (let blocks = 1; blocks <= 9; blocks++) {
        const x = noise(blocks * blockSize, blocks).fill(0, 0, 11 * blocks);
        const [y] = run(engine, [x], { frames: x.length + engine.tailFrames + blockSize, blockSize });
        expect(sampledErrorDb(y, [{ x, h }], engine.latencyFrames)).toBeLessThan(-120);
        block[0].fill(1);
        engine.process([new Float32Array(blockSize)], block);
        expect(peak(block[0])).toBe(0);
      }
    },
  );

  test.each([128, 441])('forgets everything on a reset, at any phase (blocks of %i)', (blockSize) => {
    const h = noise(5000, 6);
    const x = noise(6000, 7);
    const engine = makeEngine([h], { ...setup, blockSize });
    const options = { frames: 11_000 + engine.latencyFrames, blockSize };
    const [fresh] = run(engine, [x], options);
    for (let blocks = 200; blocks < 209; blocks++) {
      run(engine, [noise(blocks * blockSize, blocks, 1000)], { blockSize });
      engine.reset();
      expect(errorDb(run(engine, [x], options)[0], fresh)).toBeLessThan(-130);
    }
  });

  test.each([1e-30, 1e25])('is exact for an impulse at a level of %d', (level) => {
    expect(errorFor(noise(3000, 8, level), setup)).toBeLessThan(-120);
  });
});

test.each([1, 129, 9000])('the engine gives what plain partitioned overlap-save gives, for %i taps', (taps) => {
  const [h, x] = [noise(taps, 1), noise(100 * 128, 2)];
  const filterQuantum = plainConvolver(h, 128);
  const [plain] = run({ process: ([input], [output]) => output.set(filterQuantum(input)) }, [x]);
  expect(errorDb(plain, direct(x, h, x.length))).toBeLessThan(-145);
  for (const backend of ['simd', 'scalar'])
    expect(errorDb(run(makeEngine([h], { backend }), [x])[0], plain)).toBeLessThan(-120);
});

test('single-fft runs at any fftSize that holds the impulse and a quantum', () => {
  for (const fftSize of [512, 1024, 65536]) {
    expect(errorFor(noise(385, 1), { mode: 'single-fft', fftSize }, 70_000)).toBeLessThan(-120);
  }
});

test('an impulse of 2^23 frames works', () => {
  const h = unitImpulse(2 ** 23 - 1, 2 ** 23, 0.5);
  h[0] = 1;
  const engine = makeEngine([h]);
  const [y] = run(engine, [unitImpulse(0)], { frames: h.length });
  engine.dispose();
  expect(errorDb(y, h)).toBeLessThan(-120);
});
