// How an impulse is cut into stages, and when each must deliver. A stage is a run of partitions of one size, its hop.
// It takes in a block of one hop at a time, and spreads the work on that block over several ticks.

import type { Mode, Route } from '../common/types.js';
import { checkFftSize, optimalFftSize } from './operation-count.js';
import { used } from './routes.js';
import { blockTasks, type StageSize, TASK_SCOPES, totalCost } from './schedule.js';
import { channelsOf, clip, extent, type Span, type TapSummary } from './tap-summary.js';

export interface Stage extends StageSize {
  /** The first tap that the stage covers. */
  offset: number;
  /** The channels that are not all zero in it. */
  channels: number[];
}

/** When a stage works. */
export interface StageTiming {
  /** How many ticks each block's work is spread over. */
  spreadTicks: number;
  /** A stage that would deliver too soon even at its widest spread reads its input this much later. */
  delayFrames: number;
}

/** An impulse's stages, with rising hops. There is at least one. */
export interface Partitioning {
  mode: Mode;
  taps: number;
  tickFrames: number;
  stages: Stage[];
}

/** The least FFT that holds a 128-frame quantum and an impulse. */
const MIN_SINGLE_FFT_SIZE = 256;

/** The modelled nanoseconds that one tick of `single-fft` aims to stay under. */
const LIGHT_TICK_COST = 50_000;

/** The most modelled nanoseconds per frame that a first stage may take during a burst: 4% of the time at 48 kHz. */
const BURST_COST_PER_FRAME = 800;

const ONE_ROUTE: Route[] = [{ input: 0, output: 0, channel: 0 }];

/** The frames between an input and its first effect on a stage's output: a hop to fill, and the spread to work. */
export function stageDelay({ hop, spreadTicks, delayFrames }: StageSize & StageTiming, tickFrames: number): number {
  return hop + (spreadTicks - 2) * tickFrames + delayFrames;
}

/** The timing with which a stage delivers `frames` after its input, with its work spread as widely as possible. */
export function timeStage({ hop }: StageSize, frames: number, tickFrames: number): StageTiming {
  const spreadTicks = Math.min(hop / tickFrames, (frames - hop) / tickFrames + 2);
  return { spreadTicks, delayFrames: frames - hop - (spreadTicks - 2) * tickFrames };
}

/** A stage's buffers grow with its hop. This bound keeps an engine under six times the size of its impulse. */
export function largestHop(taps: number, tickFrames: number): number {
  let hop = tickFrames;
  while (16 * hop <= taps) hop *= 2;
  return hop;
}

/** The routes that have work to do in a stage. */
export function routesIn<Kind extends Route>({ channels }: Pick<Stage, 'channels'>, routes: readonly Kind[]): Kind[] {
  const sounding = new Set(channels);
  return routes.filter(({ channel, gain }) => gain !== 0 && sounding.has(channel));
}

interface Candidate {
  /** Modelled nanoseconds for each frame. */
  cost: number;
  stages: Stage[];
}

/**
 * The cheapest stages whose latency is at most `latencyFrames`, which is whole ticks.
 *
 * - A first hop of H needs H minus one tick of latency, or as many leading zeros.
 * - A later stage with a hop of B starts 2 (B - H) taps after the first. That lets it spread its work over its whole hop.
 * - If H is longer than a tick, the first stage works in bursts anyway. The later stages then start H taps earlier, which
 *   saves a partition.
 */
