// Delays of a fraction of a frame: making them, and measuring them.

import { runNow } from '../common/steps.js';
import type { Taps } from '../common/types.js';
import { signalSteps, spectrumSteps } from './fft.js';
import { minimumPhaseSteps } from './minimum-phase.js';
import { onsetFrame, padded } from './taps.js';
import { windowedSinc } from './windows.js';

/** How far a fractional delay rings, before and after. It is flat within 0.01 dB to 90% of the Nyquist frequency. */
export const DELAY_REACH = 24;

const sinc = windowedSinc(DELAY_REACH, 1, 7);
let last = { fraction: 0, weights: new Float64Array(0) };

/** `frames` frames of the taps, `delay` frames later. A whole delay is exact. */
export function delayed(taps: Float32Array, delay: number, frames: number): Taps {
  const whole = Math.floor(delay);
  const fraction = delay - whole;
  if (fraction === 0) return padded(taps, frames, whole);
  if (fraction !== last.fraction) {
    last = {
      fraction,
      weights: new Float64Array(2 * DELAY_REACH + 1).map((_, at) => sinc(at - DELAY_REACH - fraction)),
    };
  }
  const { weights } = last;
  const result = new Float32Array(frames);
  for (let frame = 0; frame < frames; frame++) {
    const newest = frame - whole + DELAY_REACH;
    let sum = 0;
    for (let at = Math.max(0, newest - taps.length + 1), end = Math.min(2 * DELAY_REACH, newest); at <= end; at++) {
      sum += weights[at] * taps[newest - at];
    }
    result[frame] = sum;
  }
  return result;
}

/**
 * When a response arrives, in frames: the lag at which its first 2.5 ms or so best match their own minimum-phase form.
 * A threshold alone is easily fooled at the ear that lies in the head's shadow.
 */
export function arrivalFrame(taps: Float32Array, sampleRate: number): number {
  const length = 128 << Math.max(0, Math.round(Math.log2(sampleRate / 48_000)));
  const size = 2 * length;
  const start = Math.max(0, onsetFrame([taps]) - length / 8);
  const bins = runNow(spectrumSteps(taps.subarray(start, start + length), size));
  const least = runNow(spectrumSteps(runNow(minimumPhaseSteps(bins.slice())).subarray(0, size), size));
  for (let at = 0; at < bins.length; at += 2) {
    const re = bins[at] * least[at] + bins[at + 1] * least[at + 1];
    bins[at + 1] = bins[at + 1] * least[at] - bins[at] * least[at + 1];
    bins[at] = re;
  }
  const match = runNow(signalSteps(bins)).map(Math.abs);
  let lag = 0;
  for (let at = 1; at < length; at++) if (match[at] > match[lag]) lag = at;
  const [before, after] = [match[(lag + size - 1) % size], match[lag + 1]];
  const offset = (after - before) / (2 * (2 * match[lag] - before - after));
  return start + lag + (Math.abs(offset) <= 0.5 ? offset : 0);
}
