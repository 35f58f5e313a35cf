import { MAX_FFT_SIZE } from '../common/limits.js';
import { ceilPowerOfTwo } from '../common/powers-of-two.js';

/** A method with its FFT size, and its modelled time. */
export interface Choice {
  method: 'direct' | 'fft' | 'overlap-save' | 'overlap-add';
  fftSize: number;
  nanoseconds: number;
}

// Nanoseconds on an AMD Zen 3 core. Only their ratios matter.
const PER_PRODUCT = 1.3;
const PER_DIRECT_OUTPUT = 2;
const SETUP = 1000;
const SETUP_PER_FRAME = 2;
const PER_WINDOW = 200;
const PER_FRAME_ADDED = 1.5;

/** A transform, with the copying around it. Past the cache, each pass waits for memory. */
function transformCost(fftSize: number): number {
  const size = Math.max(32, fftSize);
  return size * (0.3 + Math.log2(size) * (size > 2 ** 17 ? 0.13 : 0.1));
}

/** The quickest way to convolve a longer signal with a shorter one, by a model of the time that each takes. */
export function chooseMethod(longer: number, shorter: number): Choice {
  const outputs = longer + shorter - 1;
  let best: Choice = {
    method: 'direct',
    fftSize: 0,
    nanoseconds: longer * shorter * PER_PRODUCT + outputs * PER_DIRECT_OUTPUT,
  };
  if (best.nanoseconds < SETUP) return best;

  const consider = (method: Choice['method'], fftSize: number, windows: number, framesAdded: number): void => {
    const setup = SETUP + SETUP_PER_FRAME * fftSize + transformCost(fftSize);
    const nanoseconds = setup + windows * (PER_WINDOW + 2.2 * transformCost(fftSize)) + framesAdded * PER_FRAME_ADDED;
    if (nanoseconds < best.nanoseconds && fftSize <= MAX_FFT_SIZE) best = { method, fftSize, nanoseconds };
  };
  const whole = ceilPowerOfTwo(outputs);
  consider('fft', whole, 1, 0);
  for (let fftSize = ceilPowerOfTwo(shorter * 1.25); fftSize < whole; fftSize *= 2) {
    const hop = fftSize - shorter + 1;
    const blocks = Math.ceil(longer / hop);
    consider('overlap-save', fftSize, Math.ceil(outputs / hop), 0);
    consider('overlap-add', fftSize, blocks, (blocks - 1) * shorter);
  }
  return best;
}
