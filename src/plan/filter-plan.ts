import { checkChoice, checkInteger, checkOptions, checkTapCount } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { MAX_FFT_SIZE, MAX_PLAN_BYTES, MAX_TAPS } from '../common/limits.js';
import type { Mode, Plan, Route } from '../common/types.js';
import { type Ladder, largestHop, singleFftStage, stageDelay, zeroLatencyStages } from './ladder.js';
import {
  type FilterLayout,
  layOutFilter,
  layOutSpectra,
  type RingSize,
  ringSize,
  ringSizeFor,
  type SpectraLayout,
} from './layout.js';
import { type Routing, resolveRouting, used } from './routes.js';

const MAX_BLOCK_FRAMES = 2 ** 20;
const RESAMPLING_MARGIN_FRAMES = 1024;

/** What a plan depends on, besides the impulse and its routes. */
export interface PlanOptions {
  /** Default `'zero-latency'`. */
  mode?: Mode;
  /** For `single-fft` only: a power of two. Default: the cheapest in 4M..8M for M taps, and at least 256. */
  fftSize?: number;
  /** The frames in each call of `process`. Default 128. A size that is not a multiple of 32 adds some latency. */
  blockSize?: number;
}

/** Checked {@link PlanOptions}. */
export interface Timing {
  mode: Mode;
  fftSize: number | undefined;
  blockFrames: number;
  tickFrames: number;
}

/** An impulse's spectra on given routes: all that can be known before a tap is transformed. */
export interface FilterPlan extends Routing {
  plan: Plan;
  spectra: SpectraLayout;
  layout: FilterLayout;
  ring: RingSize;
  /** The part of the latency that comes of fitting blocks to ticks. */
  queueFrames: number;
  tailFrames: number;
}

/**
 * How the engine would run one route of `taps` taps.
 * @example planConvolution(48000, { mode: 'single-fft' }).stages[0].fftSize; // 262144
 */
export function planConvolution(taps: number, options?: PlanOptions): Plan {
  const timing = checkTiming(checkOptions(options, 'zero-latency'));
  const routing = resolveRouting(1, 1, 1);
  return planFilter(planSpectra(taps, routing.routes, timing), routing, timing).plan;
}

/** Only whole-file rendering raises `largestTick`: long ticks cost less in total, but come as a burst. */
export function checkTiming({ mode = 'zero-latency', fftSize, blockSize }: PlanOptions, largestTick = 128): Timing {
  checkChoice('mode', mode, ['zero-latency', 'single-fft']);
  if (fftSize !== undefined && mode !== 'single-fft')
    throw invalidArgument("fftSize is only for mode 'single-fft'. Set that mode, or leave it out.");
  if (fftSize !== undefined && fftSize > MAX_FFT_SIZE)
    throw new ConvolverError('too-large', `fftSize is ${fftSize}, and the limit is 2^26. Use a smaller one.`);
  const blockFrames = checkInteger('blockSize', blockSize ?? 128, 1, MAX_BLOCK_FRAMES);
  const evenPart = blockFrames & -blockFrames;
  const tickFrames = Math.min(
    largestTick,
    evenPart >= 32 ? evenPart : Math.max(32, 2 ** Math.floor(Math.log2(blockFrames))),
  );
  return { mode, fftSize, blockFrames, tickFrames };
}

/** Chooses the ladder that is cheapest on `routes`, and lays out the channels that they use. */
export function planSpectra(
  taps: number,
  routes: readonly Route[],
  { mode, fftSize, tickFrames }: Timing,
  channels = used(routes, 'channel'),
): SpectraLayout {
  checkTapCount(taps);
  const stages =
    mode === 'single-fft'
      ? [singleFftStage(taps, tickFrames, routes, fftSize)]
      : zeroLatencyStages(taps, tickFrames, routes);
  const ladder: Ladder = { mode, taps, tickFrames, stages };
  return layOutSpectra(ladder, channels);
}

/** Spectra that are made before their routes are known. Any routes can use them, and the usual ones cost least. */
export function planSharedSpectra(taps: number, channelCount: number, timing: Timing): SpectraLayout {
  const channels = Array.from({ length: channelCount }, (_, channel) => channel);
  const routes = (channelCount === 1 ? [0, 1] : channels).map((index) => ({
    input: channelCount > 2 ? index >> 1 : index,
    output: index & 1,
    channel: index % channelCount,
  }));
  const layout = planSpectra(taps, routes, timing, channels);
  checkMemory(layout.floatCount, timing.mode);
  return layout;
}

/** The least size of a history that has to remember `frames` frames. Only `zero-latency` has a use for that. */
export function leastRingFor(
  frames: number,
  inputs: number,
  { mode, blockFrames, tickFrames }: Timing,
): RingSize | undefined {
  if (frames === 0 || mode !== 'zero-latency') return undefined;
  if (frames > MAX_TAPS) {
    throw new ConvolverError(
      'too-large',
      `The history would have ${frames} frames, and the limit is 2^23. Ask for less.`,
    );
  }
  checkMemory(inputs * frames, mode);
  // Resampling makes an impulse a little longer than its seconds.
  const reach = frames + RESAMPLING_MARGIN_FRAMES;
  return ringSize(reach + blockFrames + 2 * tickFrames, largestHop(reach, tickFrames));
}

export function planFilter(spectra: SpectraLayout, routing: Routing, { blockFrames }: Timing): FilterPlan {
  const { mode, stages, tickFrames, taps } = spectra;
  const queueFrames = Math.max(0, tickFrames - (blockFrames & -blockFrames));
  const latencyFrames = queueFrames + stageDelay(stages[0], tickFrames);
  const tailFrames = latencyFrames + taps - 1;
  const layout = layOutFilter(spectra, routing, blockFrames);
  const ring = ringSizeFor(spectra, tailFrames, blockFrames);
  const plan = {
    mode,
    latencyFrames,
    bytes: 4 * (spectra.floatCount + layout.floatCount + routing.inputs * ring.frames),
    stages: stages.map(({ fftSize, hop, partitions, offset }) => ({ fftSize, hop, partitions, offset })),
  };
  return { ...routing, plan, spectra, layout, ring, queueFrames, tailFrames };
}

/** As {@link planFilter}, for a filter that is to be built. */
export function planFittingFilter(spectra: SpectraLayout, routing: Routing, timing: Timing): FilterPlan {
  const planned = planFilter(spectra, routing, timing);
  checkMemory(spectra.floatCount + planned.layout.floatCount, timing.mode);
  return planned;
}

/** Refuses at once what no plan could fit, from the least that the spectra and the delay lines take. */
export function checkFeasible(taps: number, routes: readonly Route[], { mode, fftSize, tickFrames }: Timing): void {
  checkTapCount(taps);
  const floats = mode === 'single-fft' ? singleFftStage(taps, tickFrames, routes, fftSize).fftSize : 2 * taps;
  checkMemory(floats * (used(routes, 'channel').length + used(routes, 'input').length), mode);
}

function checkMemory(floatCount: number, mode: Mode): void {
  if (4 * floatCount <= MAX_PLAN_BYTES) return;
  throw new ConvolverError(
    'too-large',
    `This needs at least ${Math.ceil(floatCount / 2 ** 18)} MiB, and the limit is 1 GiB. Use a shorter impulse or fewer channels${mode === 'single-fft' ? ", a smaller fftSize, or mode 'zero-latency'" : ''}.`,
  );
}
