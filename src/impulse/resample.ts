import { checkOptions, checkTapsFinite, PROGRESS } from '../common/checks.js';
import { mapSteps, type Steps } from '../common/steps.js';
import { runInTurns } from '../common/turns.js';
import type { Impulse, Progress, Taps } from '../common/types.js';
import { leadInSteps } from '../dsp/lead-in.js';
import { designSteps, filterSteps, reachFrames } from '../dsp/polyphase.js';
import { soundingSpan } from '../dsp/taps.js';
import { checkImpulseShape, checkResult, checkResultSize, checkSampleRate, withMarksOf } from './checks.js';

/** An impulse at a new sample rate. */
export interface ResampledImpulse extends Impulse<Taps> {
  /** Frames, at the new rate, that come before time zero in every channel. Zero unless the impulse starts near its peak. */
  leadInFrames: number;
}

/**
 * The same filter at another sample rate: its gain is kept within 0.01 dB up to 90% of the lower Nyquist frequency.
 * An impulse that starts at or near its peak gets the least lead-in that keeps its response within 0.1 dB.
 *
 * @example
 * const { channels, leadInFrames } = await resampleImpulse(cabinet, 48000);
 */
export async function resampleImpulse(
  impulse: Impulse,
  sampleRate: number,
  progress?: Progress,
): Promise<ResampledImpulse> {
  const resampled = await runInTurns(checkedSteps(impulse, sampleRate), checkOptions(progress, PROGRESS));
  return withMarksOf(impulse, {
    ...checkResult(resampled),
    ...(impulse.levelled && { levelled: true }),
    ...(impulse.autoExcess && { autoExcess: impulse.autoExcess }),
  });
}

/** The result has arrays of its own, each a whole buffer. */
function* checkedSteps(impulse: Impulse, sampleRate: number): Steps<ResampledImpulse> {
  checkImpulseShape(impulse);
  yield* checkTapsFinite(impulse.channels);
  const resampled = yield* resampleSteps(impulse, sampleRate);
  const channels: Taps[] = [];
  for (const taps of resampled.channels) {
    channels.push(taps.slice());
    yield;
  }
  return { ...resampled, channels };
}

/**
 * {@link resampleImpulse} as a job, for finite taps. At equal rates the result shares the impulse's arrays.
 * Only the first `judgedChannels` decide the lead-in.
 */
export function* resampleSteps(
  impulse: Impulse,
  sampleRate: number,
  judgedChannels?: number,
): Steps<Impulse & { leadInFrames: number }> {
  const inputFrames = checkImpulseShape(impulse);
  checkSampleRate('sampleRate', sampleRate);
  const { channels, sampleRate: fromRate, leadInFrames: origin = 0 } = impulse;
  if (sampleRate === fromRate) return { channels, sampleRate, leadInFrames: origin };

  const resampled = (frames: number): number => Math.ceil((frames * sampleRate) / fromRate);
  const reach = reachFrames(fromRate, sampleRate);
  // An earlier lead-in counts as time before zero, so that zero falls on a whole frame again.
  const earlyFrames = resampled(reach + origin);
  // The last tap rings on as well, unless the impulse ends in enough silence to hold that.
  const frames = earlyFrames + resampled(Math.max(inputFrames, soundingSpan(channels).to + reach) - origin);
  checkResultSize(channels.length, frames);

  const filter = yield* designSteps(fromRate, sampleRate, earlyFrames);
  const filtered = yield* mapSteps(channels, (taps) => filterSteps(filter, taps, origin, frames));
  // Only the resampler's own ringing may be cut. An earlier lead-in can be half of a linear-phase filter.
  const keptFrames = resampled(origin);
  const ringing = leadInSteps(filtered.slice(0, judgedChannels), earlyFrames - keptFrames, sampleRate / fromRate);
  const leadInFrames = keptFrames + (yield* ringing);
  return { channels: filtered.map((taps) => taps.subarray(earlyFrames - leadInFrames)), sampleRate, leadInFrames };
}
