import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { convolve } from 'worklet-convolver/core';
import { frequencyResponse, loadImpulse, normalizeImpulse, resampleImpulse } from 'worklet-convolver/impulse';
import { logSpaced } from '../../test/acoustics.js';
import { noise } from '../../test/signals.js';

const matchLoudness = (impulse) => normalizeImpulse(impulse, 'loudness');

const energyDb = (samples) => 10 * Math.log10(samples.reduce((sum, sample) => sum + sample * sample, 0));

test('the built-in sound keeps its level within 3 dB through every preset', async () => {
  const presets = readdirSync('public/presets');
  const dry = await loadImpulse('public/sounds/dry.wav');
  expect(presets).toHaveLength(6);
  for (const name of presets) {
    const { channels } = await resampleImpulse(
      matchLoudness(await loadImpulse(`public/presets/${name}`)),
      dry.sampleRate,
    );
    const gainDb = energyDb(convolve(dry.channels[0], channels[0])) - energyDb(dry.channels[0]);
    expect.soft(Math.abs(gainDb), name).toBeLessThan(3);
  }
});

test.each([8000, 44_100, 192_000])(
  'at %i Hz, a matched impulse has a mean power of 1 from 100 Hz to 6 kHz',
  (sampleRate) => {
    const hertz = logSpaced(100, Math.min(6400, 0.45 * sampleRate), 6000);
    for (const taps of [1, 7, 30_000]) {
      const [{ magnitudeDb }] = frequencyResponse(
        matchLoudness({ channels: [noise(taps, 3).fill(3, 0, 1)], sampleRate }),
        hertz,
      );
      const power = magnitudeDb.reduce((sum, gain) => sum + 10 ** (gain / 10), 0) / hertz.length;
      // A long noise has detail between the frequencies that levelling reads.
      expect(Math.abs(10 * Math.log10(power))).toBeLessThan(taps > 7 ? 0.3 : 0.01);
    }
  },
);

test('silence stays silent', () => {
  expect(matchLoudness({ channels: [new Float32Array(4)], sampleRate: 48000 }).channels).toEqual([new Float32Array(4)]);
});
