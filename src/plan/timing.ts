import { checkChoice, checkInteger } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { MAX_FFT_SIZE, MAX_LATENCY_FRAMES } from '../common/limits.js';
import type { EngineOptions, Mode } from '../common/types.js';

const MAX_QUANTUM_FRAMES = 2 ** 20;

/** A tick is the engine's step. It is longer than this only for a longer quantum that it divides, in the default mode. */
export const SHORT_TICK_FRAMES = 128;
const LONGEST_TICK_FRAMES = 2 ** 15;

/** What a plan depends on, besides the impulse and its routes. */
export interface PlanOptions extends Pick<EngineOptions, 'mode' | 'fftSize' | 'latencyFrames'> {
  /** The frames in each call of `process`. Default 128. A size that is not a multiple of 32 adds some latency. */
  blockSize?: number | undefined;
}

/** Checked {@link PlanOptions}. */
export interface Timing {
  mode: Mode;
  fftSize: number | undefined;
  quantumFrames: number;
  /** The longest tick that a partitioning may have. */
  tickFrames: number;
  /** The delay that was asked for. */
  latencyFrames: number;
}

export function checkTiming({ mode = 'zero-latency', fftSize, blockSize, latencyFrames = 0 }: PlanOptions): Timing {
  checkChoice('mode', mode, ['zero-latency', 'single-fft']);
  if (fftSize !== undefined && mode !== 'single-fft')
    throw invalidArgument("fftSize is only for mode 'single-fft'. Set that mode, or leave it out.");
  if (fftSize !== undefined && fftSize > MAX_FFT_SIZE)
    throw new ConvolverError('too-large', `fftSize is ${fftSize}, and the limit is 2^26. Use a smaller one.`);
  if (checkInteger('latencyFrames', latencyFrames, 0, MAX_LATENCY_FRAMES) > 0 && mode === 'single-fft')
    throw invalidArgument("latencyFrames is not for mode 'single-fft', whose FFT sets its latency. Leave one out.");
  const quantumFrames = checkInteger('blockSize', blockSize ?? 128, 1, MAX_QUANTUM_FRAMES);
  const evenPart = quantumFrames & -quantumFrames;
  const tickFrames =
    evenPart >= 32
      ? Math.min(evenPart, mode === 'single-fft' ? SHORT_TICK_FRAMES : LONGEST_TICK_FRAMES)
      : Math.min(SHORT_TICK_FRAMES, Math.max(32, 2 ** Math.floor(Math.log2(quantumFrames))));
  return { mode, fftSize, quantumFrames, tickFrames, latencyFrames };
}

/** The delay that is needed where a quantum is not a whole number of ticks. */
export function tickAlignmentFrames({ quantumFrames, tickFrames }: Timing): number {
  return Math.max(0, tickFrames - (quantumFrames & -quantumFrames));
}

/** `remedy` says how to make `what` for another latency. */
export function checkMadeFor(madeFor: number, { latencyFrames }: Timing, what: string, remedy: string): void {
  if (madeFor <= latencyFrames) return;
  throw invalidArgument(
    `${what} for a latencyFrames of ${madeFor}, and this convolver's is ${latencyFrames}. ${remedy} with ${latencyFrames} or less.`,
  );
}
