import { ceilPowerOfTwo } from '../common/powers-of-two.js';
import { inSlices, mapSteps, type Steps } from '../common/steps.js';
import { magnitude, spectrumInPlaceSteps } from './fft.js';
import { soundingSpan } from './taps.js';
import { windowedSinc } from './windows.js';

/** A channel and the factor that it counts with. */
export interface WeightedTaps {
  taps: Float32Array;
  gain: number;
}

/** Points looked at from one bin to the next. With two bins per tap, a peak is then missed by 0.003 dB at most. */
const POINTS_PER_BIN = 32;
const REACH_BINS = 8;

/** With two bins per tap, the bin nearest to a peak has at least cos(45 degrees) of its height. */
const NEAREST_BIN_SHARE = 0.7;

/** The highest gain that one output can give a steady tone: the magnitudes of its paths, summed, at the worst frequency. */
export function* peakResponseSteps(paths: WeightedTaps[][]): Steps<number> {
  // Without its padding an impulse always meets the same grid, so padding cannot change the result.
  const { from, to } = soundingSpan(paths.flat().map(({ taps }) => taps));
  const frames = to - from;
  if (frames === 0) return 0;
  const size = ceilPowerOfTwo(Math.max(2 * frames, Math.min(32 * frames, 4096)));
  // With time zero in the middle of the taps, the spectrum is smooth enough to interpolate.
  const spectra = yield* mapSteps(paths, function* (path): Steps<Float64Array> {
    const bins = new Float64Array(size + 2);
    const origin = from + (frames >> 1);
    for (const { taps, gain } of path) {
      const add = (first: number, end: number): void => {
        for (let frame = from + first; frame < from + end; frame++)
          bins[(frame - origin) & (size - 1)] += gain * taps[frame];
      };
      yield* inSlices(Math.min(to, taps.length) - from, add);
    }
    return yield* spectrumInPlaceSteps(bins);
  });

  let peak = 0;
  const scanBins = (first: number, end: number): void => {
    for (let bin = first; bin < end; bin++) peak = Math.max(peak, levelAt(spectra, bin));
  };
  yield* inSlices(size / 2 + 1, scanBins, 4096);

  const rows = interpolationRows();
  for (let bin = 0; bin <= size / 2; bin++) {
    const end = Math.min(bin + 4096, size / 2);
    bin = firstBinFrom(spectra, NEAREST_BIN_SHARE * peak, bin, end);
    for (const row of rows) peak = Math.max(peak, levelNear(spectra, bin, row));
    yield;
  }
  return peak;
}

/** The first bin of `from..to` that reaches `level`, or else `to`. */
function firstBinFrom(spectra: Float64Array[], level: number, from: number, to: number): number {
  let bin = from;
  while (bin < to && levelAt(spectra, bin) < level) bin++;
  return bin;
}

function levelAt(spectra: Float64Array[], bin: number): number {
  let level = 0;
  for (const bins of spectra) level += magnitude(bins[2 * bin], bins[2 * bin + 1]);
  return level;
}

/** The weights for each point within half a bin of a bin. They sum to 1, so that a flat response stays flat. */
function interpolationRows(): Float64Array[] {
  const sinc = windowedSinc(REACH_BINS, 1, 12.5);
  return Array.from({ length: POINTS_PER_BIN }, (_, point) => {
    const offset = point / POINTS_PER_BIN - 0.5;
    const row = new Float64Array(2 * REACH_BINS + 1).map((_, tap) => sinc(tap - REACH_BINS - offset));
    const sum = row.reduce((total, weight) => total + weight);
    return row.map((weight) => weight / sum);
  });
}

function levelNear(spectra: Float64Array[], bin: number, row: Float64Array): number {
  let level = 0;
  for (const bins of spectra) {
    let re = 0;
    let im = 0;
    for (let tap = 0; tap < row.length; tap++) {
      // Past either end, the spectrum is its own conjugate mirror image.
      const place = 2 * (bin + tap - REACH_BINS);
      const at = Math.min(Math.abs(place), 2 * (bins.length - 2) - place);
      re += row[tap] * bins[at];
      im += row[tap] * (at === place ? bins[at + 1] : -bins[at + 1]);
    }
    level += magnitude(re, im);
  }
  return level;
}
