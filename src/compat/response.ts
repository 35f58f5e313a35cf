// The Web Audio specification's rules for a ConvolverNode's buffer.
import type { Impulse, Route } from '../common/types.js';
import type { SparseTap } from '../engine/direct-filter.js';

const CALIBRATION_GAIN = 0.00125;
const CALIBRATION_RATE = 44100;
const MIN_RMS = 0.000125;
const MAX_DIRECT_TAPS = 8;

/** A buffer's samples as they were when it was assigned, and the gain that normalisation gives them. */
export interface Response extends Impulse {
  gain: number;
}

export function notSupported(message: string): DOMException {
  return new DOMException(message, 'NotSupportedError');
}

/** Throws what the built-in node throws. A buffer with a detached channel counts as empty, and gives no response. */
export function captureResponse(buffer: AudioBuffer, sampleRate: number, normalize: boolean): Response | undefined {
  if (Object.prototype.toString.call(buffer) !== '[object AudioBuffer]') {
    throw new TypeError("A convolver's buffer must be an AudioBuffer or null.");
  }
  const count = buffer.numberOfChannels;
  if (count !== 1 && count !== 2 && count !== 4) {
    throw notSupported(`The buffer has ${count} channels. A ConvolverNode takes 1, 2 or 4.`);
  }
  if (buffer.sampleRate !== sampleRate) {
    throw notSupported(`The buffer's rate is ${buffer.sampleRate} Hz. Resample it to the context's ${sampleRate} Hz.`);
  }
  const views = Array.from({ length: count }, (_, channel) => buffer.getChannelData(channel));
  if (views.some((view) => view.length === 0)) return undefined;
  const channels = views.map((view) => view.slice());
  return { channels, sampleRate, gain: normalize ? normalizationGain(channels, sampleRate) : 1 };
}

function normalizationGain(channels: Float32Array[], sampleRate: number): number {
  let energy = 0;
  for (const channel of channels) for (let frame = 0; frame < channel.length; frame++) energy += channel[frame] ** 2;
  const rms = Math.sqrt(energy / (channels.length * channels[0].length));
  const gain =
    (CALIBRATION_GAIN / (Number.isFinite(rms) && rms > MIN_RMS ? rms : MIN_RMS)) * (CALIBRATION_RATE / sampleRate);
  return channels.length === 4 ? gain / 2 : gain;
}

/** One channel filters each side, two are left and right, and four are L to L, L to R, R to L, R to R. */
export function routesOf({ channels, gain }: Response): Route[] {
  if (channels.length === 4)
    return [0, 1, 2, 3].map((channel) => ({ input: channel >> 1, output: channel & 1, channel, gain }));
  return [0, 1].map((side) => ({ input: side, output: side, channel: side % channels.length, gain }));
}

/**
 * The taps of a response so short that it is better summed directly. The conformance tests hold such responses to
 * 2^-21 of full scale, which is less than the rounding of a float32 transform.
 */
export function sparseTapsOf(response: Response): SparseTap[] | undefined {
  // Taps that are not finite go to the engine, which refuses them.
  if (response.channels.some((taps) => taps.length > MAX_DIRECT_TAPS || !taps.every(Number.isFinite))) return undefined;
  return routesOf(response).flatMap(({ input, output, channel }) =>
    Array.from(response.channels[channel], (tap, delayFrames) => ({
      input,
      output,
      delayFrames,
      gain: tap * response.gain,
    })),
  );
}
