import { checkOptions, checkTapCount } from '../common/checks.js';
import { ConvolverError } from '../common/error.js';
import { MAX_PLAN_BYTES, MAX_TAPS } from '../common/limits.js';
import { ceilPowerOfTwo } from '../common/powers-of-two.js';
import type { Mode, Plan, Route } from '../common/types.js';
import {
  edgeFramesOf,
  type FilterLayout,
  type FilterStage,
  layOutFilter,
  layOutSpectra,
  type RingSize,
  ringSize,
  ringSizeFor,
  type SpectraLayout,
} from './layout.js';
import { optimalFftSize } from './operation-count.js';
import {
  largestHop,
  partitionedStages,
  routesIn,
  singleFftStage,
  stageDelay,
  timeSingleFft,
  timeStage,
} from './partitioning.js';
import { type Routing, resolveRouting, used } from './routes.js';
import { channelsOf, denseSummary, extent, type TapSummary } from './tap-summary.js';
import { checkTiming, type PlanOptions, type Timing, tickAlignmentFrames } from './timing.js';

const RESAMPLING_MARGIN_FRAMES = 1024;

/** A tick that is longer than both this and half of the impulse costs more for each frame, not less. */
const CHEAPEST_TICK_FRAMES = 2048;

/** An impulse's spectra on given routes: all that can be known before a tap is transformed. */
export interface FilterPlan extends Routing {
  plan: Plan;
  spectra: SpectraLayout;
  stages: FilterStage[];
  layout: FilterLayout;
  ring: RingSize;
  /** Stages delay by whole ticks. A queue after them adds the rest of the delay. */
  queueFrames: number;
  /** The part of the impulse's lead-in that does not fit in the latency. */
  leadInFrames: number;
  tailFrames: number;
  /** The history that a crossfade to it waits for. */
  minHistoryFrames: number;
}

/**
 * How the engine would run one route of `taps` taps, none of them zero.
 * @example planConvolution(48000, { mode: 'single-fft' }).stages[0].fftSize; // 262144
 */
export function planConvolution(taps: number, options?: PlanOptions): Plan {
  const timing = checkTiming(checkOptions(options, ['mode', 'fftSize', 'blockSize', 'latencyFrames']));
  const routing = resolveRouting(1, 1, 1);
  return planFilter(planSpectra(denseSummary(taps, 1), routing.routes, timing), routing, timing).plan;
}

/** Chooses the partitioning that is cheapest on `routes`, and lays out the channels that they use. */
export function planSpectra(
  summary: TapSummary,
  routes: readonly Route[],
  timing: Timing,
  leadInFrames = 0,
): SpectraLayout {
  const { mode, fftSize } = timing;
  const { taps } = summary;
  checkTapCount(taps);
  const routed = new Set(used(routesIn({ channels: channelsOf(summary.spans) }, routes), 'channel'));
  const spans = summary.spans.filter(({ channel }) => routed.has(channel));
  const { from, to } = extent(spans);
  const tickFrames = Math.min(timing.tickFrames, ceilPowerOfTwo(Math.max(CHEAPEST_TICK_FRAMES, (to - from) / 2)));
  const spareFrames = Math.max(0, timing.latencyFrames - tickAlignmentFrames(timing) - leadInFrames);
  const stages =
    mode === 'single-fft'
      ? [singleFftStage({ taps, spans }, tickFrames, fftSize)]
      : partitionedStages({ taps, spans }, tickFrames, spareFrames - (spareFrames % tickFrames), routes);
  return layOutSpectra({ mode, taps, tickFrames, stages }, summary);
}

/** Spectra that are made before their routes are known. Any routes can use them, and the usual ones cost least. */
export function planSharedSpectra(
  summary: TapSummary,
  channelCount: number,
  timing: Timing,
  leadInFrames = 0,
): SpectraLayout {
  const routes = Array.from({ length: Math.max(2, channelCount) }, (_, index) => ({
    input: channelCount > 2 ? index >> 1 : index,
    output: index & 1,
    channel: index % channelCount,
  }));
  const layout = planSpectra(summary, routes, timing, leadInFrames);
  checkMemory(layout.floatCount, timing.mode);
  return layout;
}

