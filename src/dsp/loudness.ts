import type { Steps } from '../common/steps.js';
import { ceilPowerOfTwo } from '../kernels/geometry.js';
import { powerAt, spectrumSteps } from './fft.js';

/** Where speech and music have their loudness. */
const FROM_HZ = 100;
const TO_HZ = 6400;

/** The spectrum is read at least this finely. The taps wrap round one short transform, which leaves those points exact. */
const BIN_HZ = 3;

/** A filter's gain in power for pink noise: the mean of its power over the octaves from 100 Hz to 6.4 kHz. */
export function* pinkPowerSteps(taps: Float32Array, sampleRate: number): Steps<number> {
  const size = ceilPowerOfTwo(sampleRate / BIN_HZ);
  const bins = yield* spectrumSteps(taps, size);
  const [from, to] = [FROM_HZ, Math.min(TO_HZ, 0.45 * sampleRate)].map((hertz) =>
    Math.round((hertz * size) / sampleRate),
  );
  let power = 0;
  let weight = 0;
  for (let bin = from; bin < to; bin++) {
    power += powerAt(bins, bin) / bin;
    weight += 1 / bin;
  }
  return power / weight;
}
