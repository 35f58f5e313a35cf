// An impulse, boiled down to what the plots and the read-out show. Runs in a worker.
import { analyzeImpulse, frequencyResponse, type Impulse, type ImpulseAnalysis } from 'worklet-convolver/impulse';
import { logFrequencies } from '../plots/frequencies.js';
import { routesOf } from './layouts.js';

export type Curve = [x: number[], y: number[]];

export interface Description extends ImpulseAnalysis {
  /** Milliseconds, and dB below the highest tap. */
  envelope: Curve;
  /** Hertz, and dB. */
  response: Curve;
  isSmoothed: boolean;
}

const ENVELOPE_POINTS = 600;
const RESPONSE_POINTS = 400;
const FLOOR_DB = -200;

/** Past this length the response has more ripples than the plot has points, so neighbours are averaged. */
const SMOOTHED_FROM_SECONDS = 0.2;

/** About a third of an octave in all. */
const SMOOTHING_REACH_POINTS = 6;

const powerDb = (power: number): number => Math.max(FLOOR_DB, 10 * Math.log10(power));
const mean = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;

export function describe(impulse: Impulse): Description {
  const analysis = analyzeImpulse(impulse, { routes: routesOf(impulse) });
  const isSmoothed = analysis.seconds > SMOOTHED_FROM_SECONDS;
  return { ...analysis, isSmoothed, envelope: envelopeOf(impulse), response: responseOf(impulse, isSmoothed) };
}

function envelopeOf({ channels, sampleRate }: Impulse): Curve {
  const spanFrames = Math.ceil(channels[0].length / ENVELOPE_POINTS);
  const peaks = new Array<number>(Math.ceil(channels[0].length / spanFrames)).fill(0);
  for (const taps of channels) {
    for (let frame = 0; frame < taps.length; frame++) {
      const point = Math.floor(frame / spanFrames);
      peaks[point] = Math.max(peaks[point], Math.abs(taps[frame]));
    }
  }
  const highest = Math.max(...peaks) || 1;
  return [
    peaks.map((_, point) => (1000 * point * spanFrames) / sampleRate),
    peaks.map((peak) => powerDb((peak / highest) ** 2)),
  ];
}

/** The most that the plotted response differs between two impulses, where the first is within 40 dB of its peak. */
export function responseChangeDb(before: Impulse, after: Impulse): number {
  const isSmoothed = before.channels[0].length > SMOOTHED_FROM_SECONDS * before.sampleRate;
  const [[, from], [, to]] = [before, after].map((impulse) => responseOf(impulse, isSmoothed));
  const floorDb = Math.max(...from) - 40;
  return Math.max(...from.map((gainDb, point) => (gainDb > floorDb ? Math.abs(gainDb - to[point]) : 0)));
}

/** The power that reaches an output, averaged over the outputs. */
export function responseOf(impulse: Impulse, isSmoothed: boolean): Curve {
  const frequenciesHz = logFrequencies(RESPONSE_POINTS, impulse.sampleRate);
  const responses = frequencyResponse(impulse, frequenciesHz);
  const pathsPerOutput = responses.length === 4 ? 2 : 1;
  const powers = frequenciesHz.map(
    (_, point) => pathsPerOutput * mean(responses.map(({ magnitudeDb }) => 10 ** (magnitudeDb[point] / 10))),
  );
  const reach = isSmoothed ? SMOOTHING_REACH_POINTS : 0;
  const around = (point: number): number[] => powers.slice(Math.max(0, point - reach), point + reach + 1);
  return [frequenciesHz, powers.map((_, point) => powerDb(mean(around(point))))];
}
