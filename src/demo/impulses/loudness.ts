import { frequencyResponse, type Impulse, normalizeImpulse } from 'worklet-convolver/impulse';
import { routesOf } from './layouts.js';

/** Evenly spaced in octaves from 100 Hz, where speech and music have their loudness. */
const FREQUENCIES_HZ = Array.from({ length: 192 }, (_, point) => 100 * 2 ** (point / 32));

/** An impulse with little in that range, such as a subwoofer's filter, must not be turned up without end. */
const MOST_BOOST = 2;

/**
 * Scales an impulse so that pink noise keeps its level on the louder side.
 * Unit energy would do that for white noise, and make music through a low-pass 10 dB too loud.
 */
export function matchLoudness(impulse: Impulse): Impulse {
  const { channels, sampleRate } = normalizeImpulse(impulse, 'energy', { routes: routesOf(impulse) });
  const frequenciesHz = FREQUENCIES_HZ.filter((hertz) => hertz < 0.45 * sampleRate);
  // Left and right alternate, in stereo and in true stereo.
  const powers = [0, 0];
  for (const [channel, { magnitudeDb }] of frequencyResponse({ channels, sampleRate }, frequenciesHz).entries()) {
    for (const level of magnitudeDb) powers[channel % 2] += 10 ** (level / 10) / frequenciesHz.length;
  }
  const gain = Math.min(MOST_BOOST, 1 / Math.sqrt(Math.max(...powers)));
  return { channels: channels.map((taps) => taps.map((tap) => gain * tap)), sampleRate };
}
