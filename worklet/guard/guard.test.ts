import { describe, expect, test } from 'vitest';
import { syntheticRoom } from '../../test/acoustics.js';
import { usualBytesAllocated } from '../../test/allocation.js';
import { hasCorpus } from '../../test/corpus.js';
import { play, WIRE } from '../../test/feedback.js';
import { DEEPEST_DIP_DB, envelope, GRIDS, howl, perform } from '../../test/guard-grids.js';
import { SYNTHETIC } from '../../test/performers.js';
import { errorDb, noise, peak } from '../../test/signals.js';
import { Guard } from './guard.js';

const RATE = 48_000;
const tone = (seconds, level, rate = RATE) =>
  new Float32Array(seconds * rate).map((_, frame) => level * Math.sin((2 * Math.PI * 437 * frame) / rate));
const stereo = (frames) => [new Float32Array(frames), new Float32Array(frames)];

test('a sample that is not finite is silenced, and the next is untouched', () => {
  const output = stereo(3);
  new Guard(RATE).process([Float32Array.of(Number.NaN, Infinity, 0.5), new Float32Array(3)], [], output);
  expect([...output[0]]).toEqual([0, 0, 0.5]);
});

test('an input or an output with no channels is no fault', () => {
  const [guard, output] = [new Guard(RATE), stereo(128).map((side) => side.fill(1))];
  expect(guard.process(output, output, [])).toBe(false);
  guard.process([], [], output);
  expect(output.map(peak)).toEqual([0, 0]);
});

test('half a second after one sample of 1e9, every sample is unchanged again', () => {
  const sound = tone(2, 0.5).fill(1e9, 1000, 1001);
  const { signal, output } = play({ rate: RATE, seed: 1, sound });
  expect(peak(output)).toBeLessThan(1);
  expect(errorDb(output.subarray(1000 + RATE / 2), signal.subarray(1000 + RATE / 2))).toBe(-Infinity);
});

test('the test sound is at least 25 dB below the output, and ends with the overload', () => {
  const sound = tone(4, 0.5).map((sample, frame) => (frame < 2 * RATE ? sample : sample / 8));
  const { signal, output } = play({ rate: RATE, seed: 1, sound, gainDb: 12 });
  const [before, after] = [signal, output].map((samples) => samples.subarray(RATE, 2 * RATE));
  const dot = (a, b) => a.reduce((sum, sample, frame) => sum + sample * b[frame], 0);
  const gain = dot(before, after) / dot(before, before);
  const testSoundDb = errorDb(
    before.map((sample) => gain * sample),
    after,
  );
  expect(testSoundDb).toBeLessThan(-25);
  expect(testSoundDb).toBeGreaterThan(-30);
  expect(errorDb(output.subarray(2.5 * RATE), signal.subarray(2.5 * RATE))).toBe(-Infinity);
});

test('a microphone that goes on clipping is eased down by under 12 dB, and comes back', () => {
  const sound = tone(6, 2).map((sample, frame) => (frame < 2 * RATE ? sample : sample / 4));
  const { signal, output, alarms } = play({ rate: RATE, seed: 1, sound, microphoneClips: true, gainDb: -20 });
  const easedDb = 20 * Math.log10(peak(output.subarray(RATE, 2 * RATE)) / 0.1);
  expect([alarms, easedDb < -9, easedDb > -12]).toEqual([0, true, true]);
  expect(errorDb(output.subarray(4 * RATE), signal.subarray(4 * RATE))).toBe(-Infinity);
});

test('process allocates nothing, while it limits and listens', () => {
  const guard = Object.assign(new Guard(RATE), { hasMicrophone: true });
  const loud = new Float32Array(128).map((_, frame) => 2 * Math.sin((Math.PI * frame) / 8));
  const [input, output] = [[loud, loud], stereo(128)];
  const work = () => {
    for (let quantum = 0; quantum < 2000; quantum++) guard.process(input, input, output);
  };
  expect(usualBytesAllocated(() => {}, work)).toBeLessThan(1000);
});

