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

/** Larger stages find less of their data in the cache. A cost grows with the bins that are read, by up to `most` times itself. */
function cold(cost: number, bins: number, most: number): number {
  return cost * (1 + most * Math.min(1, bins / 2 ** 20) ** 0.5);
}

/** The cost of a step in each pass of a forward transform. */
function passCosts(bins: number): number[] {
  const costs = new Array<number>(passCount(bins)).fill(RADIX_4_COST);
  if (log2(bins) % 2 === 1) costs[0] = RADIX_2_COST;
  costs[costs.length - 1] = TILE_PASS_COST;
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
    add(PACK, input, 0, fftSize / RUN_FRAMES, cold(MOVE_COST, bins, 5));
    addTransform(FORWARD, input, passCosts(bins));
  }
  for (const output of used(routes, 'output')) {
    const addProducts = (kind: number, count: number, cost: number): void => {
      for (const [index, route] of routes.entries()) {
        if (route.output === output) add(kind, index, 0, count, cost);
      }
    };
    if (partitions === 1) addProducts(MULTIPLY, tiles, cold(MULTIPLY_COST, bins, 2));
    else {
      // Picking one tile from each row misses the cache most of all.
      addProducts(MULTIPLY, tiles / 2, cold(MULTIPLY_COST, bins * partitions, 5));
      addProducts(MULTIPLY_ROWS, tiles / 2, cold(ROW_COST + partitions * PARTITION_COST, bins * partitions, 0.6));
    }
    addTransform(INVERSE, output, passCosts(bins).reverse());
    add(UNPACK, output, (fftSize - hop) / RUN_FRAMES, fftSize / RUN_FRAMES, cold(MOVE_COST, bins, 5));
  }
  return tasks;
}

export function totalCost(tasks: readonly Task[]): number {
  return tasks.reduce((sum, task) => sum + (task.to - task.from) * task.stepCost, 0);
}
