import { checkChoice, checkOptions, checkSeconds } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import type { Impulse } from '../common/types.js';
import { impulseOf, onsetFrame } from '../dsp/taps.js';
import { checkImpulse, checkResultSize } from './checks.js';

/** The steps of {@link shapeImpulse}, in the order in which they are applied. Times are rounded to whole frames. */
export interface ShapeOptions {
  /** Removes what comes before the onset, equally from all channels. */
  trimOnset?: boolean;
  /** Cuts the impulse to this length, if it is longer. */
  lengthSeconds?: number;
  /** Fades the end to zero along half a cosine. Default 0. */
  fadeOutSeconds?: number;
  /** Turns the impulse back to front. */
  reverse?: boolean;
  /** Adds silence at the start. Default 0. */
  preDelaySeconds?: number;
}

/**
 * Trims, shortens, fades, reverses and delays an impulse. The timing between its channels is kept.
 *
 * @example
 * const gated = shapeImpulse(hall, { trimOnset: true, lengthSeconds: 0.4, fadeOutSeconds: 0.05 });
 */
export function shapeImpulse(impulse: Impulse, options?: ShapeOptions): Impulse {
  const inputFrames = checkImpulse(impulse);
  const { channels, sampleRate } = impulse;
  const {
    trimOnset = false,
    lengthSeconds,
    fadeOutSeconds = 0,
    reverse = false,
    preDelaySeconds = 0,
  } = checkOptions(options);
  const toFrames = (name: string, seconds: number): number => Math.round(checkSeconds(name, seconds) * sampleRate);
  const maxFrames = lengthSeconds === undefined ? Infinity : toFrames('lengthSeconds', lengthSeconds);
  if (maxFrames === 0) throw invalidArgument(`lengthSeconds is ${lengthSeconds}. Use at least one frame's length.`);
  const fadeFrames = toFrames('fadeOutSeconds', fadeOutSeconds);
  const delayFrames = toFrames('preDelaySeconds', preDelaySeconds);
  checkChoice('reverse', reverse, [true, false]);

  const start = checkChoice('trimOnset', trimOnset, [true, false]) ? onsetFrame(channels) : 0;
  const frames = Math.min(inputFrames - start, maxFrames);
  checkResultSize(channels.length, delayFrames + frames);
  const shapedChannels = channels.map((taps) => {
    const shaped = new Float32Array(delayFrames + frames);
    const body = shaped.subarray(delayFrames);
    body.set(taps.subarray(start, start + frames));
    // A fade longer than the impulse starts after its first tap.
    fadeOut(body.subarray(Math.max(1, frames - fadeFrames)));
    if (reverse) body.reverse();
    return shaped;
  });
  const leadInFrames = reverse ? 0 : Math.min(frames - 1, (impulse.leadInFrames ?? 0) - start);
  return impulseOf(shapedChannels, sampleRate, leadInFrames);
}

function fadeOut(taps: Float32Array): void {
  for (let frame = 0; frame < taps.length; frame++) {
    taps[frame] *= 0.5 + 0.5 * Math.cos((Math.PI * (frame + 1)) / taps.length);
  }
}
