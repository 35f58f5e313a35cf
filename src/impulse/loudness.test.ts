import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { convolve } from 'worklet-convolver/core';
import { loadImpulse, normalizeImpulse, resampleImpulse } from 'worklet-convolver/impulse';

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

test('silence stays silent', () => {
  expect(matchLoudness({ channels: [new Float32Array(4)], sampleRate: 48000 }).channels).toEqual([new Float32Array(4)]);
});
