// The ladder: how an impulse is cut into stages. The engine advances in ticks, each one hop of the smallest stage.

import type { Mode, Route } from '../common/types.js';
import { checkFftSize, optimalFftSize } from './operation-count.js';
import { used } from './routes.js';
import { blockTasks, type StageSize, SUBJECTS, totalCost } from './schedule.js';

export interface Stage extends StageSize {
  /** The first tap that the stage covers. */
  offset: number;
  /** How many ticks each block's work is spread over. */
  spreadTicks: number;
}

/** An impulse's stages, from its first tap to its last. */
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

const ONE_ROUTE: Route[] = [{ input: 0, output: 0, channel: 0 }];

/** The frames between an input and its first effect on a stage's output: a hop to fill, and the spread to work. */
export function stageDelay({ hop, spreadTicks }: Stage, tickFrames: number): number {
  return hop + (spreadTicks - 2) * tickFrames;
}

/** A stage's buffers grow with its hop. This bound keeps an engine under six times the size of its impulse. */
export function largestHop(taps: number, tickFrames: number): number {
  let hop = tickFrames;
  while (16 * hop <= taps) hop *= 2;
  return hop;
}

/**
 * The cheapest run of stages with rising hops. Each spreads its work over its whole hop, and starts at the tap that
 * equals its delay, so together they have none.
 */
export function zeroLatencyStages(taps: number, tickFrames: number, routes: readonly Route[]): Stage[] {
  const offsetOf = (hop: number): number => 2 * (hop - tickFrames);
  const frameCost = costPerFrame(routes);
  const cheapestFrom = new Map<number, { cost: number; stages: Stage[] }>();

  for (let hop = largestHop(taps, tickFrames); hop >= tickFrames; hop /= 2) {
    const offset = offsetOf(hop);
    const upTo = (end: number): Stage => ({
      fftSize: 2 * hop,
      hop,
      partitions: Math.ceil((end - offset) / hop),
      offset,
      spreadTicks: hop / tickFrames,
    });
    let best = { cost: frameCost(upTo(taps)), stages: [upTo(taps)] };
    for (const [nextHop, rest] of cheapestFrom) {
      const stage = upTo(offsetOf(nextHop));
      const cost = frameCost(stage) + rest.cost;
      if (cost < best.cost) best = { cost, stages: [stage, ...rest.stages] };
    }
    cheapestFrom.set(hop, best);
  }
  return cheapestFrom.get(tickFrames)?.stages ?? [];
}

/** One stage of one partition. Its work is spread over as few ticks as keep each light, and at most a quarter hop. */
export function singleFftStage(taps: number, tickFrames: number, routes: readonly Route[], chosenSize?: number): Stage {
  const fftSize = checkFftSize(
    chosenSize ?? Math.max(MIN_SINGLE_FFT_SIZE, optimalFftSize(taps)),
    taps - 1 + tickFrames,
    `${taps} taps and a block of ${tickFrames} frames`,
  );
  const hopTicks = Math.floor((fftSize - taps + 1) / tickFrames);
  const size = { fftSize, hop: hopTicks * tickFrames, partitions: 1 };
  // Counting at least two ports gives mono, stereo and true stereo the same latency.
  const ports = Math.max(2, used(routes, 'input').length, used(routes, 'output').length, routes.length / 2);
  const cost = ports * totalCost(blockTasks(size, ONE_ROUTE));
  return { ...size, offset: 0, spreadTicks: Math.min(Math.ceil(cost / LIGHT_TICK_COST), 1 + Math.floor(hopTicks / 4)) };
}

/** A stage's cost for a whole matrix, worked out from one route so that planning a large matrix stays quick. */
function costPerFrame(routes: readonly Route[]): (stage: StageSize) => number {
  const counts = { input: used(routes, 'input').length, route: routes.length, output: used(routes, 'output').length };
  return (stage) =>
    blockTasks(stage, ONE_ROUTE).reduce((sum, task) => sum + totalCost([task]) * counts[SUBJECTS[task.kind]], 0) /
    stage.hop;
}
