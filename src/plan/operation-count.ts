import { checkChoice, checkInteger, checkOptions, shown } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { ceilPowerOfTwo } from '../common/powers-of-two.js';

const METHODS = [
  'circular-direct',
  'circular-fft',
  'circular-fft-cached',
  'direct',
  'overlap-save',
  'overlap-add',
] as const;

/** Counts are pure arithmetic, so they go far past what the engine can hold. */
const MAX_COUNTED = 2 ** 40;

/** What {@link operationCount} is asked about. */
export interface OperationQuery {
  /** The circular methods are counted in total, the others per output. */
  method: (typeof METHODS)[number];
  /** M, the impulse's length. */
  taps?: number | undefined;
  /** N. Default: `taps` for the circular methods, and `optimalFftSize(taps)` for the block methods. */
  fftSize?: number | undefined;
}

/**
 * The textbook count of complex operations, with a radix-2 FFT.
 * @example operationCount({ method: 'overlap-save', taps: 512, fftSize: 4096 }).multiplies; // 14.853
 */
export function operationCount(query: OperationQuery): { multiplies: number; adds: number } {
  checkOptions(query, ['method', 'taps', 'fftSize']);
  const method = checkChoice('method', query?.method, METHODS);
  if (method === 'circular-direct' || method === 'circular-fft' || method === 'circular-fft-cached') {
    const size = checkInteger('fftSize', query.fftSize ?? (query.taps as number), 1, MAX_COUNTED);
    if (method === 'circular-direct') return { multiplies: size * size, adds: size * (size - 1) };
    const butterflies = ((method === 'circular-fft' ? 3 : 2) * size * Math.log2(size)) / 2;
    return { multiplies: size + butterflies, adds: 2 * butterflies };
  }
  const taps = checkInteger('taps', query.taps as number, 1, MAX_COUNTED);
  if (method === 'direct') return { multiplies: taps, adds: taps - 1 };
  const size = checkFftSize(query.fftSize ?? optimalFftSize(taps), taps, `${taps} taps`);
  const overlapAdds = method === 'overlap-add' ? taps - 1 : 0;
  return {
    multiplies: blockMultiplies(taps, size),
    adds: (2 * size * Math.log2(size) + overlapAdds) / (size - taps + 1),
  };
}

/**
 * The power of two in 4M..8M that costs overlap-save the fewest multiplies, for M taps.
 * With `unbounded`, the cheapest of all powers of two.
 * @example optimalFftSize(512); // 4096
 */
export function optimalFftSize(taps: number, options?: { unbounded?: boolean | undefined }): number {
  checkInteger('taps', taps, 1, MAX_COUNTED);
  const { unbounded } = checkOptions(options, ['unbounded']);
  let size = ceilPowerOfTwo(unbounded ? taps : 4 * taps);
  // The cost falls to one minimum and then rises.
  while ((unbounded || size <= 4 * taps) && blockMultiplies(taps, 2 * size) < blockMultiplies(taps, size)) size *= 2;
  return size;
}

function blockMultiplies(taps: number, fftSize: number): number {
  return (fftSize * (Math.log2(fftSize) + 1)) / (fftSize - taps + 1);
}

/** Returns `fftSize` if it is a power of two of at least `frames`, which is the size of `contents`. */
export function checkFftSize(fftSize: number, frames: number, contents: string): number {
  const advice = `Use a power of two from ${ceilPowerOfTwo(frames)} up, or leave it out.`;
  if (!Number.isSafeInteger(fftSize) || fftSize !== ceilPowerOfTwo(fftSize)) {
    throw invalidArgument(`fftSize is ${shown(fftSize)}. ${advice}`);
  }
  if (fftSize < frames) throw invalidArgument(`fftSize ${fftSize} cannot hold ${contents}. ${advice}`);
  return fftSize;
}
