import { inSlices, type Steps } from '../common/steps.js';
import { powerAt, signalSteps, spectrumInPlaceSteps } from './fft.js';

/** Zeros on the unit circle have no logarithm, so this share of the highest power is added to every bin. */
const FLOOR = 1e-12;

/**
 * Turns a spectrum, in place, into the signal that has its magnitudes with the least delay. The phase is the Hilbert
 * transform of the log magnitude, found by folding the cepstrum. The finer the spectrum, the less that cepstrum wraps.
 */
export function* minimumPhaseSteps(bins: Float64Array): Steps<Float64Array> {
  const half = (bins.length - 2) / 2;
  let peak = 0;
  const findPeak = (from: number, to: number): void => {
    for (let bin = from; bin < to; bin++) peak = Math.max(peak, powerAt(bins, bin));
  };
  yield* inSlices(half + 1, findPeak);
  if (peak === 0) return bins;
  yield* inSlices(half + 1, (from, to) => takeLogarithm(bins, FLOOR * peak, from, to));
  yield* signalSteps(bins);
  // The logarithm of the power is twice that of the magnitude, which does the doubling of the fold.
  bins[0] /= 2;
  bins[half] /= 2;
  yield* spectrumInPlaceSteps(bins.fill(0, half + 1));
  yield* inSlices(half + 1, (from, to) => exponentiate(bins, from, to));
  return yield* signalSteps(bins);
}

function takeLogarithm(bins: Float64Array, floor: number, from: number, to: number): void {
  for (let bin = from; bin < to; bin++) {
    bins[2 * bin] = Math.log(powerAt(bins, bin) + floor);
    bins[2 * bin + 1] = 0;
  }
}

function exponentiate(bins: Float64Array, from: number, to: number): void {
  for (let at = 2 * from; at < 2 * to; at += 2) {
    const size = Math.exp(bins[at]);
    bins[at] = size * Math.cos(bins[at + 1]);
    bins[at + 1] = size * Math.sin(bins[at + 1]);
  }
}

/** The largest difference in dB between two spectra, where `wanted` is within 60 dB of its peak. It starts at `firstBin`. */
export function magnitudeErrorDb(actual: Float64Array, wanted: Float64Array, firstBin = 0): number {
  const count = wanted.length / 2;
  let peak = 0;
  for (let bin = 0; bin < count; bin++) peak = Math.max(peak, powerAt(wanted, bin));
  let worst = 1;
  for (let bin = firstBin; bin < count; bin++) {
    const ratio = powerAt(actual, bin) / powerAt(wanted, bin);
    if (powerAt(wanted, bin) > 1e-6 * peak) worst = Math.max(worst, ratio, 1 / ratio);
  }
  return 10 * Math.log10(worst);
}
