// From a response that is drawn or measured to the taps of a filter.

import { ceilPowerOfTwo } from '../common/powers-of-two.js';
import { inSlices, type Steps } from '../common/steps.js';
import type { Curve } from '../common/types.js';
import { signalSteps, spectrumSteps } from './fft.js';
import { magnitudeErrorDb, minimumPhaseSteps } from './minimum-phase.js';
import { fadeIn, fadeOut } from './windows.js';

export type Phase = 'minimum' | 'linear';

/** A filter is long enough once it is this close to its curve, from this frequency up, or once it is this long. */
const TOLERANCE_DB = 0.05;
const LOWEST_HZ = 10;
const LONGEST_SECONDS = 1.3;

/** The gain of a curve at any frequency. */
export function gainDbAt(curve: Curve, hertz: number): number {
  let [below, above] = [0, curve.length - 1];
  if (hertz < curve[below].frequencyHz || hertz === 0) return curve[below].gainDb;
  if (hertz >= curve[above].frequencyHz) return curve[above].gainDb;
  while (above - below > 1) {
    const middle = (below + above) >> 1;
    if (curve[middle].frequencyHz <= hertz) below = middle;
    else above = middle;
  }
  const [from, to] = [curve[below], curve[above]];
  // A point at 0 Hz lies infinitely far to the left.
  if (from.frequencyHz === 0) return to.gainDb;
  return (
    from.gainDb +
    ((to.gainDb - from.gainDb) * Math.log(hertz / from.frequencyHz)) / Math.log(to.frequencyHz / from.frequencyHz)
  );
}

/** The gain of some curves together. They are summed by halves, so that a point is handled only a few times. */
export function summedCurve(curves: readonly Curve[]): Curve {
  if (curves.length === 1) return curves[0];
  const middle = curves.length >> 1;
  const [a, b] = [curves.slice(0, middle), curves.slice(middle)].map(summedCurve);
  // Two points at one frequency are a step, whose foot is read just before it.
  const corners = [a, b].flatMap((curve) =>
    curve.map(({ frequencyHz }, at) =>
      frequencyHz === curve[at + 1]?.frequencyHz ? (1 - 1e-9) * frequencyHz : frequencyHz,
    ),
  );
  return [...new Set(corners)]
    .sort((low, high) => low - high)
    .map((frequencyHz) => ({ frequencyHz, gainDb: gainDbAt(a, frequencyHz) + gainDbAt(b, frequencyHz) }));
}

/** A filter whose gain is that of a curve. Without `taps`, it doubles in length until it is long enough. */
export function* curveSteps(curve: Curve, sampleRate: number, phase: Phase, taps?: number): Steps<Float64Array> {
  const longest = ceilPowerOfTwo(LONGEST_SECONDS * sampleRate);
  // An odd length gives a linear-phase filter a delay of whole frames.
  const spare = phase === 'linear' ? 1 : 0;
  for (let length = taps ?? ceilPowerOfTwo(sampleRate / 50); ; length *= 2) {
    const size = Math.max(2 ** 14, ceilPowerOfTwo(4 * length));
    const wanted = new Float64Array(size + 2);
    const sample = (from: number, to: number): void => {
      for (let bin = from; bin < to; bin++) {
        wanted[2 * bin] = Math.exp((gainDbAt(curve, (bin * sampleRate) / size) * Math.LN10) / 20);
      }
    };
    yield* inSlices(size / 2 + 1, sample, 4096);
    const result = yield* (phase === 'linear' ? linearSteps : minimumSteps)(wanted.slice(), taps ?? length - spare);
    if (taps !== undefined || length >= longest) return result;
    const actual = yield* spectrumSteps(result, size);
    if (magnitudeErrorDb(actual, wanted, Math.ceil((LOWEST_HZ * size) / sampleRate)) < TOLERANCE_DB) return result;
  }
}

function* minimumSteps(bins: Float64Array, taps: number): Steps<Float64Array> {
  const result = (yield* minimumPhaseSteps(bins)).slice(0, taps);
  fadeOut(result.subarray(taps - (taps >> 2)));
  return result;
}

function* linearSteps(bins: Float64Array, taps: number): Steps<Float64Array> {
  const angle = (-Math.PI * (taps - 1)) / (bins.length - 2);
  const delay = (from: number, to: number): void => {
    for (let bin = from; bin < to; bin++) {
      bins[2 * bin + 1] = bins[2 * bin] * Math.sin(angle * bin);
      bins[2 * bin] *= Math.cos(angle * bin);
    }
  };
  yield* inSlices(bins.length / 2, delay);
  // A real filter has no imaginary part at half the rate.
  const result = (yield* signalSteps(bins.fill(0, -1))).slice(0, taps);
  fadeIn(result.subarray(0, taps >> 3));
  fadeOut(result.subarray(taps - (taps >> 3)));
  return result;
}
