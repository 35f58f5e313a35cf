import * as at from '../kernels/program.js';
import type { CompiledPlan } from './compile.js';
import type { StageLayout } from './layout.js';
import { balanceTasks, blockTasks, type Task } from './schedule.js';

/** Writes a design's schedule as the program that kernels/program.ts describes. */
export function encodeProgram(design: CompiledPlan): Int32Array {
  const { layout, routes, tickFrames } = design;
  const words = new Int32Array(layout.programWords);
  words[at.STAGE_COUNT] = layout.stages.length;
  words[at.TICK_FRAMES] = tickFrames;
  words[at.INPUTS] = design.inputs;
  words[at.OUTPUTS] = design.outputs;
  words[at.PORT_FRAMES] = layout.portFrames;
  words[at.RINGS] = layout.rings;
  words[at.RING_FRAMES] = layout.ringFrames;

  let next = at.HEADER_WORDS + layout.stages.length * at.STAGE_WORDS;
  for (const [index, stage] of layout.stages.entries()) {
    const starts = next;
    const record = words.subarray(at.HEADER_WORDS + index * at.STAGE_WORDS);
    record[at.BINS] = stage.fftSize / 2;
    record[at.HOP] = stage.hop;
    record[at.PARTITIONS] = stage.partitions;
    record[at.HOP_TICKS] = stage.hop / tickFrames;
    record[at.SPREAD_TICKS] = stage.spreadTicks;
    record[at.TWIDDLES] = stage.twiddles;
    record[at.WORK] = stage.work;
    record[at.RESULTS] = stage.results;
    record[at.STARTS] = starts;

    next += stage.spreadTicks + 1;
    const tasks = blockTasks(stage, routes);
    const storingRoutes: number[] = [];
    for (const { kind, index: route } of tasks) {
      // Two partitions have no rows to store in.
      if (kind === at.MULTIPLY_ROWS && stage.partitions > 2) storingRoutes[routes[route].input] = route;
    }
    for (const [tick, share] of balanceTasks(tasks, stage.spreadTicks).entries()) {
      words[starts + tick] = next;
      for (const [order, task] of share.entries()) {
        // Passes that follow on from each other become one slice.
        if (task.kind === share[order - 1]?.kind && task.index === share[order - 1].index) {
          words[next - at.SLICE_WORDS + at.TO] = task.to;
        } else {
          encodeSlice(words.subarray(next), design, stage, task, storingRoutes);
          next += at.SLICE_WORDS;
        }
      }
    }
    words[starts + stage.spreadTicks] = next;
  }
  return words;
}

function encodeSlice(
  slice: Int32Array,
  { layout, routes }: CompiledPlan,
  stage: StageLayout,
  { kind, index, from, to }: Task,
  storingRoutes: readonly number[],
): void {
  slice[at.KIND] = kind;
  slice[at.FROM] = from;
  slice[at.TO] = to;
  if (kind === at.PACK || kind === at.PACK_FIRST_PASS) slice[at.SIGNAL] = layout.rings + index * layout.ringFrames;
  else if (kind === at.FORWARD) slice[at.SIGNAL] = stage.delayLines[index];
  else if (kind === at.UNPACK || kind === at.UNPACK_LAST_PASS) slice[at.SIGNAL] = stage.results + index * 2 * stage.hop;
  else if (kind !== at.INVERSE) {
    const { input, output, channel } = routes[index];
    slice[at.SIGNAL] = stage.delayLines[input];
    slice[at.SPECTRA] = stage.spectra[channel];
    slice[at.GAIN] = layout.gains + index;
    slice[at.AHEAD] = stage.ahead + (output * stage.fftSize) / 2;
    slice[at.ADDING] = routes.findIndex((route) => route.output === output) < index ? 1 : 0;
    slice[at.STORING] = storingRoutes[input] === index ? 1 : 0;
  }
}
