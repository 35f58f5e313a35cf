import { ceilPowerOfTwo } from '../common/powers-of-two.js';
import { runNow } from '../common/steps.js';
import type { Curve } from '../common/types.js';
import { gainDbAt } from './curve.js';
import { powerAt, spectrumSteps } from './fft.js';

/** Gives the mean power of a filter in a band of `octaves` around each of some frequencies. */
export type BandPowers = (frequenciesHz: readonly number[], octaves: number) => number[];

export function bandPowersOf(taps: Float32Array, sampleRate: number): BandPowers {
  // Bins about a hertz apart resolve the bass of even a short filter.
  const size = ceilPowerOfTwo(Math.max(2 * taps.length, sampleRate));
  const bins = runNow(spectrumSteps(taps, size));
  return (frequenciesHz, octaves) =>
    frequenciesHz.map((hertz) => {
      // A bin stands for the band from half a bin below it to half a bin above.
      const [from, to] = [-1, 1].map(
        (side) => 0.5 + size * Math.min(0.5, (hertz / sampleRate) * 2 ** ((side * octaves) / 2)),
      );
      let total = 0;
      for (let bin = Math.floor(from); bin < to; bin++)
        total += powerAt(bins, bin) * (Math.min(to, bin + 1) - Math.max(from, bin));
      return to > from ? total / (to - from) : powerAt(bins, Math.floor(from));
    });
}

/** {@link BandPowers} for a curve. Each hertz of a band counts alike. */
export function smoothedCurvePowers(curve: Curve, frequenciesHz: readonly number[], octaves: number): number[] {
  const count = Math.max(1, Math.ceil(192 * octaves));
  const ratios = Array.from({ length: count }, (_, step) => 2 ** (octaves * ((step + 0.5) / count - 0.5)));
  const weight = ratios.reduce((total, ratio) => total + ratio);
  return frequenciesHz.map(
    (hertz) => ratios.reduce((total, ratio) => total + ratio * 10 ** (gainDbAt(curve, ratio * hertz) / 10), 0) / weight,
  );
}
