import { describe, expect, it } from 'vitest';
import { octaveBand, ROOMS, reverberationSeconds, syntheticRoom } from '../../test/acoustics.js';
import { corpusPath, hasCorpus } from '../../test/corpus.js';
import { failureOf, impulseOf } from '../../test/files/outcomes.js';
import { noise, peak, unitImpulse } from '../../test/signals.js';
import { analyzeImpulse, loadImpulse, shapeImpulse } from '../impulse.js';

const energy = (taps) => taps.reduce((sum, tap) => sum + tap * tap, 0);
const timeIn = ({ channels, sampleRate }, hertz) =>
  reverberationSeconds(hertz ? octaveBand(channels[0], hertz / sampleRate) : channels[0], sampleRate);
const room = impulseOf([syntheticRoom(0.8, 3, 2e-5)]);

it.each([0.5, 0.83, 1.37, 2])('a stretch of %d moves each echo by that factor, and keeps the energy', (stretch) => {
  const [taps] = shapeImpulse(impulseOf([unitImpulse(1000, 3000).fill(0.5, 0, 1)]), { stretch }).channels;
  expect([taps.length, taps.indexOf(peak(taps))]).toEqual([Math.ceil(3000 * stretch), Math.round(1000 * stretch)]);
  expect(energy(taps)).toBeCloseTo(1.25, 4);
  expect(timeIn(shapeImpulse(room, { stretch })) / timeIn(room) / stretch).toBeCloseTo(1, 1);
});

it.each([0.1, 0.5, 1.5, 2])(
  'a decay of %d scales the time, and neither changes the direct sound nor lifts the noise',
  (decay) => {
    const shaped = shapeImpulse(room, { decay });
    const [before, after] = [room, shaped].map(({ channels }) => channels[0]);
    expect(Math.abs(analyzeImpulse(shaped).rt60Seconds / (0.8 * decay) - 1)).toBeLessThan(0.1);
    expect([after[0], after.length]).toEqual([1, before.length]);
    expect(energy(after.subarray(-10_000))).toBeLessThanOrEqual(energy(before.subarray(-10_000)));
  },
);

it('highDecay shortens the treble alone', () => {
  const shaped = shapeImpulse(room, { highDecay: 0.4 });
  expect(Math.abs(timeIn(shaped, 12_000) / timeIn(room, 12_000) / 0.4 - 1)).toBeLessThan(0.15);
  expect(timeIn(shaped, 500) / timeIn(room, 500)).toBeCloseTo(1, 2);
});

it('refuses a factor out of range, and an impulse with no decay', async () => {
  expect(await failureOf(() => shapeImpulse(room, { stretch: 3 }))).toMatch(/stretch is 3.*0.5 to 2/);
  for (const taps of [[1], noise(48_000, 1), [0, 0]]) {
    for (const options of [{ decay: 0.5 }, { highDecay: 0.5 }]) {
      expect(await failureOf(() => shapeImpulse(impulseOf([taps]), options))).toMatch(/^invalid-argument.*no decay/);
    }
  }
});

describe.skipIf(!hasCorpus).each(ROOMS)('%s (corpus)', (name) => {
  it('takes the reverberation time that is asked for, and keeps that of its 500 Hz octave under highDecay', async () => {
    const real = await loadImpulse(corpusPath(`ir/${name}`));
    // The museum's decay runs into noise after 20 dB: cutting a fifth off its end changes its measure from 6.4 to 3.7 s.
    for (const decay of name.includes('museum') ? [] : [0.4, 0.7, 1.2, 1.4]) {
      const shaped = shapeImpulse(real, { decay });
      expect
        .soft(
          Math.abs(analyzeImpulse(shaped).rt60Seconds / analyzeImpulse(real).rt60Seconds / decay - 1),
          `T30 at ${decay}`,
        )
        .toBeLessThan(0.15);
      expect.soft(Math.abs(timeIn(shaped) / timeIn(real) / decay - 1), `T20 at ${decay}`).toBeLessThan(0.15);
    }
    expect(Math.abs(timeIn(shapeImpulse(real, { highDecay: 0.3 }), 500) / timeIn(real, 500) - 1)).toBeLessThan(0.05);
  });
});
