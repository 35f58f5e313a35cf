// Fits a set to spherical harmonics: by least squares in the bass, where the time between the ears counts, and above that
// by magnitudes alone (MagLS: Schörkhuber, Zaunschirm and Höldrich, 2018). Plain least squares would lose the treble.
import { checkTapsFinite } from '../common/checks.js';
import { ceilPowerOfTwo } from '../common/powers-of-two.js';
import { mapSteps, runNow, type Steps } from '../common/steps.js';
import type { Hrtf, Impulse } from '../common/types.js';
import { dot, unitVector } from '../common/vectors.js';
import { powerAt, signalSteps, spectrumSteps } from '../dsp/fft.js';
import { degreeOf, evenDirections, fittingMatrix, harmonicsAt } from '../dsp/harmonics.js';
import { impulseOf, median, padded, peakFrame } from '../dsp/taps.js';

const PHASE_HZ_PER_ORDER = 600;

/** The fit rings for a little before the sound arrives, so the sound must not arrive sooner than this. */
const MIN_ARRIVAL_SECONDS = 0.0006;

/** A direction this far from every measurement is in a hole. It takes the nearest one, at a low weight, so that it is not loud. */
const HOLE_COSINE = Math.cos((25 * Math.PI) / 180);
const HOLE_DIRECTIONS = evenDirections(120);
const HOLE_WEIGHT = 0.02;

/** For what even that leaves open. */
const PENALTY = 1e-4;

/** An error counts for more in a quiet direction, as it does in dB. Past this weight, the fit would swing from bin to bin. */
const MAX_WEIGHT = 2;

/** A filter for each AmbiX channel and, within that, each ear. `frames` is the set's length. */
export function* fitSteps({ sampleRate, measurements }: Hrtf, frames: number, order: number): Steps<Impulse> {
  yield* checkTapsFinite(measurements.flatMap(({ channels }) => channels));
  const measured = measurements.map(unitVector);
  const points = measured.map((direction, measurement) => ({ direction, measurement, weight: 1 / measured.length }));
  for (const direction of HOLE_DIRECTIONS) {
    const cosines = measured.map((other) => dot(direction, other));
    const nearest = cosines.reduce((most, cosine) => Math.max(most, cosine));
    const weight = HOLE_WEIGHT / HOLE_DIRECTIONS.length;
    if (nearest < HOLE_COSINE) points.push({ direction, measurement: cosines.indexOf(nearest), weight });
    yield;
  }
  const rows = points.map(({ direction }) => harmonicsAt(direction, order));
  const fit = fittingMatrix(
    rows,
    points.map(({ weight }) => weight),
    (channel) => PENALTY * degreeOf(channel),
  );
  const basis = {
    count: fit.length,
    harmonics: Float64Array.from(rows.flat()),
    fit: new Float64Array(rows.length * fit.length),
  };
  for (const [channel, row] of fit.entries())
    for (const [point, value] of row.entries()) basis.fit[point * fit.length + channel] = value;
  yield;

  const arrival = median(measurements.map(({ channels }) => (peakFrame(channels[0]) + peakFrame(channels[1])) / 2));
  const leadInFrames = Math.max(0, Math.round(MIN_ARRIVAL_SECONDS * sampleRate - arrival));
  const length = 128 * Math.ceil((frames + leadInFrames) / 128);
  // What rings before the start wraps around to the end of the transform, and is cut off there.
  const size = ceilPowerOfTwo(1.5 * length);
  const earSteps = function* (ear: number): Steps<Float32Array[]> {
    const spectra: Float32Array[] = [];
    for (const { channels } of measurements) {
      spectra.push(new Float32Array(runNow(spectrumSteps(padded(channels[ear], size, leadInFrames), size))));
      yield;
    }
    const targets = points.map(({ measurement }) => spectra[measurement]);
    const lastPhaseBin = Math.ceil((PHASE_HZ_PER_ORDER * order * size) / sampleRate);
    const turn = (-2 * Math.PI * (arrival + leadInFrames)) / size;
    const results = fit.map(() => new Float64Array(size + 2));
    let before: Float64Array = new Float64Array(2 * fit.length);
    for (let bin = 0; bin <= size / 2; bin++) {
      before = fitBin(basis, targets, bin, bin > lastPhaseBin ? delayed(before, turn) : undefined);
      for (const [channel, result] of results.entries())
        result.set(before.subarray(2 * channel, 2 * channel + 2), 2 * bin);
      yield;
    }
    // A real filter has no imaginary part at half the rate.
    return results.map((bins) => new Float32Array(runNow(signalSteps(bins.fill(0, -1))).subarray(0, length)));
  };
  const ears = yield* mapSteps([0, 1], earSteps);
  return impulseOf(
    ears[0].flatMap((left, channel) => [left, ears[1][channel]]),
    sampleRate,
    leadInFrames,
  );
}

/** The last bin's fit, as it would be in the next if it were only a delay. */
function delayed(values: Float64Array, turn: number): Float64Array {
  const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
  return values.map((value, at) => cos * value + (at % 2 === 0 ? -values[at + 1] : values[at - 1]) * sin);
}

/** Both have `count` values for each direction. */
interface Basis {
  count: number;
  harmonics: Float64Array;
  fit: Float64Array;
}

/**
 * One bin of each harmonic, as real and imaginary parts. With a `guess`, each direction keeps the phase that this gives it,
 * and only its magnitude is moved.
 */
function fitBin(
  { count, harmonics, fit }: Basis,
  targets: Float32Array[],
  bin: number,
  guess?: Float64Array,
): Float64Array {
  const result = new Float64Array(2 * count);
  const mean = targets.reduce((sum, bins) => sum + Math.sqrt(powerAt(bins, bin)), 0) / targets.length;
  for (let point = 0, row = 0; point < targets.length; point++, row += count) {
    let re = targets[point][2 * bin];
    let im = targets[point][2 * bin + 1];
    if (guess) {
      let guessRe = 0;
      let guessIm = 0;
      for (let channel = 0; channel < count; channel++) {
        guessRe += harmonics[row + channel] * guess[2 * channel];
        guessIm += harmonics[row + channel] * guess[2 * channel + 1];
      }
      const guessed = Math.sqrt(guessRe * guessRe + guessIm * guessIm);
      const wanted = Math.sqrt(re * re + im * im);
      const scale = 1 + (wanted / guessed - 1) * Math.min(MAX_WEIGHT, mean / (guessed + wanted));
      if (Number.isFinite(scale)) {
        re = scale * guessRe;
        im = scale * guessIm;
      }
    }
    for (let channel = 0; channel < count; channel++) {
      result[2 * channel] += fit[row + channel] * re;
      result[2 * channel + 1] += fit[row + channel] * im;
    }
  }
  return result;
}
