import { runNow } from '../common/steps.js';
import { ceilPowerOfTwo } from '../kernels/geometry.js';
import { powerAt, spectrumSteps } from './fft.js';

/** The mean power of a filter in a band of `octaves` around each of some frequencies. */
export function smoothedPowers(
  taps: Float32Array,
  sampleRate: number,
  frequenciesHz: readonly number[],
  octaves: number,
): number[] {
  // Bins about a hertz apart resolve the bass of even a short filter.
  const size = ceilPowerOfTwo(Math.max(2 * taps.length, sampleRate));
  const bins = runNow(spectrumSteps(taps, size));
  return frequenciesHz.map((hertz) => {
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
