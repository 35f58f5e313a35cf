// The cost model, against the loads and stores that the kernels really make. The benchmark holds it against the clock.
import { expect, it } from 'vitest';
import { heaps, makeMixer, planFor } from '../../test/engines.js';
import { noise } from '../../test/signals.js';
import { resolveRouting } from './routes.js';
import { blockTasks, totalCost } from './schedule.js';

const [WET, DRY] = [Float32Array.of(1), Float32Array.of(0)];

/** The accesses to memory in each quantum of one period of the schedule, and the modelled cost of a mean quantum. */
function counted(taps) {
  const { stages, routes } = planFor(taps, resolveRouting(1, 1, 1));
  const mixer = makeMixer({ backend: 'scalar' });
  mixer.load([noise(taps, 1)]);
  const [input, output] = [[noise(128, 2)], [new Float32Array(128)]];
  const quantum = () => mixer.process(input, output, WET, DRY, 0);
  for (let frame = 0; frame < 2 * taps; frame += 128) quantum();

  const { memory } = heaps.scalar.allocate(1);
  const { floats } = memory;
  let accesses = 0;
  memory.floats = new Proxy(floats, {
    get: (_, key) => (++accesses && typeof floats[key] === 'function' ? floats[key].bind(floats) : floats[key]),
    set: (_, key, value) => ++accesses > 0 && Reflect.set(floats, key, value),
  });
  const quanta = Array.from({ length: stages.at(-1).hop / 64 }, () => {
    accesses = 0;
    quantum();
    return accesses;
  });
  memory.floats = floats;
  mixer.dispose();
  return {
    heaviest: Math.max(...quanta),
    mean: quanta.reduce((sum, count) => sum + count) / quanta.length,
    modelled: stages.reduce((sum, stage) => sum + (128 * totalCost(blockTasks(stage, routes))) / stage.hop, 0),
  };
}

it('spreads real work evenly over the quanta, and is in proportion to it at every length', () => {
  // The counts are exact. The model is of the SIMD kernels, which fuse some copies that the scalar ones make, and it charges
  // for cache misses. So large stages are less even by this count than by the clock.
  const heaviestShares = { 128: 1, 2048: 1, 14400: 1.22, 48000: 1.37, 144000: 1.9 };
  const counts = Object.entries(heaviestShares).map(([taps, share]) => {
    const count = counted(Number(taps));
    expect(count.heaviest / count.mean, taps).toBeLessThanOrEqual(share);
    return count;
  });
  const ratios = counts.map(({ mean, modelled }) => modelled / mean);
  expect(Math.max(...ratios) / Math.min(...ratios)).toBeLessThan(1.5);
});
