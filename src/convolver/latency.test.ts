import { describe, expect, test } from 'vitest';
import { makeMixer, planFor, run } from '../../test/engines.js';
import { direct, errorDb, noise, seededRandom, unitImpulse } from '../../test/signals.js';
import { Convolver, planConvolution, transformImpulse } from '../core.js';
import { stageDelay } from '../plan/partitioning.js';
import { resolveRouting } from '../plan/routes.js';
import { balanceTasks, blockTasks, totalCost } from '../plan/schedule.js';

const x = noise(20_000, 1);
const delayed = (samples, frames) => Float64Array.from(samples, (_, frame) => samples[frame - frames] ?? 0);

function through(mixer, { wet = 1, dry = 0, blockSize = 128 } = {}) {
  const process = (inputs, outputs) => mixer.process(inputs, outputs, Float32Array.of(wet), Float32Array.of(dry), 0);
  return run({ process }, [x], { blockSize })[0];
}

describe.each([128, 441, 1024])('in blocks of %i', (blockSize) => {
  test.each([128, 1000, 4096])('wet, dry, bypassed and no impulse are all %i frames late', (latencyFrames) => {
    const make = (h, leadInFrames) => {
      const mixer = makeMixer({ latencyFrames, blockSize });
      if (h) expect(mixer.load([h], { leadInFrames })).toMatchObject({ leadInFrames: 0, plan: { latencyFrames } });
      return mixer;
    };
    const bypassed = make(noise(3000, 2));
    bypassed.setBypass(true, 960);
    for (const y of [
      through(make(), { blockSize }),
      through(make(), { blockSize, wet: 0, dry: 1 }),
      through(make(unitImpulse(0, 3000)), { blockSize }),
      through(make(unitImpulse(1, 3000), 1), { blockSize, wet: 0.5, dry: 0.5 }),
      through(bypassed, { blockSize }),
    ]) {
      expect(errorDb(y, delayed(x, latencyFrames))).toBeLessThan(-120);
    }
  });
});

test.each([128, 441])('a bypass that comes and goes never moves the sound (blocks of %i)', (blockSize) => {
  const mixer = makeMixer({ latencyFrames: 1500, blockSize });
  mixer.load([unitImpulse(0)]);
  let block = 0;
  const process = (inputs, outputs) => {
    mixer.setBypass([15, 19, 20, 24, 40].includes(block++), 100);
    mixer.process(inputs, outputs, Float32Array.of(1), Float32Array.of(0), 0);
  };
  expect(errorDb(run({ process }, [x], { blockSize })[0], delayed(x, 1500))).toBeLessThan(-120);
});

test('a lead-in and a buffer that do not fit are added to wet and dry, and reported', () => {
  for (const [blockSize, latencyFrames, leadInFrames] of [
    [128, 10, 20],
    [441, 127, 30],
  ]) {
    const mixer = makeMixer({ latencyFrames: 10, blockSize });
    expect(mixer.load([unitImpulse(30)], { leadInFrames: 30 })).toMatchObject({
      leadInFrames,
      plan: { latencyFrames },
    });
    const y = through(mixer, { blockSize, wet: 0.5, dry: 0.5 });
    expect(errorDb(y, delayed(x, latencyFrames + leadInFrames))).toBeLessThan(-120);
  }
});

test('a change to an impulse with a lead-in leaves the dry signal where it is', () => {
  const mixer = makeMixer({ latencyFrames: 256 });
  mixer.load([unitImpulse(0)]);
  mixer.load([unitImpulse(29)], { leadInFrames: 29, transition: 'crossfade', fadeFrames: 5000, frame: 1280 });
  let frame = -128;
  const process = (inputs, outputs) => {
    frame += 128;
    mixer.process(inputs, outputs, Float32Array.of(0), Float32Array.of(1), frame);
  };
  expect(errorDb(run({ process }, [x])[0], delayed(x, 256))).toBeLessThan(-120);
});

test('more latency never costs more by the model, and no tick of a stereo plan is heavy', () => {
  for (const taps of [2048, 48_000, 480_000]) {
    const means = [0, 128, 384, 1000, 1024, 3968, 4096, 16_256, 16_384, 65_408, 65_536].map((latencyFrames) => {
      const { stages } = planFor(taps, resolveRouting(2, 2, 2), { latencyFrames });
      const tasks = stages.map((stage) => blockTasks(stage, stage.routes));
      const heaviest = stages.map(({ spreadTicks }, index) =>
        Math.max(...balanceTasks(tasks[index], spreadTicks).map(totalCost)),
      );
      expect(heaviest.reduce((sum, cost) => sum + cost)).toBeLessThan(150_000);
      return stages.reduce((sum, { hop }, index) => sum + totalCost(tasks[index]) / hop, 0);
    });
    expect(means).toEqual(means.toSorted((a, b) => b - a));
    expect(means.at(-1)).toBeLessThan(0.75 * means[0]);
  }
});

test('at any latency and pre-delay, the stages cover every tap once and deliver on time', () => {
  const random = seededRandom(3);
  for (let turn = 0; turn < 200; turn++) {
    const [latencyFrames, silent, sounding] = [65_536, 30_000, 600_000].map((most) => Math.floor(most ** random()));
    const h = new Float32Array(silent + sounding).fill(1, silent);
    const { stages, queueFrames } = planFor([h], resolveRouting(1, 2, 2), { latencyFrames });
    let covered = stages[0].offset;
    expect(covered).toBeLessThanOrEqual(silent);
    for (const stage of stages) {
      expect([stage.offset, stageDelay(stage, 128) + queueFrames]).toEqual([covered, covered + latencyFrames]);
      expect([stage.spreadTicks >= 1, stage.delayFrames >= 0]).toEqual([true, true]);
      covered += stage.hop * stage.partitions;
    }
    expect(covered).toBeGreaterThanOrEqual(h.length);
  }
});

test.each([-1, 0.5, 65_537, '128', Number.NaN])('a latencyFrames of %s is refused', (latencyFrames) => {
  expect(() => planConvolution(100, { latencyFrames })).toThrow(/latencyFrames is/);
});

test('single-fft takes no latency but 0', () => {
  expect(() => planConvolution(100, { mode: 'single-fft', latencyFrames: 1 })).toThrow(/not for mode 'single-fft'/);
  expect(planConvolution(100, { mode: 'single-fft', latencyFrames: 0 }).mode).toBe('single-fft');
});

describe('spectra', () => {
  const h = noise(9000, 3).fill(0, 0, 700).fill(0, 7000);

  test.each([
    [0, 0, 1024],
    [0, 3000, 128],
    [1024, 1024, 128],
    [1024, 9001, 512],
  ])('made for a latency of %i play at %i, in blocks of %i', (madeFor, latencyFrames, blockSize) => {
    const spectra = structuredClone(transformImpulse([h], { latencyFrames: madeFor }));
    const convolver = new Convolver({ spectra, latencyFrames, blockSize });
    expect(convolver).toMatchObject({ latencyFrames, tailFrames: latencyFrames + 8999, backend: 'simd' });
    expect(errorDb(run(convolver, [x], { blockSize })[0], delayed(direct(x, h, x.length), latencyFrames))).toBeLessThan(
      -120,
    );
  });

  test('made for more latency than a convolver has are refused', () => {
    const spectra = transformImpulse([h], { latencyFrames: 1024 });
    expect(() => new Convolver({ spectra, latencyFrames: 1023 })).toThrow(
      /latencyFrames of 1024, and this convolver's is 1023/,
    );
  });
});
