// Writes a filter's schedule as the records of records.ts.
import { recordsIn } from '../kernels/record-view.js';
import type { FilterPlan } from './filter-plan.js';
import type { RingSize } from './layout.js';
import { FILTER_WORDS, SLICE_WORDS, STAGE_WORDS } from './record-sizes.js';
import { FilterRecord, Kind, SliceRecord, StageRecord } from './records.js';
import { balanceTasks, blockTasks, SUBJECTS, type Task, totalCost } from './schedule.js';

/** The program that is being written. */
const program = { words: new Int32Array(0) };
const filterAt = recordsIn(program, FilterRecord);
const stageAt = recordsIn(program, StageRecord);
const sliceAt = recordsIn(program, SliceRecord);

/** All that a filter is made from, besides its spectra. Plain data, so it can be sent to the audio thread. */
export interface CompiledPlan {
  program: Int32Array;
  floatCount: number;
  latencyFrames: number;
  ring: RingSize;
}

/** `levels` are the factors that were taken out of each channel. The dry signal is delayed to match `leadInFrames`. */
export function compilePlan(planned: FilterPlan, levels: readonly number[], leadInFrames: number): CompiledPlan {
  const { layout, plan, ring, routes, spectra } = planned;
  program.words = new Int32Array(layout.programWords);
  const filter = filterAt(0);
  filter.stageCount = spectra.stages.length;
  filter.tickFrames = spectra.tickFrames;
  filter.outputs = planned.outputs;
  for (const { output } of routes) filter.routedOutputs |= 1 << output;
  filter.tailFrames = planned.tailFrames;
  filter.dryDelayFrames = plan.latencyFrames + leadInFrames;
  filter.queueFrames = planned.queueFrames;
  filter.queues = layout.queues;
  filter.queueStride = layout.queueStride;
  filter.unity = FILTER_WORDS + spectra.stages.length * STAGE_WORDS;
  const gains = filter.unity + 1;
  new Float32Array(program.words.buffer).set(
    [1, ...routes.map(({ gain, channel }) => gain * levels[channel])],
    filter.unity,
  );
  let next = gains + routes.length;
  for (const index of spectra.stages.keys()) next = encodeStage(planned, index, gains, next);
  return { program: program.words, floatCount: layout.floatCount, latencyFrames: plan.latencyFrames, ring };
}

/** Writes a stage's record, and from `starts` on its slices. Returns where they end. */
function encodeStage(planned: FilterPlan, index: number, gains: number, starts: number): number {
  const { layout, routes, spectra } = planned;
  const stage = spectra.stages[index];
  const buffers = layout.stages[index];
  const record = stageAt(FILTER_WORDS + index * STAGE_WORDS);
  record.bins = stage.fftSize / 2;
  record.hop = stage.hop;
  record.partitions = stage.partitions;
  record.spreadFrames = stage.spreadTicks * spectra.tickFrames;
  record.twiddles = spectra.places[index].twiddles;
  record.work = buffers.work;
  record.results = buffers.results;
  record.starts = starts;

  const tasks = blockTasks(stage, routes);
  const storingRoutes: number[] = [];
  for (const { kind, index: route } of tasks) {
    // Two partitions have no rows to store in.
    if (kind === Kind.MultiplyRows && stage.partitions > 2) storingRoutes[routes[route].input] = route;
  }
  const beginSlice = (slice: SliceRecord, { kind, index: part, from }: Task): void => {
    const subject = SUBJECTS[kind];
    slice.kind = kind;
    slice.from = from;
    if (subject !== 'input') slice.output = subject === 'route' ? routes[part].output : part;
    if (subject === 'output') return;
    slice.input = subject === 'route' ? routes[part].input : part;
    slice.delayLine = buffers.delayLines[slice.input];
    if (subject === 'input') return;
    const { input, output, channel } = routes[part];
    slice.partitionSpectra = spectra.places[index].channels[channel];
    slice.gain = gains + part;
    slice.ahead = buffers.ahead + (output * stage.fftSize) / 2;
    slice.adding = Number(routes.findIndex((route) => route.output === output) < part);
    slice.storing = Number(storingRoutes[input] === part);
  };

  let next = starts + stage.spreadTicks + 1;
  for (const [tick, share] of balanceTasks(tasks, stage.spreadTicks).entries()) {
    program.words[starts + tick] = next;
    for (const [order, task] of share.entries()) {
      // Passes that follow on from each other become one slice.
      if (task.kind !== share[order - 1]?.kind || task.index !== share[order - 1].index) {
        beginSlice(sliceAt(next), task);
        next += SLICE_WORDS;
      }
      const slice = sliceAt(next - SLICE_WORDS);
      slice.to = task.to;
      slice.cost += totalCost([task]);
    }
  }
  program.words[starts + stage.spreadTicks] = next;
  return next;
}
