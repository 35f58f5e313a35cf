import type { FilterPlan } from './compile.js';
import * as at from './program.js';
import { balanceTasks, blockTasks, type Task, totalCost } from './schedule.js';

/** Writes a filter's schedule as the words that program.ts describes. */
export function encodeProgram(planned: FilterPlan, levels: readonly number[], dryDelayFrames: number): Int32Array {
  const { layout, routes, spectra } = planned;
  const words = new Int32Array(layout.programWords);
  const floats = new Float32Array(words.buffer);
  words[at.STAGE_COUNT] = spectra.stages.length;
  words[at.TICK_FRAMES] = spectra.tickFrames;
  words[at.OUTPUTS] = planned.outputs;
  words[at.TAIL_FRAMES] = planned.tailFrames;
  words[at.DRY_DELAY_FRAMES] = dryDelayFrames;
  words[at.QUEUE_FRAMES] = planned.queueFrames;
  words[at.QUEUES] = layout.queues;
  words[at.QUEUE_STRIDE] = layout.queueStride;
  for (const { output } of routes) words[at.ROUTED_OUTPUTS] |= 1 << output;
  floats[at.UNITY] = 1;

  let next = at.HEADER_WORDS + spectra.stages.length * at.STAGE_WORDS;
  for (const [index, stage] of spectra.stages.entries()) {
    const buffers = layout.stages[index];
    const starts = next;
    const record = words.subarray(at.HEADER_WORDS + index * at.STAGE_WORDS);
    record[at.BINS] = stage.fftSize / 2;
    record[at.HOP] = stage.hop;
    record[at.PARTITIONS] = stage.partitions;
    record[at.SPREAD_FRAMES] = stage.spreadTicks * spectra.tickFrames;
    record[at.TWIDDLES] = spectra.places[index].twiddles;
    record[at.WORK] = buffers.work;
    record[at.RESULTS] = buffers.results;
    record[at.STARTS] = starts;
    next += stage.spreadTicks + 1;

    const tasks = blockTasks(stage, routes);
    const storingRoutes: number[] = [];
    for (const { kind, index: route } of tasks) {
      // Two partitions have no rows to store in.
      if (kind === at.MULTIPLY_ROWS && stage.partitions > 2) storingRoutes[routes[route].input] = route;
    }
    const beginSlice = (slice: number, { kind, index: part, from }: Task): void => {
      words[slice + at.KIND] = kind;
      words[slice + at.FROM] = from;
      if (kind < at.FORWARD) words[slice + at.SIGNAL] = part;
      else if (kind === at.FORWARD) words[slice + at.SIGNAL] = buffers.delayLines[part];
      else if (kind >= at.INVERSE) words[slice + at.SIGNAL] = buffers.results + part * 2 * stage.hop;
      else {
        const { input, output, channel, gain } = routes[part];
        words[slice + at.SIGNAL] = buffers.delayLines[input];
        words[slice + at.PARTITION_SPECTRA] = spectra.places[index].channels[channel];
        floats[slice + at.GAIN] = gain * levels[channel];
        words[slice + at.AHEAD] = buffers.ahead + (output * stage.fftSize) / 2;
        words[slice + at.ADDING] = routes.findIndex((route) => route.output === output) < part ? 1 : 0;
        words[slice + at.STORING] = storingRoutes[input] === part ? 1 : 0;
      }
    };
    for (const [tick, share] of balanceTasks(tasks, stage.spreadTicks).entries()) {
      words[starts + tick] = next;
      for (const [order, task] of share.entries()) {
        // Passes that follow on from each other become one slice.
        if (task.kind !== share[order - 1]?.kind || task.index !== share[order - 1].index) {
          beginSlice(next, task);
          next += at.SLICE_WORDS;
        }
        words[next - at.SLICE_WORDS + at.TO] = task.to;
        words[next - at.SLICE_WORDS + at.COST] += totalCost([task]);
      }
    }
    words[starts + stage.spreadTicks] = next;
  }
  return words;
}
