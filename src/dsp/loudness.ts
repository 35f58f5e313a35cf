import { ceilPowerOfTwo } from '../common/powers-of-two.js';
import type { Steps } from '../common/steps.js';
import { powerAt, spectrumSteps } from './fft.js';

/** Where speech and music have their loudness, and all that is heard. */
const MIDDLE_HZ = [100, 6400];
const WIDE_HZ = [20, 20_000];

/** The spectrum is read at least this finely. The taps wrap round one short transform, which leaves those points exact. */
const BIN_HZ = 3;

/** A filter's gains in power for pink noise: the mean of its power over the octaves of each band. */
export function* pinkPowerSteps(taps: Float32Array, sampleRate: number): Steps<{ middle: number; wide: number }> {
  const size = ceilPowerOfTwo(sampleRate / BIN_HZ);
  const bins = yield* spectrumSteps(taps, size);
  const [middle, wide] = [MIDDLE_HZ, WIDE_HZ].map((band) => {
    const [from, to] = band.map((hertz) => Math.round(Math.min(0.45, hertz / sampleRate) * size));
    return meanPower(bins, from, to);
  });
  return { middle, wide };
}

function meanPower(bins: Float64Array, from: number, to: number): number {
  let power = 0;
  let weight = 0;
  for (let bin = from; bin < to; bin++) {
    power += powerAt(bins, bin) / bin;
    weight += 1 / bin;
  }
  return power / weight;
}