export function partitionedStages(
  { taps, spans }: Pick<TapSummary, 'taps' | 'spans'>,
  tickFrames: number,
  latencyFrames: number,
  routes: readonly Route[],
): Stage[] {
  if (spans.length === 0) return [{ fftSize: 2 * tickFrames, hop: tickFrames, partitions: 1, offset: 0, channels: [] }];
  const { from, to: end } = extent(spans);
  const start = from - (from % tickFrames);
  const longest = largestHop(taps, tickFrames);

  const cheapestWith = (firstHop: number): Candidate => {
    const isEarly = (hop: number): boolean => firstHop > tickFrames && hop > firstHop;
    const offsetOf = (hop: number): number => start + 2 * (hop - firstHop) - (isEarly(hop) ? firstHop : 0);
    const cheapestFrom = new Map<number, Candidate>();
    for (let hop = Math.max(longest, firstHop); hop >= firstHop; hop /= 2) {
      // An early hop of 2 H would have one tick for all its work.
      if (offsetOf(hop) >= end || (isEarly(hop) && hop === 2 * firstHop)) continue;
      const upTo = (last: number): Candidate => {
        const run = oneStage(clip(spans, offsetOf(hop), last), hop, offsetOf(hop), routes);
        const isTooHeavy = hop === firstHop && run.stages.some((stage) => isBurst(stage, run.cost));
        return isTooHeavy ? { ...run, cost: Infinity } : run;
      };
      let best = upTo(end);
      for (const [nextHop, rest] of cheapestFrom) {
        const { cost, stages } = upTo(offsetOf(nextHop));
        if (cost + rest.cost < best.cost) best = { cost: cost + rest.cost, stages: [...stages, ...rest.stages] };
      }
      cheapestFrom.set(hop, best);
    }
    return cheapestFrom.get(firstHop) as Candidate;
  };
  const isBurst = (stage: Stage, costPerFrame: number): boolean => {
    const spreadFrames = timeStage(stage, stage.offset + latencyFrames, tickFrames).spreadTicks * tickFrames;
    return 2 * spreadFrames < stage.hop && costPerFrame * stage.hop > BURST_COST_PER_FRAME * spreadFrames;
  };

  let best = cheapestWith(tickFrames);
  const longestFirst = Math.min(start + latencyFrames + tickFrames, Math.max(longest, latencyFrames + tickFrames));
  for (let firstHop = 2 * tickFrames; firstHop <= longestFirst; firstHop *= 2) {
    const run = cheapestWith(firstHop);
    if (run.cost < best.cost) best = run;
  }
  return best.stages;
}

/** The stage that covers these spans, with its partitions aligned to `origin`. With no spans there is no stage. */
function oneStage(spans: readonly Span[], hop: number, origin: number, routes: readonly Route[]): Candidate {
  if (spans.length === 0) return { cost: 0, stages: [] };
  const { from, to } = extent(spans);
  const offset = from - ((from - origin) % hop);
  const partitions = Math.ceil((to - offset) / hop);
  const stage = { fftSize: 2 * hop, hop, partitions, offset, channels: channelsOf(spans) };
  return { cost: blockCost(stage, routesIn(stage, routes)) / hop, stages: [stage] };
}

/** One stage of one partition. Trailing zeros count towards its size, so impulses that are padded to one length have one latency. */
export function singleFftStage(
  { taps, spans }: Pick<TapSummary, 'taps' | 'spans'>,
  tickFrames: number,
  chosenSize?: number,
): Stage {
  const fftSize = checkFftSize(
    chosenSize ?? Math.max(MIN_SINGLE_FFT_SIZE, optimalFftSize(taps)),
    taps - 1 + tickFrames,
    `${taps} taps and a block of ${tickFrames} frames`,
  );
  const hop = Math.floor((fftSize - taps + 1) / tickFrames) * tickFrames;
  return { fftSize, hop, partitions: 1, offset: 0, channels: channelsOf(spans) };
}

/** Spreading adds latency here. So it uses the fewest ticks that stay under LIGHT_TICK_COST, and at most a quarter hop. */
export function timeSingleFft(stage: StageSize, tickFrames: number, routes: readonly Route[]): StageTiming {
  // Counting at least two ports gives mono, stereo and true stereo the same latency.
  const ports = Math.max(2, used(routes, 'input').length, used(routes, 'output').length, routes.length / 2);
  const ticks = Math.ceil((ports * blockCost(stage, ONE_ROUTE)) / LIGHT_TICK_COST);
  return { spreadTicks: Math.min(ticks, 1 + Math.floor(stage.hop / tickFrames / 4)), delayFrames: 0 };
}

/** A block's cost for a whole matrix, worked out from one route so that planning a large matrix stays quick. */
function blockCost(stage: StageSize, routes: readonly Route[]): number {
  const counts = { input: used(routes, 'input').length, route: routes.length, output: used(routes, 'output').length };
  return blockTasks(stage, ONE_ROUTE).reduce(
    (sum, task) => sum + totalCost([task]) * counts[TASK_SCOPES[task.kind]],
    0,
  );
}
