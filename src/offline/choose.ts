import { ceilPowerOfTwo } from '../kernels/geometry.js';

/** A method with its FFT size, and its modelled time. */
export interface Choice {
  method: 'direct' | 'fft' | 'overlap-save' | 'overlap-add';
  fftSize: number;
  nanoseconds: number;
}

/** The largest transform: with its spectrum and twiddles it takes 800 MB. */
export const MAX_FFT_SIZE = 2 ** 26;

// Nanoseconds on the benchmark's machine.
const DIRECT_PER_PRODUCT = 1.2;
const DIRECT_PER_OUTPUT = 3;
const SETUP = 3000;
const SETUP_PER_FRAME = 3;
const PER_WINDOW = 150;
const PER_FRAME_COPIED = 1.5;

function transformCost(fftSize: number): number {
  const size = Math.max(32, fftSize);
  // Past the cache, each pass waits for memory.
  return size * Math.log2(size) * (size > 2 ** 18 ? 0.2 : 0.1);
}

function blockCost(windows: number, fftSize: number, framesCopied: number): number {
  const setup = SETUP + SETUP_PER_FRAME * fftSize + transformCost(fftSize);
  return setup + windows * (PER_WINDOW + 2.2 * transformCost(fftSize)) + framesCopied * PER_FRAME_COPIED;
}

/** The quickest way to convolve a longer signal with a shorter one, by a model of the time that each takes. */
export function chooseMethod(longer: number, shorter: number): Choice {
  const outputs = longer + shorter - 1;
  let best: Choice = {
    method: 'direct',
    fftSize: 0,
    nanoseconds: longer * shorter * DIRECT_PER_PRODUCT + outputs * DIRECT_PER_OUTPUT,
  };
  const whole = ceilPowerOfTwo(outputs);
  for (let fftSize = ceilPowerOfTwo(shorter); fftSize <= Math.min(whole, MAX_FFT_SIZE); fftSize *= 2) {
    const hop = fftSize - shorter + 1;
    // Overlap-add never needs more windows than overlap-save, but tiny hops would pile rounding on each output.
    if (fftSize < whole && hop < fftSize / 4) continue;
    const windows = Math.ceil(longer / hop);
    const nanoseconds = blockCost(windows, fftSize, longer + Math.min(windows * fftSize, outputs + windows * shorter));
    if (nanoseconds < best.nanoseconds)
      best = { method: fftSize === whole ? 'fft' : 'overlap-add', fftSize, nanoseconds };
  }
  return best;
}
