import { checkChoice, checkInteger } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { MAX_FFT_SIZE, MAX_LATENCY_FRAMES } from '../common/limits.js';
import type { EngineOptions, Mode } from '../common/types.js';

const MAX_BLOCK_FRAMES = 2 ** 20;

/** The tick of a 128-frame quantum. Where a longer one would add latency, it is the longest. */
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
  blockFrames: number;
  /** The longest tick that a ladder may have. */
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
  const blockFrames = checkInteger('blockSize', blockSize ?? 128, 1, MAX_BLOCK_FRAMES);
  const evenPart = blockFrames & -blockFrames;
  const tickFrames =
    evenPart >= 32
      ? Math.min(evenPart, mode === 'single-fft' ? SHORT_TICK_FRAMES : LONGEST_TICK_FRAMES)
      : Math.min(SHORT_TICK_FRAMES, Math.max(32, 2 ** Math.floor(Math.log2(blockFrames))));
  return { mode, fftSize, blockFrames, tickFrames, latencyFrames };
}

/** The delay that comes of fitting blocks to ticks. */
export function fittingFrames({ blockFrames, tickFrames }: Timing): number {
  return Math.max(0, tickFrames - (blockFrames & -blockFrames));
}

/** `remedy` says how to make `what` for another latency. */
export function checkMadeFor(madeFor: number, { latencyFrames }: Timing, what: string, remedy: string): void {
  if (madeFor <= latencyFrames) return;
  throw invalidArgument(
    `${what} for a latencyFrames of ${madeFor}, and this convolver's is ${latencyFrames}. ${remedy} with ${latencyFrames} or less.`,
  );
}