describe.each([8000, 11_025, 22_050, 44_100, 96_000, 192_000])('at %i Hz', (rate) => {
  const howlOf = (gainDb, microphoneClips) => {
    const sound = new Float32Array(20 * rate);
    sound.set(noise(rate, 1, 0.1));
    const loop = { room: syntheticRoom(0.4, 0.4, 0, 1, rate), delaySeconds: 0.1, gainDb };
    const { output, alarms } = play({ rate, seed: rate, sound, microphoneClips, loop });
    expect(envelope(output, rate).filter((level) => level > 0.5).length / 50).toBeLessThan(2.5);
    return { alarms, lastPeak: peak(output.subarray(-rate)) };
  };

  test.each([
    [6, true],
    [6, false],
    [18, false],
  ])('a howl at +%i dB ends (the microphone clips: %s)', (gainDb, microphoneClips) => {
    const { alarms, lastPeak } = howlOf(gainDb, microphoneClips);
    expect([alarms > 0, lastPeak < 0.01]).toEqual([true, true]);
  });

  test('a howl that drives the microphone 18 dB into clipping, which can hide the tones, is at least held down', () => {
    expect(howlOf(18, true).lastPeak).toBeLessThan(0.35);
  });
});

test.each([
  ['a wire', WIRE],
  ['a room', syntheticRoom(0.4, 0.5)],
])('an overloaded drone, and a string that dies away, are no feedback through %s at -10 dB', (_, room) => {
  const loop = { room, delaySeconds: 0.05, gainDb: -10 };
  const plucked = tone(20, 0.5).map((sample, frame) => sample * 10 ** ((-3 * (frame / RATE)) / 20));
  expect(play({ rate: RATE, seed: 1, sound: tone(30, 0.5), gainDb: 8, loop }).alarms).toBe(0);
  expect(play({ rate: RATE, seed: 1, sound: plucked, gainDb: 26, loop }).alarms).toBe(0);
});

test.each(Object.keys(SYNTHETIC).map((performer, seed) => [performer, [8000, 44_100, 96_000, 16_000][seed], seed]))(
  '%s at %i Hz: unchanged at -2 dBFS, and no hole or alarm at +12',
  async (performer, rate, seed) => {
    const row = { performer, rate, seed, effect: 'none' };
    expect((await perform({ ...row, overDb: -2, at: 'both' }, 20)).isUnchanged).toBe(true);
    const { alarms, dipDb } = await perform({ ...row, overDb: 12, at: 'output' }, 20);
    expect([alarms, dipDb < 2]).toEqual([0, true]);
  },
);

describe.skipIf(!hasCorpus)('a sample of the grids', () => {
  const sample = (name, count) => GRIDS[name].slice(0, count).map((row) => [Object.values(row).join(' '), row]);

  test.each(sample('clean', 8))('unchanged: %s', async (_, row) => {
    expect((await perform(row, 20)).isUnchanged).toBe(true);
  });

  test.each(sample('overloaded', 12))('no hole and no alarm: %s', async (_, row) => {
    const { alarms, dipDb, peak } = await perform(row, 20);
    expect([alarms, dipDb < DEEPEST_DIP_DB, peak < 1]).toEqual([0, true, true]);
  });

  test.each(sample('speakers', 12))('no alarm on speakers: %s', async (_, row) => {
    expect((await perform(row, 20)).alarms).toBe(0);
  });

  test('95 % of loops are loud for under 2.5 s and end quiet, and all for under 5 s', async () => {
    const results = [];
    for (const row of GRIDS.loops.slice(0, 44)) results.push(await howl(row));
    const howls = results.filter(({ loudSeconds }) => loudSeconds > 0);
    const share = (holds) => howls.filter(holds).length / howls.length;
    expect(howls.length).toBeGreaterThanOrEqual(40);
    expect(share(({ loudSeconds }) => loudSeconds < 2.5)).toBeGreaterThanOrEqual(0.95);
    expect(share(({ alarms, lastPeak }) => alarms > 0 && lastPeak < 0.1)).toBeGreaterThanOrEqual(0.95);
    expect(share(({ loudSeconds, lastPeak }) => loudSeconds < 5 && lastPeak < 0.5)).toBe(1);
  });
});
