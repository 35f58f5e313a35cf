// What a stage does for each block, and the cost model that the planner and the scheduler share.
import type { Route } from '../common/types.js';
import { outerRadix, passCount, TILE_BINS } from '../kernels/geometry.js';
import { Kind, RUN_FRAMES } from './records.js';
import { used } from './routes.js';

/** Steps `from..to` of one kernel, each of which costs the same. */
export interface Task {
  kind: Kind;
  /** Which input, route or output it is for: see {@link TASK_SCOPES}. */
  index: number;
  from: number;
  to: number;
  stepCost: number;
}

/** Whether a kind of task is done for each input, each route or each output. */
export const TASK_SCOPES: Record<Kind, 'input' | 'route' | 'output'> = {
  [Kind.Pack]: 'input',
  [Kind.PackFirstPass]: 'input',
  [Kind.Forward]: 'input',
  [Kind.Multiply]: 'route',
  [Kind.MultiplyRows]: 'route',
  [Kind.Inverse]: 'output',
  [Kind.Unpack]: 'output',
  [Kind.UnpackLastPass]: 'output',
};

/** The sizes that a stage's work depends on. */
export interface StageSize {
  fftSize: number;
  hop: number;
  partitions: number;
}

// Nanoseconds for one step of the SIMD kernels on an AMD Zen 3 core. Only their ratios matter.
const MOVE_COST = 1.6;
const RADIX_2_COST = 3.3;
const RADIX_4_COST = 5.2;
const TILE_PASS_COST = 13.5;
const MULTIPLY_COST = 6.5;
const ROW_COST = 4;
const PARTITION_COST = 7.3;

/**
 * Larger stages find less of their data in the cache. A cost grows with the bins that are read, by up to `penalty` times itself.
 * The penalties suit an Intel Skylake server, whose memory is slow, so that no quantum is heavy even there.
 */
function withCacheMisses(cost: number, bins: number, penalty: number): number {
  return cost * (1 + penalty * Math.min(1, bins / 2 ** 20) ** 0.5);
}

/** The cost of a step in each pass of a forward transform. */
function passCosts(bins: number): number[] {
  const costs = new Array<number>(passCount(bins)).fill(RADIX_4_COST);
  if (outerRadix(bins) === 2) costs[0] = RADIX_2_COST;
  costs[costs.length - 1] = TILE_PASS_COST;
  return costs.map((cost) => withCacheMisses(cost, bins, 1.5));
}

/** Whether the FFT's first pass can read the ring itself, and its last pass write the results. Each half of the window must be one hop. */
export function fusesEnds({ fftSize, hop }: StageSize): boolean {
  return 2 * hop === fftSize;
}

/**
 * The work for one block, in order. Each input and each output is transformed once, however many routes share it.
 * With several partitions, the two halves of the spectrum take turns. One half sums all partitions, for this block and the
 * next. The other half did that in the last block, and only adds the newest term.
 */
export function blockTasks(stage: StageSize, routes: readonly Route[]): Task[] {
  const { fftSize, hop, partitions } = stage;
  const bins = fftSize / 2;
  const tiles = bins / TILE_BINS;
  const tasks: Task[] = [];
  const add = (kind: Kind, index: number, from: number, to: number, stepCost: number): void => {
    tasks.push({ kind, index, from, to, stepCost });
  };
  const fused = fusesEnds(stage);
  const costs = passCosts(bins);
  const moveCost = withCacheMisses(MOVE_COST, bins, 5);
  const addPasses = (kind: Kind, index: number, passes: number[], first: number): void => {
    for (const [pass, cost] of passes.entries())
      add(kind, index, (first + pass) * tiles, (first + pass + 1) * tiles, cost);
  };

  for (const input of used(routes, 'input')) {
    if (fused) add(Kind.PackFirstPass, input, 0, tiles, costs[0] + 2 * (moveCost - MOVE_COST));
    else add(Kind.Pack, input, 0, fftSize / RUN_FRAMES, moveCost);
    addPasses(Kind.Forward, input, costs.slice(Number(fused)), Number(fused));
  }
  for (const output of used(routes, 'output')) {
    const addProducts = (kind: Kind, count: number, cost: number): void => {
      for (const [index, route] of routes.entries()) {
        if (route.output === output) add(kind, index, 0, count, cost);
      }
    };
    addProducts(
      Kind.Multiply,
      partitions > 1 ? tiles / 2 : tiles,
      withCacheMisses(MULTIPLY_COST, bins * partitions, 2),
    );
    if (partitions > 1) {
      addProducts(
        Kind.MultiplyRows,
        tiles / 2,
        withCacheMisses(ROW_COST + partitions * PARTITION_COST, bins * partitions, 1),
      );
    }
    addPasses(Kind.Inverse, output, costs.slice(Number(fused)).reverse(), 0);
    if (fused) add(Kind.UnpackLastPass, output, 0, tiles, costs[0] + moveCost - MOVE_COST);
    else add(Kind.Unpack, output, (fftSize - hop) / RUN_FRAMES, fftSize / RUN_FRAMES, moveCost);
  }
  return tasks;
}

export function totalCost(tasks: readonly Task[]): number {
  return tasks.reduce((sum, task) => sum + (task.to - task.from) * task.stepCost, 0);
}

/** Cuts a block's tasks, in order, into `ticks` shares of equal cost. */
export function balanceTasks(tasks: readonly Task[], ticks: number): Task[][] {
  const shareCost = totalCost(tasks) / ticks;
  const shares = Array.from({ length: ticks }, (): Task[] => []);
  let tick = 0;
  let spent = 0;
  for (const task of tasks) {
    for (let from = task.from; from < task.to; ) {
      const steps = tick === ticks - 1 ? Infinity : Math.round((shareCost * (tick + 1) - spent) / task.stepCost);
      const to = Math.min(task.to, from + steps);
      if (to > from) {
        shares[tick].push({ ...task, from, to });
        spent += (to - from) * task.stepCost;
        from = to;
      } else tick++;
    }
  }
  return shares;
}
