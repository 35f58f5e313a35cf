import { shown } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import type { Impulse, Taps } from '../common/types.js';
import { magnitude } from '../dsp/fft.js';
import { paddedForResponse, responseAt } from '../dsp/goertzel.js';
import { checkImpulse } from './checks.js';

/** One channel's response, with a value for each frequency asked for. */
export interface ChannelResponse {
  /** -Infinity where the response is zero. */
  magnitudeDb: Taps;
  /** From -pi to pi. A delay makes it fall with frequency. */
  phaseRadians: Taps;
}

/**
 * The exact response of each channel at any frequencies from 0 to half the sample rate.
 * The time that it takes is proportional to taps times frequencies.
 *
 * @example
 * const [left] = frequencyResponse(cabinet, [100, 1000, 10000]);
 */
export function frequencyResponse(impulse: Impulse, frequenciesHz: ArrayLike<number>): ChannelResponse[] {
  checkImpulse(impulse);
  const angles = checkFrequencies(frequenciesHz, impulse.sampleRate / 2).map(
    (hz) => (2 * Math.PI * hz) / impulse.sampleRate,
  );
  return impulse.channels.map((taps) => {
    const padded = paddedForResponse(taps);
    const values = angles.map((angle) => responseAt(padded, angle));
    return {
      magnitudeDb: Float32Array.from(values, ({ re, im }) => 20 * Math.log10(magnitude(re, im))),
      phaseRadians: Float32Array.from(values, ({ re, im }) => Math.atan2(im, re)),
    };
  });
}

function checkFrequencies(frequenciesHz: ArrayLike<number>, nyquistHz: number): number[] {
  if (typeof frequenciesHz !== 'object' || !Number.isInteger(frequenciesHz?.length)) {
    throw invalidArgument(`frequenciesHz is ${shown(frequenciesHz)}. Use an array of frequencies in Hz.`);
  }
  return Array.from(frequenciesHz, (hz, index) => {
    if (typeof hz === 'number' && hz >= 0 && hz <= nyquistHz) return hz;
    throw invalidArgument(`frequenciesHz[${index}] is ${shown(hz)}. Use 0 to ${nyquistHz}, half the sample rate.`);
  });
}
