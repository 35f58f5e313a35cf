// What a stage does for each block, and the cost model that the planner and the scheduler share.
import type { Route } from '../common/types.js';
import { log2, passCount, TILE_BINS } from '../kernels/geometry.js';
import { FORWARD, INVERSE, MULTIPLY, MULTIPLY_ROWS, PACK, RUN_FRAMES, UNPACK } from '../kernels/program.js';
import { used } from './routes.js';

/** Steps `from..to` of one kernel, each of which costs the same. */
export interface Task {
  kind: number;
  /** An input for packing and forward transforms, a route for products, and an output for the rest. */
  index: number;
  from: number;
  to: number;
  stepCost: number;
}

/** The sizes that a stage's work depends on. */
export interface StageSize {
  fftSize: number;
  hop: number;
  partitions: number;
}

// Nanoseconds for one step of the SIMD kernels on the benchmark's machine. Only their ratios matter.
const MOVE_COST = 1.6;
const RADIX_2_COST = 3.3;
const RADIX_4_COST = 5.2;
const TILE_PASS_COST = 13.5;
const MULTIPLY_COST = 6.5;
const ROW_COST = 4;
const PARTITION_COST = 7.3;

/** Larger stages find less of their spectra in the cache. */
function memoryFactor(bins: number): number {
  return 1 + Math.min(0.25, bins / 32768);
}

/** The cost of a step in each pass of a forward transform. */
function passCosts(bins: number): number[] {
  const costs = new Array<number>(passCount(bins)).fill(RADIX_4_COST);
  if (log2(bins) % 2 === 1) costs[0] = RADIX_2_COST;
  costs[costs.length - 1] = TILE_PASS_COST * memoryFactor(bins);
  return costs;
}

/**
 * The work for one block, in order. Each input and each output is transformed once, however many routes share it.
 * With several partitions the two halves of the spectrum take turns: one half goes through its rows for this block and
 * the next, while the other only adds the newest partition to what it worked out the block before.
 */
export function blockTasks({ fftSize, hop, partitions }: StageSize, routes: readonly Route[]): Task[] {
  const bins = fftSize / 2;
  const tiles = bins / TILE_BINS;
  const tasks: Task[] = [];
  const add = (kind: number, index: number, from: number, to: number, stepCost: number): void => {
    tasks.push({ kind, index, from, to, stepCost });
  };
  const addTransform = (kind: number, index: number, costs: number[]): void => {
    for (const [pass, cost] of costs.entries()) add(kind, index, pass * tiles, (pass + 1) * tiles, cost);
  };

  for (const input of used(routes, 'input')) {
    add(PACK, input, 0, fftSize / RUN_FRAMES, MOVE_COST);
    addTransform(FORWARD, input, passCosts(bins));
  }
  for (const output of used(routes, 'output')) {
    const addProducts = (kind: number, count: number, cost: number): void => {
      for (const [index, route] of routes.entries()) {
        if (route.output === output) add(kind, index, 0, count, cost * memoryFactor(bins));
      }
    };
    addProducts(MULTIPLY, partitions > 1 ? tiles / 2 : tiles, MULTIPLY_COST);
    if (partitions > 1) addProducts(MULTIPLY_ROWS, tiles / 2, ROW_COST + partitions * PARTITION_COST);
    addTransform(INVERSE, output, passCosts(bins).reverse());
    add(UNPACK, output, (fftSize - hop) / RUN_FRAMES, fftSize / RUN_FRAMES, MOVE_COST);
  }
  return tasks;
}

export function totalCost(tasks: readonly Task[]): number {
  return tasks.reduce((sum, task) => sum + (task.to - task.from) * task.stepCost, 0);
}
