import { checkOptions, checkRange } from '../common/checks.js';
import type { Impulse, Taps } from '../common/types.js';
import { fadeOut } from '../dsp/windows.js';
import { checkResultSize, checkSampleRate } from '../impulse/checks.js';

const START_HZ = 10;
const END_OF_RATE = 0.46;
const FADE_OUT_OCTAVES = 0.05;

/** What {@link makeSweep} is to make. */
export interface SweepOptions {
  sampleRate: number;
  /** 0.5 to 60. Twice as long gains 3 dB over the noise. Default 5. */
  seconds?: number | undefined;
  /** Its peak, from -80 to 0. Default -12. */
  levelDb?: number | undefined;
}

/**
 * A mono exponential sweep from 10 Hz to 0.46 of the rate. Played through a system and deconvolved, it puts the
 * distortion before the response, where it can be cut off.
 *
 * @example
 * const file = encodeWav(makeSweep({ sampleRate: 48000 }));
 */
export function makeSweep(options: SweepOptions): Impulse<Taps> {
  const {
    sampleRate = Number.NaN,
    seconds = 5,
    levelDb = -12,
  } = checkOptions(options, ['sampleRate', 'seconds', 'levelDb']);
  const frames = Math.round(checkSampleRate('sampleRate', sampleRate) * checkRange('seconds', seconds, 0.5, 60));
  const level = 10 ** (checkRange('levelDb', levelDb, -80, 0) / 20);
  checkResultSize(1, frames);
  // The frames in which the frequency rises by a factor of e.
  const pace = frames / Math.log((END_OF_RATE * sampleRate) / START_HZ);
  const startAngle = (2 * Math.PI * START_HZ) / sampleRate;
  const samples = new Float32Array(frames).map(
    (_, frame) => level * Math.sin(startAngle * pace * Math.expm1(frame / pace)),
  );
  // It starts at a zero crossing. A fade there would take out the lowest frequencies, and leave the response a long ringing before its peak.
  fadeOut(samples.subarray(-Math.ceil(FADE_OUT_OCTAVES * Math.LN2 * pace)));
  return { channels: [samples], sampleRate };
}
