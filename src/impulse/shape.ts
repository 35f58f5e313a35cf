import { checkChoice, checkOptions, checkRange, checkSeconds } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { peakOf } from '../common/samples.js';
import type { Impulse, Taps } from '../common/types.js';
import { stretched, withDecay } from '../dsp/reverb.js';
import { impulseOf, onsetFrame, padded } from '../dsp/taps.js';
import { fadeOut } from '../dsp/windows.js';
import { checkImpulse, checkResult, checkResultSize, withMarksOf } from './checks.js';

/** The steps of {@link shapeImpulse}, in the order in which they are applied. Times are rounded to whole frames. */
export interface ShapeOptions {
  /** Removes what comes before the onset, equally from all channels. */
  trimOnset?: boolean | undefined;
  /** 0.5 to 2. Scales time, as a smaller or larger room would, and keeps the energy. Default 1. */
  stretch?: number | undefined;
  /** 0.1 to 2. Multiplies the reverberation time, and keeps the direct sound's level and the length. Default 1. */
  decay?: number | undefined;
  /** 0.1 to 1. A further factor above about 4 kHz. Default 1. */
  highDecay?: number | undefined;
  /** Cuts the impulse to this length, if it is longer. */
  lengthSeconds?: number | undefined;
  /** Fades the end to zero along half a cosine. Default 0. */
  fadeOutSeconds?: number | undefined;
  /** Turns the impulse back to front. */
  reverse?: boolean | undefined;
  /** Adds silence at the start. Default 0. */
  preDelaySeconds?: number | undefined;
}

/**
 * Trims, resizes, shortens, fades, reverses and delays an impulse. The timing between its channels is kept.
 *
 * @example
 * const gated = shapeImpulse(hall, { trimOnset: true, lengthSeconds: 0.4, fadeOutSeconds: 0.05 });
 */
export function shapeImpulse(impulse: Impulse, options?: ShapeOptions): Impulse<Taps> {
  checkImpulse(impulse);
  const { sampleRate } = impulse;
  const {
    lengthSeconds,
    fadeOutSeconds = 0,
    reverse = false,
    preDelaySeconds = 0,
  } = checkOptions(options, [
    'trimOnset',
    'stretch',
    'decay',
    'highDecay',
    'lengthSeconds',
    'fadeOutSeconds',
    'reverse',
    'preDelaySeconds',
  ]);
  const toFrames = (name: string, seconds: number): number => Math.round(checkSeconds(name, seconds) * sampleRate);
  const maxFrames = lengthSeconds === undefined ? Infinity : toFrames('lengthSeconds', lengthSeconds);
  if (maxFrames === 0) throw invalidArgument(`lengthSeconds is ${lengthSeconds}. Use at least one frame's length.`);
  const fadeFrames = toFrames('fadeOutSeconds', fadeOutSeconds);
  const delayFrames = toFrames('preDelaySeconds', preDelaySeconds);
  checkChoice('reverse', reverse, [true, false]);

  const room = asRoom(impulse, options ?? {});
  const frames = Math.min(Math.max(...room.channels.map(({ length }) => length)), maxFrames);
  checkResultSize(room.channels.length, delayFrames + frames);
  const channels = room.channels.map((taps) => {
    const shaped = padded(taps, delayFrames + frames, delayFrames);
    const body = shaped.subarray(delayFrames);
    // A fade longer than the impulse starts after its first tap.
    fadeOut(body.subarray(Math.max(1, frames - fadeFrames)));
    if (reverse) body.reverse();
    return shaped;
  });
  const leadInFrames = reverse ? 0 : Math.min(frames - 1, room.leadInFrames ?? 0);
  return withMarksOf(impulse, checkResult(impulseOf(channels, sampleRate, leadInFrames)));
}

/** Just under 6 dB. */
const MAX_RISE = 1.99;

/** Scales `shaped` down, in place, if its highest tap has risen too far. */
function limitRise(shaped: Float32Array[], given: readonly Float32Array[]): void {
  const [after, before] = [shaped, given].map((channels) => Math.max(...channels.map(peakOf)));
  const gain = (MAX_RISE * before) / after;
  if (gain < 1) for (const taps of shaped) for (let frame = 0; frame < taps.length; frame++) taps[frame] *= gain;
}

/** The steps up to `highDecay`. The result may share the impulse's arrays. */
function asRoom(impulse: Impulse, { trimOnset = false, stretch = 1, decay = 1, highDecay = 1 }: ShapeOptions): Impulse {
  checkRange('stretch', stretch, 0.5, 2);
  checkRange('decay', decay, 0.1, 2);
  checkRange('highDecay', highDecay, 0.1, 1);
  const start = checkChoice('trimOnset', trimOnset, [true, false]) ? onsetFrame(impulse.channels) : 0;
  const { sampleRate } = impulse;
  let channels: Float32Array[] | undefined = impulse.channels.map((taps) => taps.subarray(start));
  let leadInFrames = Math.max(0, (impulse.leadInFrames ?? 0) - start);
  if (stretch !== 1) {
    checkResultSize(channels.length, Math.ceil(stretch * Math.max(...channels.map(({ length }) => length))));
    channels = stretched(channels, stretch, leadInFrames);
    leadInFrames = 0;
  }
  if (decay !== 1 || highDecay !== 1) channels = withDecay(channels, sampleRate, decay, highDecay);
  if (channels && (stretch !== 1 || decay !== 1 || highDecay !== 1)) limitRise(channels, impulse.channels);
  if (channels) return impulseOf(channels, sampleRate, leadInFrames);
  throw invalidArgument(
    'The impulse has no decay that can be measured, so decay and highDecay cannot change it. Use them on a room, or shorten this with lengthSeconds.',
  );
}
