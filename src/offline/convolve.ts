import { checkChoice, checkInteger, checkOptions } from '../common/checks.js';
import { ConvolverError } from '../common/error.js';
import { MAX_FFT_SIZE } from '../common/limits.js';
import { ceilPowerOfTwo } from '../common/powers-of-two.js';
import type { Taps } from '../common/types.js';
import { checkFftSize, optimalFftSize } from '../plan/operation-count.js';
import { chooseMethod } from './choose.js';
import * as methods from './methods.js';
import { checkSignal, type Samples, type Signal, trimmed } from './signal.js';

const METHODS = {
  direct: methods.direct,
  fft: methods.paddedFft,
  'overlap-save': methods.overlapSave,
  'overlap-add': methods.overlapAdd,
};
const MAX_CIRCULAR_FRAMES = 2 ** 28;

/** The options of {@link convolve}. */
export interface ConvolveOptions {
  /** Default `'auto'`: the quickest for these lengths. */
  method?: 'auto' | 'direct' | 'fft' | 'overlap-save' | 'overlap-add' | undefined;
  /** As SciPy's `mode`: all of it (the default), the middle as long as x, or only where the two overlap fully. */
  size?: 'full' | 'same' | 'valid' | undefined;
}

/**
 * The linear convolution of two whole signals.
 * @example convolve([1, 2, 3], [0, 1, 0.5]); // 0, 1, 2.5, 4, 1.5
 */
export function convolve(x: ArrayLike<number>, h: ArrayLike<number>, options?: ConvolveOptions): Taps {
  checkOptions(options, ['method', 'size']);
  const method = checkChoice('method', options?.method ?? 'auto', [
    'auto',
    'direct',
    'fft',
    'overlap-save',
    'overlap-add',
  ] as const);
  const size = checkChoice('size', options?.size ?? 'full', ['full', 'same', 'valid']);
  const signals = [checkSignal('x', x), checkSignal('h', h)] as const;
  const y = new Float32Array(x.length + h.length - 1);
  const [first, second, part] = withoutZeros(...signals, y);
  const [longer, shorter] = longerFirst(first, second);
  if (method === 'auto') quickest(longer, shorter, part);
  else if (method === 'direct') methods.direct(longer, shorter, part);
  else {
    const fftSize = method === 'fft' ? ceilPowerOfTwo(part.length) : optimalFftSize(shorter.samples.length);
    METHODS[method](longer, shorter, part, checkFits(fftSize));
  }

  if (size === 'full') return y;
  const frames = size === 'same' ? x.length : Math.abs(x.length - h.length) + 1;
  const start = Math.floor((y.length - frames) / 2);
  return y.slice(start, start + frames);
}

/**
 * The circular convolution of any `length` (default: the longer input's), in N log N time. A longer input wraps round.
 * @example circularConvolve([1, 2, 3], [0, 1, 0.5]); // 4, 2.5, 2.5
 */
export function circularConvolve(x: ArrayLike<number>, h: ArrayLike<number>, length?: number): Taps {
  const signals = [checkSignal('x', x), checkSignal('h', h)];
  const frames = checkInteger('length', length ?? Math.max(x.length, h.length), 1, MAX_CIRCULAR_FRAMES);
  const [first, second] = signals.map((signal, index) =>
    signal.samples.length > frames ? checkSignal(index === 0 ? 'x' : 'h', wrap(signal.samples, frames)) : signal,
  );
  // Wrapping the linear result works for every length, primes too, with a power-of-two FFT.
  const linear = new Float64Array(first.samples.length + second.samples.length - 1);
  quickest(...withoutZeros(first, second, linear));
  return new Float32Array(wrap(linear, frames));
}

/** The full convolution by overlap-save. `fftSize` is a power of two; default: the cheapest in 4M..8M for h's M taps. */
export function overlapSave(
  x: ArrayLike<number>,
  h: ArrayLike<number>,
  options?: { fftSize?: number | undefined },
): Taps {
  return inBlocks(methods.overlapSave, x, h, checkOptions(options, ['fftSize']).fftSize);
}

/** The full convolution by overlap-add. `fftSize` is a power of two; default: the cheapest in 4M..8M for h's M taps. */
export function overlapAdd(
  x: ArrayLike<number>,
  h: ArrayLike<number>,
  options?: { fftSize?: number | undefined },
): Taps {
  return inBlocks(methods.overlapAdd, x, h, checkOptions(options, ['fftSize']).fftSize);
}

function inBlocks(
  method: typeof methods.overlapAdd,
  x: ArrayLike<number>,
  h: ArrayLike<number>,
  chosenSize?: number,
): Taps {
  const signals = [checkSignal('x', x), checkSignal('h', h)] as const;
  const fftSize = checkFits(checkFftSize(chosenSize ?? optimalFftSize(h.length), h.length, `${h.length} taps`));
  const frames = x.length + h.length - 1;
  // With a short hop, overlap-add sums many blocks into each output, and float32 would round at every one.
  const y =
    method === methods.overlapAdd && fftSize < 2 * h.length ? new Float64Array(frames) : new Float32Array(frames);
  method(...withoutZeros(...signals, y), fftSize);
  return y instanceof Float32Array ? y : new Float32Array(y);
}

/** Two signals without the zeros at their ends, and the part of their convolution `y` that is left to work out. */
function withoutZeros(x: Signal, h: Signal, y: Samples): [Signal, Signal, Samples] {
  const [a, b] = [trimmed(x), trimmed(h)];
  const start = a.start + b.start;
  return [a, b, y.subarray(start, start + a.samples.length + b.samples.length - 1)];
}

function quickest(x: Signal, h: Signal, y: Samples): void {
  const [longer, shorter] = longerFirst(x, h);
  const { method, fftSize } = chooseMethod(longer.samples.length, shorter.samples.length);
  // The sum is chosen for a long impulse only when no transform is large enough, and would take days.
  if (method === 'direct') checkFits(2 * shorter.samples.length);
  METHODS[method](longer, shorter, y, fftSize);
}

function longerFirst(a: Signal, b: Signal): [Signal, Signal] {
  return a.samples.length >= b.samples.length ? [a, b] : [b, a];
}

function wrap(samples: ArrayLike<number>, frames: number): Float64Array {
  const wrapped = new Float64Array(frames);
  for (let index = 0; index < samples.length; index++) wrapped[index % frames] += samples[index];
  return wrapped;
}

function checkFits(fftSize: number): number {
  if (fftSize <= MAX_FFT_SIZE) return fftSize;
  throw new ConvolverError(
    'too-large',
    `This needs an FFT of ${fftSize} or more, and the limit is 2^26. Use a smaller fftSize, method 'auto', or shorter inputs.`,
  );
}
