import { describe, expect, test, vi } from 'vitest';
import { Convolver, planConvolution } from 'worklet-convolver/core';
import { loadImpulse } from 'worklet-convolver/impulse';
import { noiseNeverDips, toneKeepsItsLevel } from '../../test/change-properties.js';
import { corpusPath, hasCorpus } from '../../test/corpus.js';
import { run } from '../../test/engines.js';
import { errorDb, noise, unitImpulse } from '../../test/signals.js';
import { Pool } from '../memory/pool.js';

const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);
const latencyOf = (taps, { mode, blockSize }) => planConvolution(taps, { mode, blockSize }).latencyFrames;

async function play({ mode, blockSize, historyFrames, first, changes, x, stopFrame }) {
  const convolver = new Convolver({ channels: [first], mode, blockSize, historyFrames });
  const y = new Float32Array(x.length);
  let tailFrames = 0;
  for (let now = 0; now < x.length; now += blockSize) {
    for (const { at, h, ...options } of changes)
      if (at >= now && at < now + blockSize) convolver.setImpulse([h], options);
    if (now === stopFrame) tailFrames = convolver.tailFrames;
    convolver.process([x.subarray(now, now + blockSize)], [y.subarray(now, now + blockSize)]);
  }
  const lastTailFrames = convolver.tailFrames;
  convolver.dispose();
  return { y, tailFrames, lastTailFrames };
}

describe.each(['zero-latency', 'single-fft'])('under any run of crossfades in %s', (mode) => {
  test.each(seeds(36))('a tone keeps its level, and tailFrames is never too short (seed %i)', (seed) =>
    toneKeepsItsLevel(play, latencyOf, mode, seed),
  );

  test.skipIf(!hasCorpus).each(seeds(8))('noise through a real room never dips (corpus, seed %i)', async (seed) => {
    const [room] = (await loadImpulse(corpusPath('ir/room-seminar-clap.wav'))).channels;
    await noiseNeverDips(play, latencyOf, mode, seed, room);
  });
});

test.each([128, 441])(
  'in single-fft, a change that the history covers fades in at once, in blocks of %i',
  (blockSize) => {
    const options = { mode: 'single-fft', blockSize };
    for (const [before, after] of [
      [100, 3000],
      [3000, 100],
      [3000, 129],
    ]) {
      const [x, at] = [noise(400 * blockSize, 1), 300 * blockSize];
      const convolver = new Convolver({ channels: [unitImpulse(50, before)], historyFrames: 3000, ...options });
      const [start] = run(convolver, [x.subarray(0, at)], { blockSize });
      convolver.setImpulse([unitImpulse(99, after, 2)], { fadeFrames: 500 });
      const y = [...start, ...run(convolver, [x.subarray(at)], { blockSize })[0]];
      const [from, to] = [before, after].map((taps) => latencyOf(taps, options));
      // A quantum that is no whole number of ticks passes through a queue, which takes one quantum to fill.
      const fadeFrame = blockSize === 128 ? at : at + blockSize;
      const expected = y.map((_, frame) => {
        const g = Math.max(0, Math.min(1, (frame - fadeFrame) / 500));
        return (1 - g) * (x[frame - from - 50] ?? 0) + 2 * g * (x[frame - to - 99] ?? 0);
      });
      expect(errorDb(y, expected)).toBeLessThan(-120);
    }
  },
);

test('in single-fft, a change to a longer latency does not go back to before the sound began', () => {
  const convolver = new Convolver({ channels: [unitImpulse(50, 100)], mode: 'single-fft', historyFrames: 10_000 });
  run(convolver, [new Float32Array(1280).fill(1)]);
  convolver.setImpulse([unitImpulse(5000, 10_000, 2)]);
  const [y] = run(convolver, [new Float32Array(convolver.tailFrames + 2000).fill(1)]);
  expect([y.every((sample) => sample > 0.9999), y.at(-1)]).toEqual([true, expect.closeTo(2, 5)]);
});

test('a change that finds no memory in its pool waits for some, and is then heard', () => {
  const convolver = new Convolver({ channels: [unitImpulse(0)] });
  const level = () => run(convolver, [new Float32Array(12_800).fill(1)])[0].at(-1);
  level();
  for (const [transition, gain, before] of [
    ['ring-out', 2, 1],
    ['crossfade', 3, 2],
  ]) {
    const take = vi.spyOn(Pool.prototype, 'take').mockReturnValue(undefined);
    convolver.setImpulse([unitImpulse(0, 1, gain)], { transition });
    expect(level()).toBeCloseTo(before, 5);
    take.mockRestore();
    expect(level()).toBeCloseTo(gain, 5);
  }
});
