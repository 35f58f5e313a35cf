import { checkChoice, checkInteger, checkTapCount } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { MAX_FFT_SIZE, MAX_PLAN_BYTES } from '../common/limits.js';
import type { Mode, Plan } from '../common/types.js';
import { singleFftStage, stageDelay, zeroLatencyStages } from './ladder.js';
import { type Layout, layOut } from './layout.js';
import { type Routing, resolveRouting } from './routes.js';

const MAX_BLOCK_FRAMES = 2 ** 20;

/** What a plan depends on, besides the impulse and its routes. */
export interface PlanOptions {
  /** Default `'zero-latency'`. */
  mode?: Mode;
  /** For `single-fft` only: a power of two. Default: the cheapest in 4M..8M for M taps, and at least 256. */
  fftSize?: number;
  /** The frames in each call of `process`. Default 128. A size that is not a multiple of 32 adds some latency. */
  blockSize?: number;
}

/** A plan with its routes and its memory laid out. Plain data, so it can be sent to the audio thread. */
export interface CompiledPlan extends Routing {
  plan: Plan;
  layout: Layout;
  taps: number;
  blockFrames: number;
  tickFrames: number;
  /** The part of the latency that comes of fitting blocks to ticks. */
  bufferFrames: number;
}

/**
 * How the engine would run one route of `taps` taps.
 * @example planConvolution(48000, { mode: 'single-fft' }).stages[0].fftSize; // 262144
 */
export function planConvolution(taps: number, options?: PlanOptions): Plan {
  return compilePlan(taps, resolveRouting(1, 1, 1), options ?? {}).plan;
}

/** Checks the options that do not depend on an impulse, and returns the mode. */
function checkPlanOptions({ mode = 'zero-latency', fftSize }: PlanOptions): Mode {
  checkChoice('mode', mode, ['zero-latency', 'single-fft']);
  if (fftSize !== undefined) {
    if (mode !== 'single-fft')
      throw invalidArgument("fftSize is only for mode 'single-fft'. Set that mode, or leave it out.");
    if (fftSize > MAX_FFT_SIZE)
      throw new ConvolverError('too-large', `fftSize is ${fftSize}, and the limit is 2^26. Use a smaller one.`);
  }
  return mode;
}

/** Only whole-file rendering raises `largestTick`: long ticks cost less in total, but come as a burst. */
export function compilePlan(taps: number, routing: Routing, options: PlanOptions, largestTick = 128): CompiledPlan {
  checkTapCount(taps);
  const mode = checkPlanOptions(options);
  const blockFrames = checkInteger('blockSize', options.blockSize ?? 128, 1, MAX_BLOCK_FRAMES);
  const evenPart = blockFrames & -blockFrames;
  const tickFrames = Math.min(
    largestTick,
    evenPart >= 32 ? evenPart : Math.max(32, 2 ** Math.floor(Math.log2(blockFrames))),
  );
  const bufferFrames = Math.max(0, tickFrames - evenPart);

  const choices =
    mode === 'single-fft'
      ? [singleFftStage(taps, tickFrames, routing.routes, options.fftSize)]
      : zeroLatencyStages(taps, tickFrames, routing.routes);
  const layout = layOut(choices, routing, blockFrames, tickFrames);
  const plan = {
    mode,
    latencyFrames: bufferFrames + stageDelay(choices[0], tickFrames),
    bytes: 4 * layout.totalFloats,
    stages: choices.map(({ fftSize, hop, partitions, offset }) => ({ fftSize, hop, partitions, offset })),
  };
  return { ...routing, plan, layout, taps, blockFrames, tickFrames, bufferFrames };
}

/** Returns `design` if its memory is within the limit. */
export function checkPlanFits(design: CompiledPlan): CompiledPlan {
  const { bytes, mode } = design.plan;
  if (bytes <= MAX_PLAN_BYTES) return design;
  throw new ConvolverError(
    'too-large',
    `This convolver needs ${Math.ceil(bytes / 2 ** 20)} MiB (plan.bytes), and the limit is 1 GiB. Use a shorter impulse or fewer channels${mode === 'single-fft' ? ", a smaller fftSize, or mode 'zero-latency'" : ''}.`,
  );
}
