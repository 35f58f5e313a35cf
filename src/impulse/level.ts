import { checkChoice, checkOptions, checkTapsFinite } from '../common/checks.js';
import { asPart, inSlices, mapSteps, runNow, type Steps } from '../common/steps.js';
import type { Impulse, Level, Route } from '../common/types.js';
import { LEVELS } from '../common/types.js';
import { impulseOf, unshared } from '../dsp/taps.js';
import { checkImpulseShape, checkResultOf } from './checks.js';
import { loudestGainSteps, loudnessGainSteps, pathsByOutput } from './gain.js';

/** Says which channels reach the same output. */
export interface LevelOptions {
  /** Default: each channel is its own output. */
  routes?: Route[] | undefined;
}

/**
 * Scales all channels by one gain, so that the loudest output has unit energy gain, a highest response of 0 dB, or the
 * loudness of its input.
 * Padding makes no difference, and a silent impulse stays silent.
 *
 * @example
 * const safe = normalizeImpulse(equaliser, 'peak-response');
 */
export function normalizeImpulse(impulse: Impulse, level: Level, options?: LevelOptions): Impulse {
  const levelled = unshared(runNow(normalizeSteps(impulse, level, checkOptions(options).routes)), impulse);
  return checkResultOf(impulse, levelled);
}

/** {@link normalizeImpulse} as a job. For 'none' the result shares the impulse's arrays, and no tap is looked at. */
export function* normalizeSteps(impulse: Impulse, level: Level, routes?: readonly Route[]): Steps<Impulse> {
  checkImpulseShape(impulse);
  checkChoice('The level', level, LEVELS);
  const { channels, sampleRate, leadInFrames } = impulse;
  const outputs = pathsByOutput(channels, routes);
  if (level === 'none') return impulseOf(channels, sampleRate, leadInFrames);

  yield* asPart(checkTapsFinite(channels), 0, 0.1);
  const measuring = level === 'loudness' ? loudnessGainSteps(outputs, sampleRate) : loudestGainSteps(outputs, level);
  const loudest = yield* asPart(measuring, 0.1, 0.9);
  const scaling = mapSteps(channels, function* (taps): Steps<Float32Array> {
    const scaled = new Float32Array(taps.length);
    yield* inSlices(taps.length, (from, to) => divide(taps, loudest || 1, scaled, from, to));
    return scaled;
  });
  return impulseOf(yield* asPart(scaling, 0.9, 1), sampleRate, leadInFrames);
}

function divide(taps: Float32Array, divisor: number, scaled: Float32Array, from: number, to: number): void {
  for (let frame = from; frame < to; frame++) scaled[frame] = taps[frame] / divisor;
}
