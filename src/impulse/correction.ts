import { checkOptions, checkRange } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { runNow } from '../common/steps.js';
import type { Curve, Impulse } from '../common/types.js';
import { curveSteps, gainDbAt } from '../dsp/curve.js';
import { smoothedPowers } from '../dsp/smoothing.js';
import { median, padded, sum } from '../dsp/taps.js';
import { checkImpulseShape, checkSameRate } from './checks.js';
import { checkCurve } from './curves.js';
import { normalizeImpulse } from './level.js';

const POINTS_PER_OCTAVE = 96;
const FLAT: Curve = [{ frequencyHz: 1000, gainDb: 0 }];

/** In all the measurements together. */
const MAX_MEASURED_TAPS = 2 ** 25;

/** What {@link correctionImpulse} aims at, and how hard. */
export interface CorrectionOptions {
  /** The response to reach. Only its shape counts. Default: flat. */
  target?: Curve;
  /** The response of the microphone, which is taken out of the measurements. Default: flat. */
  microphone?: Curve;
  /** The range to correct. Outside it the filter is level. Defaults: 20 and 16000. */
  fromHz?: number;
  toHz?: number;
  /** The most that any frequency is raised, counted from the median level in that range. Default 6. */
  maxBoostDb?: number;
  /** Default 1/6. */
  smoothingOctaves?: number;
}

/**
 * A minimum-phase filter that brings a speaker to a target, from its measurements at one or more positions, which are
 * averaged in power. It has a channel for each measured one, and one gain for all, such that its highest response is 0 dB.
 *
 * @example
 * const correction = correctionImpulse([atSofa, atChair], { toHz: 500 });
 */
export function correctionImpulse(measurements: readonly Impulse[], options?: CorrectionOptions): Impulse {
  checkSameRate(measurements);
  const [{ sampleRate, channels }] = measurements;
  const other = measurements.find((measurement) => measurement.channels.length !== channels.length);
  if (other)
    throw invalidArgument(
      `The measurements have ${channels.length} and ${other.channels.length} channels. Use equal counts.`,
    );
  if (channels.length * sum(measurements.map(checkImpulseShape)) > MAX_MEASURED_TAPS) {
    throw new ConvolverError(
      'too-large',
      'The measurements have over 2^25 taps in all. Shorten them: a second of each is plenty.',
    );
  }
  const {
    target = FLAT,
    microphone = FLAT,
    fromHz = 20,
    toHz = 16000,
    maxBoostDb = 6,
    smoothingOctaves = 1 / 6,
  } = checkOptions(options);
  checkCurve('target', target);
  checkCurve('microphone', microphone);
  checkRange('fromHz', fromHz, 1, 0.4 * sampleRate);
  checkRange('toHz', toHz, 1.1 * fromHz, 1e6);
  checkRange('maxBoostDb', maxBoostDb, 0, 40);
  checkRange('smoothingOctaves', smoothingOctaves, 0, 3);

  const octaves = Math.log2(Math.min(toHz, 0.45 * sampleRate) / fromHz);
  const steps = Math.ceil(POINTS_PER_OCTAVE * octaves);
  const frequenciesHz = Array.from({ length: steps + 1 }, (_, point) => fromHz * 2 ** ((octaves * point) / steps));
  const deviations = channels.map((_, channel) => {
    const positions = measurements.map((measurement) =>
      smoothedPowers(measurement.channels[channel], sampleRate, frequenciesHz, smoothingOctaves),
    );
    if (positions.flat().every((power) => power === 0))
      throw invalidArgument(`Channel ${channel} of the measurements is silent. Measure it again, or leave it out.`);
    return frequenciesHz.map(
      (hertz, point) =>
        10 * Math.log10(sum(positions.map((powers) => powers[point]))) -
        gainDbAt(microphone, hertz) -
        gainDbAt(target, hertz),
    );
  });
  const levelDb = median(deviations.flat());
  const filters = deviations.map((deviation) => {
    const curve = frequenciesHz.map((frequencyHz, point) => ({
      frequencyHz,
      gainDb: Math.min(maxBoostDb, levelDb - deviation[point]),
    }));
    return Float32Array.from(runNow(curveSteps([curve], sampleRate, 'minimum')));
  });
  const frames = Math.max(...filters.map(({ length }) => length));
  return normalizeImpulse({ channels: filters.map((taps) => padded(taps, frames)), sampleRate }, 'peak-response');
}