/** The least size of a history on which any impulse of up to `frames` frames can catch up. */
export function minRingFor(
  frames: number,
  inputs: number,
  { mode, fftSize, quantumFrames, tickFrames, latencyFrames }: Timing,
): RingSize | undefined {
  if (frames === 0) return undefined;
  if (frames > MAX_TAPS) {
    throw new ConvolverError(
      'too-large',
      `The history would have ${frames} frames, and the limit is 2^23. Ask for less.`,
    );
  }
  // Resampling makes an impulse a little longer than its seconds.
  const taps = frames + RESAMPLING_MARGIN_FRAMES;
  const isSingle = mode === 'single-fft';
  // One large transform reads its whole window, and spreads its work over at most a quarter of that.
  const reach = isSingle ? 1.25 * (fftSize ?? optimalFftSize(taps)) + tickFrames : taps + latencyFrames;
  checkMemory(inputs * reach, mode);
  const ringFrames = reach + quantumFrames + 2 * tickFrames + edgeFramesOf(mode);
  return ringSize(ringFrames, isSingle ? tickFrames : largestHop(reach, tickFrames));
}

/** The latency that was asked for absorbs the impulse's lead-in and the alignment to ticks, as far as it can. */
export function planFilter(spectra: SpectraLayout, routing: Routing, timing: Timing, leadInFrames = 0): FilterPlan {
  const { mode, tickFrames, taps } = spectra;
  const [first] = spectra.stages;
  const single = mode === 'single-fft' ? timeSingleFft(first, tickFrames, routing.routes) : undefined;
  const stageFrames = single
    ? stageDelay({ ...first, ...single }, tickFrames)
    : Math.max(0, ...spectra.stages.map(({ hop, offset }) => hop - tickFrames - offset));
  const minFrames = tickAlignmentFrames(timing) + stageFrames;
  const latencyFrames = Math.max(timing.latencyFrames, minFrames);
  const delayFrames = Math.max(timing.latencyFrames - leadInFrames, minFrames);
  const queueFrames = tickAlignmentFrames(timing) + ((delayFrames - minFrames) % tickFrames);
  const tailFrames = delayFrames + taps - 1;

  const stages = spectra.stages.map((stage) => ({
    ...stage,
    ...(single ?? timeStage(stage, stage.offset + delayFrames - queueFrames, tickFrames)),
    routes: routesIn(stage, routing.routes),
  }));
  const layout = layOutFilter(stages, routing.outputs, queueFrames && timing.quantumFrames + queueFrames);
  const ring = ringSizeFor(stages, tailFrames, timing);
  const plan = {
    mode,
    latencyFrames,
    bytes: 4 * (spectra.floatCount + layout.floatCount + routing.inputs * ring.frames),
    stages: stages.map(({ fftSize, hop, partitions, offset }) => ({ fftSize, hop, partitions, offset })),
  };
  const frames = { queueFrames, tailFrames, leadInFrames: delayFrames + leadInFrames - latencyFrames };
  // With less history, the filter's strongest tap would meet silence, and a crossfade would leave a gap.
  const minHistoryFrames = single ? tailFrames : delayFrames + Math.max(spectra.peakFrame, leadInFrames);
  return { ...routing, ...frames, minHistoryFrames, plan, spectra, stages, layout, ring };
}

/** As {@link planFilter}, for a filter that is to be built. */
export function planFilterWithinLimit(
  spectra: SpectraLayout,
  routing: Routing,
  timing: Timing,
  leadInFrames = 0,
): FilterPlan {
  const planned = planFilter(spectra, routing, timing, leadInFrames);
  checkMemory(spectra.floatCount + planned.layout.floatCount, timing.mode);
  return planned;
}

/** Refuses early if even the least that spectra and delay lines could take is past the memory limit. */
export function checkFeasible(taps: number, routes: readonly Route[], { mode, fftSize, tickFrames }: Timing): void {
  checkTapCount(taps);
  const floats = mode === 'single-fft' ? singleFftStage({ taps, spans: [] }, tickFrames, fftSize).fftSize : 2 * taps;
  checkMemory(floats * (used(routes, 'channel').length + used(routes, 'input').length), mode);
}

function checkMemory(floatCount: number, mode: Mode): void {
  if (4 * floatCount <= MAX_PLAN_BYTES) return;
  throw new ConvolverError(
    'too-large',
    `This needs at least ${Math.ceil(floatCount / 2 ** 18)} MiB, and the limit is 1 GiB. Use a shorter impulse or fewer channels${mode === 'single-fft' ? ", a smaller fftSize, or mode 'zero-latency'" : ''}.`,
  );
}
