import { checkOptions, checkRange } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { runNow } from '../common/steps.js';
import type { Curve, Impulse, Taps } from '../common/types.js';
import { curveSteps, gainDbAt } from '../dsp/curve.js';
import { bandPowersOf, smoothedCurvePowers } from '../dsp/smoothing.js';
import { median, padded, sum } from '../dsp/taps.js';
import { checkImpulseShape, checkSameRate, checkSampleRate } from './checks.js';
import { checkCurve } from './curves.js';
import { normalizeImpulse } from './level.js';

const POINTS_PER_OCTAVE = 96;
const JOINING_OCTAVES = 0.5;
const FLAT: Curve = [{ frequencyHz: 1000, gainDb: 0 }];

/** In all the measurements together. */
const MAX_MEASURED_TAPS = 2 ** 25;

/** A speaker plays where its level, smoothed by octaves, is within 10 dB of its highest in this range. */
const JUDGED_HZ = [20, 16_000];
const PLAYING_RANGE_DB = 10;

/** Below anything that float32 holds. */
const SILENT_DB = -1000;

/** What {@link correctionImpulse} aims at, and how hard. */
export interface CorrectionOptions {
  /** The filter's rate, for measurements that are curves. Impulses have their own. */
  sampleRate?: number | undefined;
  /** The response to reach. Only its shape counts. Default: flat. */
  target?: Curve | undefined;
  /** The response of the microphone, which is taken out of the measurements. Default: flat. */
  microphone?: Curve | undefined;
  /** The range to correct. From half an octave outside it, all channels are level at one gain. Defaults: 20 and 16000. */
  fromHz?: number | undefined;
  toHz?: number | undefined;
  /** The most that any frequency is raised, counted from the filter's median gain where the speaker plays. Default 6. */
  maxBoostDb?: number | undefined;
  /** Default 1/6. */
  smoothingOctaves?: number | undefined;
}

/**
 * A minimum-phase filter that brings a speaker to a target, from its measurements at one or more positions, which are
 * averaged in power. It has a channel for each measured one, or one for curves, and one gain for all, such that its highest response is 0 dB.
 *
 * @example
 * const correction = correctionImpulse([atSofa, atChair], { toHz: 500 });
 */
export function correctionImpulse(
  measurements: readonly Impulse[] | readonly Curve[],
  options?: CorrectionOptions,
): Impulse<Taps> {
  const given = checkOptions(options, [
    'sampleRate',
    'target',
    'microphone',
    'fromHz',
    'toHz',
    'maxBoostDb',
    'smoothingOctaves',
  ]);
  const {
    target = FLAT,
    microphone = FLAT,
    fromHz = 20,
    toHz = 16000,
    maxBoostDb = 6,
    smoothingOctaves = 1 / 6,
  } = given;
  const { sampleRate, speakers } = Array.isArray(measurements?.[0])
    ? fromCurves(measurements as Curve[], given.sampleRate)
    : fromImpulses(measurements as Impulse[]);
  checkCurve('target', target);
  checkCurve('microphone', microphone);
  checkRange('fromHz', fromHz, 1, 0.4 * sampleRate);
  checkRange('toHz', toHz, 1.1 * fromHz, 1e6);
  checkRange('maxBoostDb', maxBoostDb, 0, 40);
  checkRange('smoothingOctaves', smoothingOctaves, 0, 3);

  const corrected = logSpaced(fromHz, Math.min(toHz, 0.45 * sampleRate));
  const judged = logSpaced(JUDGED_HZ[0], Math.min(JUDGED_HZ[1], 0.45 * sampleRate));
  const measured = speakers.map((powersAt, channel) => {
    const levelsDb = (frequenciesHz: number[], octaves: number): number[] =>
      powersAt(frequenciesHz, octaves).map(
        (power, point) =>
          10 * Math.log10(Math.max(power, Number.MIN_VALUE)) - gainDbAt(microphone, frequenciesHz[point]),
      );
    const octaveLevels = levelsDb(judged, 1);
    const highest = Math.max(...octaveLevels);
    if (highest < SILENT_DB)
      throw invalidArgument(`Channel ${channel} of the measurements is silent. Measure it again, or leave it out.`);
    const wanted = levelsDb(corrected, smoothingOctaves).map((level, point) => ({
      frequencyHz: corrected[point],
      gainDb: gainDbAt(target, corrected[point]) - level,
    }));
    const playing = judged.filter((_, point) => octaveLevels[point] >= highest - PLAYING_RANGE_DB);
    return { wanted, playing, octaveLevels };
  });
  const sides = measured.map(({ wanted: gains, playing }, channel) => {
    const imbalanceDb = imbalanceOutside(measured, channel, judged, [fromHz, toHz]);
    const wanted = gains.map((point) => ({ ...point, gainDb: point.gainDb + imbalanceDb }));
    return { wanted, medianDb: median(playing.map((hertz) => gainDbAt(wanted, hertz))) };
  });
  // One reference keeps the balance between the channels, and the lowest keeps each within its own limit.
  const referenceDb = Math.min(...sides.map(({ medianDb }) => medianDb));
  const curves = sides.map(({ wanted }) =>
    wanted.map((point) => ({ ...point, gainDb: Math.min(maxBoostDb, point.gainDb - referenceDb) })),
  );
  const filters = withSharedEnds(curves).map((curve) =>
    Float32Array.from(runNow(curveSteps(curve, sampleRate, 'minimum'))),
  );
  const frames = Math.max(...filters.map(({ length }) => length));
  const { channels } = normalizeImpulse(
    { channels: filters.map((taps) => padded(taps, frames)), sampleRate },
    'peak-response',
  );
  return { channels, sampleRate };
}

