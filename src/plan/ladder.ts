// The ladder: how an impulse is cut into stages, and when each has to deliver. The engine advances in ticks.

import type { Mode, Route } from '../common/types.js';
import { checkFftSize, optimalFftSize } from './operation-count.js';
import { channelsOf, clip, extent, type Outline, type Span } from './outline.js';
import { used } from './routes.js';
import { blockTasks, type StageSize, SUBJECTS, totalCost } from './schedule.js';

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
  /** How far back in the history it reads, where even the widest spread would deliver too soon. */
  delayFrames: number;
}

/** An impulse's stages, with rising hops. There is at least one. */
export interface Ladder {
  mode: Mode;
  taps: number;
  tickFrames: number;
  stages: Stage[];
}

/** The least FFT that holds a 128-frame quantum and an impulse. */
const MIN_SINGLE_FFT_SIZE = 256;

/** The modelled nanoseconds that one tick of `single-fft` aims to stay under. */
const LIGHT_TICK_COST = 50_000;

/** The modelled nanoseconds, for each frame of a tick, of a first stage that comes as a burst: 4% of the time at 48 kHz. */
const BURST_COST_PER_FRAME = 800;

const ONE_ROUTE: Route[] = [{ input: 0, output: 0, channel: 0 }];

/** The frames between an input and its first effect on a stage's output: a hop to fill, and the spread to work. */
export function stageDelay({ hop, spreadTicks, delayFrames }: StageSize & StageTiming, tickFrames: number): number {
  return hop + (spreadTicks - 2) * tickFrames + delayFrames;
}

/** Has a stage deliver `frames` after its input, with its work spread as widely as that allows. */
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

interface Run {
  /** Modelled nanoseconds for each frame. */
  cost: number;
  stages: Stage[];
}

/**
 * The cheapest run of stages that is no later than `latencyFrames`, which is whole ticks. A first hop of H needs H less
 * a tick of latency or of leading zeros. A later hop of B starts 2 (B - H) taps after the first, and so spreads its
 * work over its whole hop. Where the first comes as a burst anyway, the rest start H earlier, which saves a partition.
 */
export function partitionedStages(
  { taps, spans }: Pick<Outline, 'taps' | 'spans'>,
  tickFrames: number,
  latencyFrames: number,
  routes: readonly Route[],
): Stage[] {
  if (spans.length === 0) return [{ fftSize: 2 * tickFrames, hop: tickFrames, partitions: 1, offset: 0, channels: [] }];
  const { from, to: end } = extent(spans);
  const start = from - (from % tickFrames);
  const longest = largestHop(taps, tickFrames);

  const cheapestWith = (firstHop: number): Run => {
    const isEarly = (hop: number): boolean => firstHop > tickFrames && hop > firstHop;
    const offsetOf = (hop: number): number => start + 2 * (hop - firstHop) - (isEarly(hop) ? firstHop : 0);
    const cheapestFrom = new Map<number, Run>();
    for (let hop = Math.max(longest, firstHop); hop >= firstHop; hop /= 2) {
      // An early hop of 2 H would have one tick for all its work.
      if (offsetOf(hop) >= end || (isEarly(hop) && hop === 2 * firstHop)) continue;
      const upTo = (last: number): Run => {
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
    return cheapestFrom.get(firstHop) as Run;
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

/** The stage that covers some spans, in partitions that count from `origin`. No spans need no stage. */
function oneStage(spans: readonly Span[], hop: number, origin: number, routes: readonly Route[]): Run {
  if (spans.length === 0) return { cost: 0, stages: [] };
  const { from, to } = extent(spans);
  const offset = from - ((from - origin) % hop);
  const partitions = Math.ceil((to - offset) / hop);
  const stage = { fftSize: 2 * hop, hop, partitions, offset, channels: channelsOf(spans) };
  return { cost: blockCost(stage, routesIn(stage, routes)) / hop, stages: [stage] };
}

/** One stage of one partition. Its size follows the length given, zeros and all, so that padding keeps a latency. */
export function singleFftStage(
  { taps, spans }: Pick<Outline, 'taps' | 'spans'>,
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

/** Spreads the one stage's work over as few ticks as keep each light, and at most a quarter hop. */
export function timeSingleFft(stage: StageSize, tickFrames: number, routes: readonly Route[]): StageTiming {
  // Counting at least two ports gives mono, stereo and true stereo the same latency.
  const ports = Math.max(2, used(routes, 'input').length, used(routes, 'output').length, routes.length / 2);
  const ticks = Math.ceil((ports * blockCost(stage, ONE_ROUTE)) / LIGHT_TICK_COST);
  return { spreadTicks: Math.min(ticks, 1 + Math.floor(stage.hop / tickFrames / 4)), delayFrames: 0 };
}

/** A block's cost for a whole matrix, worked out from one route so that planning a large matrix stays quick. */
function blockCost(stage: StageSize, routes: readonly Route[]): number {
  const counts = { input: used(routes, 'input').length, route: routes.length, output: used(routes, 'output').length };
  return blockTasks(stage, ONE_ROUTE).reduce((sum, task) => sum + totalCost([task]) * counts[SUBJECTS[task.kind]], 0);
}
