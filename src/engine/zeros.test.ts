// The work that is left out: zeros in an impulse, and silent inputs.
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { heaps, makeEngine, planFor, run } from '../../test/engines.js';
import { direct, directAt, errorDb, noise, peak, sampledErrorDb } from '../../test/signals.js';
import { circularConvolve, convolve, overlapAdd, overlapSave } from '../core.js';
import { resolveRouting } from '../plan/routes.js';

const MONO = resolveRouting(1, 1, 1);

/** Noise in some ranges, and zeros elsewhere. */
function patchy(frames, ranges, seed) {
  const samples = new Float32Array(frames);
  for (const [from, length] of ranges)
    samples.set(noise(frames, seed).subarray(from, from + length), Math.min(from, frames));
  return samples;
}

const ranges = (frames) =>
  fc.array(fc.tuple(fc.nat(frames), fc.oneof(fc.nat(3), fc.nat(frames / 2))), { maxLength: 3 });

describe.each(['simd', 'scalar'])('on %s kernels', (backend) => {
  test('any zeros in the impulse and any silences of the inputs are exact, at any latency and block size', () => {
    const property = fc.property(
      fc.array(
        fc.record({ input: fc.nat(2), output: fc.nat(1), channel: fc.nat(2), gain: fc.constantFrom(1, 1, -2, 0) }),
        {
          minLength: 1,
          maxLength: 6,
        },
      ),
      fc.array(ranges(12_000), { minLength: 3, maxLength: 3 }),
      fc.array(ranges(50_000), { minLength: 3, maxLength: 3 }),
      fc.constantFrom(128, 128, 32, 441, 512, 4096),
      fc.oneof(
        fc.record({ latencyFrames: fc.oneof(fc.constantFrom(0, 0, 1024, 65_536), fc.nat(5000)) }),
        fc.constantFrom({ mode: 'single-fft' }, {}),
      ),
      (routes, tapRanges, inputRanges, blockSize, options) => {
        const channels = tapRanges.map((each, seed) => patchy(12_000, each, seed));
        const inputs = inputRanges.map((each, seed) => patchy(50_000, each, 10 + seed));
        const engine = makeEngine(channels, { ...options, backend, blockSize, inputs: 3, outputs: 2, routes });
        const outputs = run(engine, inputs, { outputs: 2, blockSize, frames: 50_000 + engine.tailFrames });
        engine.dispose();
        for (const [output, y] of outputs.entries()) {
          const paths = routes
            .filter((route) => route.output === output)
            .map(({ input, channel, gain }) => ({ x: inputs[input], h: channels[channel], gain }));
          const errors = Array.from({ length: 400 }, (_, turn) => 157 * turn).map((frame) =>
            paths.reduce(
              (sum, { x, h, gain }) => sum - gain * directAt(x, h, frame),
              y[engine.latencyFrames + frame] ?? 0,
            ),
          );
          expect(peak(errors)).toBeLessThanOrEqual(1e-6 * peak(y));
        }
      },
    );
    fc.assert(property, { seed: 20, numRuns: backend === 'simd' ? 150 : 25 });
  });

  test('the last of 32 inputs wakes exactly while the first plays', () => {
    const h = noise(3000, 1);
    const routes = [0, 31].map((port) => ({ input: port, output: port, channel: 0 }));
    const inputs = Array.from({ length: 32 }, () => new Float32Array(30_000));
    inputs[0] = noise(30_000, 2);
    inputs[31] = patchy(
      30_000,
      [
        [0, 500],
        [20_001, 5000],
      ],
      3,
    );
    const outputs = run(makeEngine([h], { backend, inputs: 32, outputs: 32, routes }), inputs, { outputs: 32 });
    for (const port of [0, 31]) expect(sampledErrorDb(outputs[port], [{ x: inputs[port], h }], 0)).toBeLessThan(-120);
    expect(peak(outputs[31].subarray(12_000, 19_000))).toBe(0);
  });
});

test('a silent input is transformed only until its tail is over', () => {
  const engine = makeEngine([noise(5000, 1), noise(5000, 2)], { backend: 'scalar', inputs: 2, outputs: 2 });
  const { kernels } = heaps.scalar.allocate(1).memory;
  const transforms = (second) => {
    const forward = vi.spyOn(kernels, 'forward');
    run(engine, [noise(32_768, 3), second], { outputs: 2 });
    const steps = forward.mock.calls.reduce((sum, call) => sum + call[6] - call[5], 0);
    forward.mockRestore();
    return steps;
  };
  const [, both, , one] = [4, 5, 0, 0].map((seed) => transforms(seed ? noise(32_768, seed) : new Float32Array(32_768)));
  expect(one).toBe(both / 2);
});

describe('plans', () => {
  test('end with the last tap that is not zero, and keep the history and the tail of the length given', () => {
    const [padded, dense] = [[patchy(24_000, [[0, 2048]], 1)], 24_000].map((h) => planFor(h, MONO));
    for (const { offset } of padded.plan.stages) expect(offset).toBeLessThan(2048);
    expect([padded.tailFrames, padded.ring]).toEqual([dense.tailFrames, dense.ring]);
  });

  test('spend a pre-delay on a longer first hop, at no latency', () => {
    const { plan } = planFor([patchy(148_800, [[4800, 144_000]], 1)], MONO);
    expect(plan.latencyFrames).toBe(0);
    expect(plan.stages[0].hop).toBeGreaterThanOrEqual(2048);
  });

  test('leave a route out of the stages in which it is all zero', () => {
    const channels = [noise(48_000, 1), patchy(48_000, [[0, 100]], 2), new Float32Array(48_000), noise(48_000, 3)];
    const [first, ...later] = planFor(channels, resolveRouting(4, 2, 2)).stages;
    expect(first.routes.map(({ channel }) => channel)).toEqual([0, 1, 3]);
    for (const { routes } of later) expect(routes.map(({ channel }) => channel)).toEqual([0, 3]);
  });

  test('of single-fft follow the length given', () => {
    const [padded, dense] = [[patchy(24_000, [[100, 5]], 1)], 24_000].map((h) =>
      planFor(h, MONO, { mode: 'single-fft' }),
    );
    expect(padded.plan).toEqual(dense.plan);
  });
});

test('whole signals with zeros at their ends keep their length and their place', () => {
  for (const [xRange, hRange] of [
    [
      [300, 900],
      [70, 200],
    ],
    [
      [0, 0],
      [0, 500],
    ],
    [
      [1999, 1],
      [499, 1],
    ],
    [
      [5, 20],
      [0, 480],
    ],
  ]) {
    const [x, h] = [patchy(2000, [xRange], 1), patchy(500, [hRange], 2)];
    const expected = direct(x, h);
    const results = ['auto', 'direct', 'fft', 'overlap-save', 'overlap-add'].map((method) =>
      convolve(x, h, { method }),
    );
    for (const y of [...results, overlapSave(x, h), overlapAdd(x, h), circularConvolve(x, h, 2499)]) {
      expect(y.length).toBe(2499);
      expect(errorDb(y, expected)).toBeLessThan(-120);
    }
  }
});
