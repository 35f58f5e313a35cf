// A crossfade to an impulse that is longer than the input that is held.
import { expect, test } from 'vitest';
import { Convolver, transformImpulse } from 'worklet-convolver/core';
import { normalizeImpulse, shapeImpulse } from 'worklet-convolver/impulse';
import { ROOMS, syntheticRoom } from '../../test/acoustics.js';
import { corpusPath, hasCorpus } from '../../test/corpus.js';
import { run } from '../../test/engines.js';
import { loadAt } from '../../test/performers.js';
import { directAt, errorDb, noise, peak, sampledErrorDb, unitImpulse } from '../../test/signals.js';

const RATE = 48_000;
const BEFORE = 256 * 128;
const CROSSFADE = { transition: 'crossfade' };

/** The output from the call on, and for comparison that with no call. */
function crossfade(from, to, x, options = {}) {
  return [true, false].map((isCalled) => {
    const convolver = new Convolver({ channels: [from], ...options });
    run(convolver, [x.subarray(0, BEFORE)]);
    if (isCalled) convolver.setImpulse(to, CROSSFADE);
    const [y] = run(convolver, [x.subarray(BEFORE)]);
    convolver.dispose();
    return y;
  });
}

const startOf = ([y, unchanged]) => y.findIndex((sample, frame) => Math.abs(sample - unchanged[frame]) > 1e-4);

test.each([0, 2048])('starts at once with a latency of %i, and is exact once its tail has filled', (latencyFrames) => {
  const [room, x] = [syntheticRoom(1, 1), noise(BEFORE + 2 * RATE, 1)];
  for (const to of [[room], transformImpulse([room])]) {
    const outputs = crossfade(noise(500, 2, 0.05), to, x, { latencyFrames });
    expect(startOf(outputs) - latencyFrames).toBeLessThan(512);
    const whole = run(new Convolver({ channels: [room], latencyFrames }), [x])[0].subarray(BEFORE);
    expect(errorDb(outputs[0].subarray(RATE + 4096), whole.subarray(RATE + 4096))).toBeLessThan(-120);
  }
});

test('waits until the history reaches the strongest tap, so a late peak leaves no gap', () => {
  const outputs = crossfade(unitImpulse(0), [unitImpulse(20_000, 40_001, 2)], new Float32Array(2 * BEFORE).fill(1));
  expect(startOf(outputs)).toBeGreaterThan(19_000);
  expect(startOf(outputs)).toBeLessThan(20_500);
  expect([outputs[0].every((sample) => sample > 0.9999), outputs[0].at(-1)]).toEqual([true, expect.closeTo(2, 5)]);
});

test.each([1, 500, 9000])('after %i taps, a held tone does not start abruptly in a late echo', (taps) => {
  const echo = unitImpulse(30_000, 30_001, 0.9).fill(1, 0, 1);
  const step = (2 * Math.PI * 100) / RATE;
  for (const phase of [0, 1, 2]) {
    const tone = new Float32Array(3 * BEFORE).map((_, frame) => Math.sin(step * frame + phase));
    const [y] = crossfade(unitImpulse(0, taps), [echo], tone);
    // The tone's own second difference is its level times the square of its step.
    const bends = y.subarray(2).map((sample, frame) => sample - 2 * y[frame + 1] + y[frame]);
    expect(peak(bends)).toBeLessThan(2 * 1.9 * step ** 2);
    expect(errorDb(y.subarray(-999), tone.subarray(-999))).toBeGreaterThan(-3);
  }
});

test('the filter that plays is not touched when its history grows', () => {
  const [h, x] = [noise(4096 - 256, 1), noise(2 * BEFORE, 2)];
  const convolver = new Convolver({ channels: [h] });
  const [start] = run(convolver, [x.subarray(0, BEFORE)]);
  convolver.setImpulse([unitImpulse(60_000)], CROSSFADE);
  convolver.setImpulse([h], CROSSFADE);
  expect(sampledErrorDb([...start, ...run(convolver, [x.subarray(BEFORE)])[0]], [{ x, h }])).toBeLessThan(-120);
});

test('a knob that lengthens a hall is heard at each step, and never dips', () => {
  const hall = { channels: [syntheticRoom(1.5, 1.5)], sampleRate: RATE };
  const sized = (stretch) => normalizeImpulse(shapeImpulse(hall, { stretch }), 'energy').channels;
  const convolver = new Convolver({ channels: sized(0.5) });
  const x = noise(2 * RATE + 15 * 4864, 1);
  run(convolver, [x.subarray(0, 2 * RATE)]);
  for (let turn = 1, at = 2 * RATE; turn <= 15; turn++, at += 4864) {
    const [h] = sized(0.5 + turn / 10);
    convolver.setImpulse([h], CROSSFADE);
    const [y] = run(convolver, [x.subarray(at, at + 4864)]);
    expect(20 * Math.log10(Math.hypot(...y) / Math.sqrt(4864 / 3))).toBeGreaterThan(-1.5);
    // After 0.1 s it is the new hall, but for the far end of its tail.
    const expected = Array.from({ length: 32 }, (_, frame) => directAt(x, h, at + 4832 + frame));
    expect(errorDb(y.subarray(-32), expected)).toBeLessThan(-30);
  }
});

test.skipIf(!hasCorpus).each(ROOMS)('from each cabinet, %s is heard within 0.1 s (corpus)', async (name) => {
  const room = await loadAt(corpusPath(`ir/${name}`), RATE);
  for (const cabinet of ['cab-80s-uk-002.wav', 'cab-modern-us-001.wav']) {
    const start = startOf(crossfade(await loadAt(corpusPath(`ir/${cabinet}`), RATE), [room], noise(2 * BEFORE, 1)));
    expect([start >= 0, start < 0.1 * RATE]).toEqual([true, true]);
  }
});
