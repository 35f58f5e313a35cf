import { checkChoice, checkOptions } from '../common/checks.js';
import { inSlices, mapSteps, runNow, type Steps } from '../common/steps.js';
import { type Impulse, LEVELS, type Level, type Route, type Taps } from '../common/types.js';
import { impulseOf, unshared } from '../dsp/taps.js';
import { checkImpulse, checkResult, checkSampleRate, withMarksOf } from './checks.js';
import { excessSteps } from './gain.js';

/** Says which channels reach the same output. */
export interface LevelOptions {
  /** Default: each channel is its own output. */
  routes?: Route[] | undefined;
}

/** An impulse, and what levelling did to it. */
export interface Levelled {
  impulse: Impulse;
  gainDb: number;
}

/**
 * Scales all channels by one gain, which the loudest output sets, and marks the result as `levelled` unless the level is
 * `'none'`. Padding makes no difference, and a silent impulse stays silent.
 *
 * @example
 * const safe = normalizeImpulse(equaliser, 'peak-response');
 */
export function normalizeImpulse(impulse: Impulse, level: Level, options?: LevelOptions): Impulse<Taps> {
  const { routes } = checkOptions(options, ['routes']);
  checkChoice('The level', level, LEVELS);
  checkImpulse(impulse);
  return unshared(runNow(levelSteps(impulse, level, routes)).impulse, impulse);
}

/** {@link normalizeImpulse} as a job, for taps that have been checked. With no gain, the result shares their arrays. */
export function* levelSteps(given: Impulse, level: Level, routes?: readonly Route[]): Steps<Levelled> {
  checkSampleRate("The impulse's sampleRate", given.sampleRate);
  const excess = yield* excessSteps(given, level, routes);
  const channels = yield* dividedSteps(given.channels, excess);
  const scaled = {
    ...impulseOf(channels, given.sampleRate, given.leadInFrames),
    ...(level !== 'none' && { levelled: true }),
  };
  // Only taps that were turned up can have passed float32.
  return {
    impulse: withMarksOf(given, excess < 1 ? checkResult(scaled) : scaled),
    gainDb: 20 * Math.log10(1 / excess),
  };
}

export function dividedSteps<Channel extends Float32Array>(
  channels: Channel[],
  divisor: number,
): Steps<(Channel | Taps)[]> {
  return mapSteps(channels, function* (taps): Steps<Channel | Taps> {
    if (divisor === 1) return taps;
    const scaled = new Float32Array(taps.length);
    yield* inSlices(taps.length, (from, to) => scale(taps, 1 / divisor, scaled, from, to));
    return scaled;
  });
}

function scale(taps: Float32Array, gain: number, scaled: Float32Array, from: number, to: number): void {
  for (let frame = from; frame < to; frame++) scaled[frame] = gain * taps[frame];
}
