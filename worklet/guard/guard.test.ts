import { describe, expect, test } from 'vitest';
import { loadImpulse, resampleImpulse } from '../../src/impulse.js';
import { ROOMS, syntheticRoom } from '../../test/acoustics.js';
import { usualBytesAllocated } from '../../test/allocation.js';
import { corpusPath, hasCorpus } from '../../test/corpus.js';
import { type Loop, playThrough, RATE } from '../../test/feedback.js';
import { noise, peak } from '../../test/signals.js';
import { Guard } from './guard.js';

const MINUTE = 60 * RATE;

async function load(path) {
  return (await resampleImpulse(await loadImpulse(path), RATE)).channels[0];
}

/** A minute of `sound` through a guard. */
function run(sound: Float32Array, effect?: Float32Array, loop?: Loop) {
  const [guard, right] = [new Guard(RATE), new Float32Array(128)];
  const mutes: number[] = [];
  const { signal, output } = playThrough(
    (signal, microphone, output) => {
      guard.process([signal, signal], [microphone], [output, right]);
      mutes.push(guard.finder.gain < 1 ? 128 / RATE : 0);
    },
    sound,
    effect,
    loop,
  );
  let [loudSeconds, lostSeconds, mostLostSeconds] = [0, 0, 0];
  for (let at = 0; at < output.length; at += RATE / 50)
    if (peak(output.subarray(at, at + RATE / 50)) > 0.5) loudSeconds += 0.02;
  for (const [block, seconds] of mutes.entries()) {
    lostSeconds += seconds - (mutes[block - (10 * RATE) / 128] ?? 0);
    mostLostSeconds = Math.max(mostLostSeconds, lostSeconds);
  }
  return { signal, output, loudSeconds, mostLostSeconds, gainDb: guard.finder.gainDb };
}

function expectEnded(sound: Float32Array, effect: Float32Array | undefined, loop: Loop) {
  const minute = new Float32Array(MINUTE);
  minute.set(sound);
  const { output, loudSeconds, gainDb } = run(minute, effect, loop);
  expect(gainDb).toBeLessThan(0);
  expect(loudSeconds).toBeLessThan(2);
  expect(peak(output.subarray(-RATE))).toBeLessThan(0.01);
}

function expectLeftAlone(sound: Float32Array, effect?: Float32Array) {
  const { output, mostLostSeconds, gainDb } = run(sound, effect);
  expect(gainDb).toBe(0);
  expect(mostLostSeconds).toBeLessThan(0.5);
  expect(peak(output)).toBeLessThan(1);
}

test('up to 3 dB below full scale, every sample passes unchanged, even of a steady tone', () => {
  const { signal, output } = run(new Float32Array(10 * RATE).map((_, frame) => 0.7 * Math.sin(frame / 10)));
  expect(output.every((sample, frame) => sample === signal[frame])).toBe(true);
});

test('a sample that is not finite is silenced, and the next is untouched', () => {
  const output = [0, 1].map(() => new Float32Array(3));
  new Guard(RATE).process([Float32Array.of(Number.NaN, Infinity, 0.5), new Float32Array(3)], [], output);
  expect([...output[0]]).toEqual([0, 0, 0.5]);
});

test('process allocates nothing, while it limits and probes', () => {
  const guard = new Guard(RATE);
  const loud = new Float32Array(128).map((_, frame) => 2 * Math.sin((Math.PI * frame) / 8));
  const [input, output] = [[loud, loud], [0, 1].map(() => new Float32Array(128))];
  const work = () => {
    for (let quantum = 0; quantum < 5000; quantum++) guard.process(input, input, output);
  };
  expect(usualBytesAllocated(() => {}, work)).toBeLessThan(1000);
});

test.each([
  [0.02, 20],
  [0.25, 12],
])('a howl with a delay of %f s and a loop gain of %i dB ends', (delaySeconds, loopGainDb) =>
  expectEnded(noise(RATE, 1, 0.1), undefined, { room: syntheticRoom(0.4, 0.5), delaySeconds, loopGainDb }),
);

test.each([0.5, 1, 2, 5, 60])('overloaded notes of %f s are no feedback', (seconds) => {
  const period = (seconds + 0.3) * RATE;
  const level = (frame) => Math.max(0, Math.min(1, frame / 1000, (seconds * RATE - frame) / 2000));
  expectLeftAlone(new Float32Array(MINUTE).map((_, frame) => 1.5 * level(frame % period) * Math.sin(frame / 23)));
});

describe.skipIf(!hasCorpus)('with the corpus', () => {
  const EFFECTS = { none: undefined, cabinet: corpusPath('ir/cab-80s-uk-002.wav'), hall: 'public/presets/hall.wav' };
  const LOOPS = [
    [0.02, 20],
    [0.12, 12],
    [0.25, 20],
    [0.02, 6],
  ];
  const cases = ROOMS.map((room, index) => [room, Object.keys(EFFECTS)[index % 3], ...LOOPS[index % 4]]);

  test.each(cases)('a howl in %s ends: effect %s, %f s, %i dB', async (room, effect, delaySeconds, loopGainDb) => {
    const speech = (await load(corpusPath('dry/speech.wav'))).map((sample) => 0.5 * sample);
    const loop = { room: await load(corpusPath(`ir/${room}`)), delaySeconds, loopGainDb };
    expectEnded(speech, EFFECTS[effect] && (await load(EFFECTS[effect])), loop);
  });

  test.each(['speech', 'guitar'])('%s that is 6 and 20 dB too loud is no feedback', async (name) => {
    const sound = await load(corpusPath(`dry/${name}.wav`));
    for (const gain of [2, 10].map((gain) => gain / peak(sound)))
      expectLeftAlone(
        new Float32Array(MINUTE).map((_, frame) => gain * sound[frame % sound.length]),
        await load(EFFECTS.hall),
      );
  });
});
