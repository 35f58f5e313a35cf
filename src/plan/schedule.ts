import { type Task, totalCost } from './work.js';

/** A slice is a kind of work, its index, and a range of steps. */
export const SLICE_WORDS = 4;

/** Tick `t` of a block runs the slices in `slices` from word `starts[t]` up to word `starts[t + 1]`. */
export interface Schedule {
  slices: Int32Array;
  starts: Int32Array;
}

/** Cuts a block's tasks, in order, into `ticks` shares of equal cost. */
export function shareOut(tasks: readonly Task[], ticks: number): Task[][] {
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

/** Turns shares into plain numbers. Passes that follow on from each other become one call. */
export function encodeSchedule(shares: readonly Task[][]): Schedule {
  const words: number[] = [];
  const starts = [0];
  for (const share of shares) {
    for (const [at, { kind, index, from, to }] of share.entries()) {
      if (at > 0 && share[at - 1].kind === kind && share[at - 1].index === index) words[words.length - 1] = to;
      else words.push(kind, index, from, to);
    }
    starts.push(words.length);
  }
  return { slices: Int32Array.from(words), starts: Int32Array.from(starts) };
}
