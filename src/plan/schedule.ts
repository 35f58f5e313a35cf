import { type Task, totalCost } from './work.js';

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
