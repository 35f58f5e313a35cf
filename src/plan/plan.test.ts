import { describe, expect, test } from 'vitest';
import { planFor } from '../../test/engines.js';
import { seededRandom } from '../../test/signals.js';
import { operationCount, optimalFftSize, planConvolution } from '../core.js';
import { stageDelay } from './partitioning.js';
import { resolveRouting } from './routes.js';
import { balanceTasks, blockTasks, totalCost } from './schedule.js';

const random = seededRandom(1);
const lengthsFrom = (least, count) => [
  least,
  2 ** 23,
  ...Array.from({ length: count }, () => Math.round(least * (2 ** 23 / least) ** random())),
];
const ROUTINGS = {
  mono: resolveRouting(1, 1, 1),
  stereo: resolveRouting(2, 2, 2),
  'true stereo': resolveRouting(4, 2, 2),
};

describe('operation counts', () => {
  test.each([
    [32, 256, 10.24, 256, 10.24],
    [100, 512, 12.397, 1024, 12.177],
    [128, 1024, 12.557, 1024, 12.557],
    [512, 4096, 14.853, 4096, 14.853],
    [4096, 32768, 18.285, 65536, 18.133],
    [48000, 262144, 23.259, 1048576, 22.007],
  ])('%i taps are cheapest at %i within 4M..8M', (taps, bounded, boundedCost, free, freeCost) => {
    expect([optimalFftSize(taps), optimalFftSize(taps, { unbounded: true })]).toEqual([bounded, free]);
    expect(operationCount({ method: 'overlap-save', taps }).multiplies).toBeCloseTo(boundedCost, 3);
    expect(operationCount({ method: 'overlap-save', taps, fftSize: free }).multiplies).toBeCloseTo(freeCost, 3);
  });

  test.each([
    ['circular-direct', 64, 56],
    ['circular-fft', 44, 72],
    ['circular-fft-cached', 32, 48],
    ['direct', 5, 4],
    ['overlap-save', 8, 12],
    ['overlap-add', 8, 13],
  ])('%s at M = 5 and N = 8', (method, multiplies, adds) => {
    expect(operationCount({ method, taps: 5, fftSize: 8 })).toEqual({ multiplies, adds });
  });

  test('the optimal size equals a search of every power of two', () => {
    for (let taps = 1; taps <= 3000; taps++) {
      const cost = (fftSize) => operationCount({ method: 'overlap-save', taps, fftSize }).multiplies;
      const sizes = Array.from({ length: 24 }, (_, bits) => 2 ** bits)
        .filter((size) => size >= taps)
        .sort((a, b) => cost(a) - cost(b));
      expect(optimalFftSize(taps, { unbounded: true })).toBe(sizes[0]);
      expect(optimalFftSize(taps)).toBe(sizes.find((size) => size >= 4 * taps && size <= 8 * taps));
    }
  });

  test('bad queries are refused by name', () => {
    expect(() => operationCount({ method: 'magic', taps: 1 })).toThrow(/method is "magic"/);
    expect(() => operationCount({ method: 'overlap-add', taps: 9, fftSize: 8 })).toThrow(/cannot hold 9 taps/);
    expect(() => optimalFftSize(0)).toThrow(/taps is 0/);
  });
});

describe('single-fft plans', () => {
  test('use the optimal size, a hop of whole quanta, and at most 1.25 hops of latency', () => {
    for (const taps of [31, 32, 33, 128, 129, ...lengthsFrom(1, 300)]) {
      const { stages, latencyFrames } = planConvolution(taps, { mode: 'single-fft' });
      const fftSize = taps < 32 ? 256 : optimalFftSize(taps);
      const hop = Math.floor((fftSize - taps + 1) / 128) * 128;
      expect(stages).toEqual([{ fftSize, hop, partitions: 1, offset: 0 }]);
      expect(latencyFrames).toBeLessThanOrEqual(1.25 * hop);
      expect(planConvolution(taps, { mode: 'single-fft', blockSize: 441 }).latencyFrames).toBeLessThanOrEqual(
        1.25 * hop,
      );
    }
  });

  test('spread a large transform over several quanta, with one latency for mono and stereo', () => {
    const designs = Object.values(ROUTINGS).map((routing) => planFor(48000, routing, { mode: 'single-fft' }));
    expect(designs[0].stages[0].spreadTicks).toBeGreaterThan(10);
    expect(new Set(designs.map(({ plan }) => plan.latencyFrames)).size).toBe(1);
  });
});

describe.each(Object.entries(ROUTINGS))('zero-latency plans for %s', (_, routing) => {
  test('cover every tap once, and finish each block by the quantum that needs it', () => {
    for (const taps of lengthsFrom(1, 40)) {
      let covered = 0;
      for (const stage of planFor(taps, routing, {}).stages) {
        expect(stage.offset).toBe(covered);
        expect(covered).toBeLessThan(taps);
        expect(stageDelay(stage, 128)).toBe(stage.offset);
        covered += stage.hop * stage.partitions;

        // The shares, joined up again, are the block's tasks in order, within one hop.
        const tasks = blockTasks(stage, routing.routes);
        const shares = balanceTasks(tasks, stage.spreadTicks);
        const joined = [];
        for (const slice of shares.flat()) {
          if (joined.length > 0 && joined.at(-1).to === slice.from && joined.at(-1).to < tasks[joined.length - 1].to)
            joined.at(-1).to = slice.to;
          else joined.push({ ...slice });
        }
        expect(joined).toEqual(tasks);
        expect(shares.length * 128).toBeLessThanOrEqual(stage.hop);
      }
      expect(covered).toBeGreaterThanOrEqual(taps);
    }
  });

  test('give no quantum over 1.5 times the mean modelled cost, from 0.2 s up', () => {
    for (const taps of lengthsFrom(9600, 40)) {
      const costs = planFor(taps, routing, {}).stages.map((stage) =>
        balanceTasks(blockTasks(stage, routing.routes), stage.spreadTicks).map(totalCost),
      );
      const quanta = costs.at(-1).map((_, tick) => costs.reduce((sum, stage) => sum + stage[tick % stage.length], 0));
      const mean = quanta.reduce((sum, cost) => sum + cost) / quanta.length;
      expect(Math.max(...quanta) / mean).toBeLessThanOrEqual(1.5);
    }
  });
});

test('a stereo plan of 1 s or more needs at most 6 times the size of its impulse', () => {
  for (const taps of [44100, 65536, 131072, ...lengthsFrom(48000, 300)]) {
    expect(planFor(taps, ROUTINGS.stereo, {}).plan.bytes / (2 * 4 * taps)).toBeLessThanOrEqual(6);
  }
});

test.each([
  [32, 32, 0],
  [96, 32, 0],
  [192, 64, 0],
  [128, 128, 0],
  [1024, 1024, 0],
  [1536, 512, 0],
  [300, 128, 124],
  [441, 128, 127],
  [16, 32, 16],
])('blocks of %i frames start with a hop of %i and a latency of %i', (blockSize, hop, latencyFrames) => {
  const plan = planConvolution(10_000, { blockSize });
  expect([plan.stages[0].hop, plan.latencyFrames]).toEqual([hop, latencyFrames]);
});