/**
 * How much louder than the first a channel is where both play and nothing is corrected. Evening that out only within the range
 * would change the tone of each, so it is left there too. It is 0 where there is under an octave to judge by.
 */
function imbalanceOutside(
  channels: { playing: number[]; octaveLevels: number[] }[],
  channel: number,
  judgedHz: number[],
  [fromHz, toHz]: number[],
): number {
  const [first, own] = [channels[0], channels[channel]];
  const differences = judgedHz.flatMap((hertz, point) =>
    (hertz < fromHz || hertz > toHz) && first.playing.includes(hertz) && own.playing.includes(hertz)
      ? own.octaveLevels[point] - first.octaveLevels[point]
      : [],
  );
  return differences.length < POINTS_PER_OCTAVE ? 0 : median(differences);
}

/** Brings the curves to their mean just past each end. What differs at an edge would otherwise tilt the balance for octaves. */
function withSharedEnds(curves: Curve[]): Curve[] {
  const [below, above] = [0, curves[0].length - 1].map((end) => ({
    frequencyHz: curves[0][end].frequencyHz * 2 ** (end === 0 ? -JOINING_OCTAVES : JOINING_OCTAVES),
    gainDb: sum(curves.map((curve) => curve[end].gainDb)) / curves.length,
  }));
  return curves.map((curve) => [below, ...curve, above]);
}

interface Measured {
  sampleRate: number;
  /** For each channel: its power over all positions, in a band of `octaves` around each frequency. */
  speakers: ((frequenciesHz: number[], octaves: number) => number[])[];
}

function fromImpulses(measurements: readonly Impulse[]): Measured {
  if (Array.isArray(measurements) && measurements.some(Array.isArray)) throw mixedKinds();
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
  const speakers: Measured['speakers'] = channels.map(
    (_, channel) => (frequenciesHz, octaves) =>
      summed(measurements.map((each) => bandPowersOf(each.channels[channel], sampleRate)(frequenciesHz, octaves))),
  );
  return { sampleRate, speakers };
}

function fromCurves(curves: readonly Curve[], sampleRate: number | undefined): Measured {
  if (!curves.every(Array.isArray)) throw mixedKinds();
  if (sampleRate === undefined)
    throw invalidArgument('Curves have no sample rate. Give that of the filter as sampleRate.');
  for (const [index, curve] of curves.entries()) checkCurve(`measurements[${index}]`, curve);
  return {
    sampleRate: checkSampleRate('sampleRate', sampleRate),
    speakers: [
      (frequenciesHz, octaves) => summed(curves.map((curve) => smoothedCurvePowers(curve, frequenciesHz, octaves))),
    ],
  };
}

function mixedKinds(): Error {
  return invalidArgument(
    'Some measurements are curves and some are impulses, whose levels do not compare. Use one kind.',
  );
}

function summed(positions: number[][]): number[] {
  return positions[0].map((_, point) => sum(positions.map((powers) => powers[point])));
}

function logSpaced(fromHz: number, toHz: number): number[] {
  const octaves = Math.log2(toHz / fromHz);
  const steps = Math.ceil(POINTS_PER_OCTAVE * octaves);
  return Array.from({ length: steps + 1 }, (_, point) => fromHz * 2 ** ((octaves * point) / steps));
}
