// Writes a filter's schedule as the records of records.ts.
import type { Route } from '../common/types.js';
import { recordsIn } from '../kernels/record-view.js';
import type { FilterPlan } from './filter-plan.js';
import type { RingSize } from './layout.js';
import { FILTER_WORDS, LINE_WORDS, SLICE_WORDS, STAGE_WORDS } from './record-sizes.js';
import { FilterRecord, Kind, LineRecord, SliceRecord, StageRecord } from './records.js';
import { used } from './routes.js';
import { balanceTasks, blockTasks, TASK_SCOPES, type Task, totalCost } from './schedule.js';

/** The program that is being written. */
const program = { words: new Int32Array(0), floats: new Float32Array(0) };
const filterAt = recordsIn(program, FilterRecord);
const stageAt = recordsIn(program, StageRecord);
const lineAt = recordsIn(program, LineRecord);
const sliceAt = recordsIn(program, SliceRecord);

/** All that a filter is made from, besides its spectra. Plain data, so it can be sent to the audio thread. */
export interface CompiledPlan {
  program: Int32Array;
  floatCount: number;
  ring: RingSize;
  minHistoryFrames: number;
}

export function compilePlan(planned: FilterPlan): CompiledPlan {
  const { layout, plan, ring, stages, minHistoryFrames } = planned;
  program.words = new Int32Array(layout.programWords);
  program.floats = new Float32Array(program.words.buffer);
  const filter = filterAt(0);
  filter.stageCount = stages.length;
  filter.tickFrames = planned.spectra.tickFrames;
  filter.outputs = planned.outputs;
  filter.tailFrames = planned.tailFrames;
  filter.dryDelayFrames = plan.latencyFrames + planned.leadInFrames;
  filter.queueFrames = planned.queueFrames;
  filter.queues = layout.queues;
  filter.queueStride = layout.queueStride;
  filter.unity = FILTER_WORDS + stages.length * STAGE_WORDS;
  program.floats[filter.unity] = 1;
  let next = filter.unity + 1;
  for (const index of stages.keys()) next = encodeStage(planned, index, next);
  return { program: program.words, floatCount: layout.floatCount, ring, minHistoryFrames };
}

function bitsOf(routes: readonly Route[], port: 'input' | 'output'): number {
  return routes.reduce((bits, route) => bits | (1 << route[port]), 0);
}

/** Writes a stage's record, and from `gains` on the rest of its program. Returns where that ends. */
function encodeStage({ layout, spectra, stages }: FilterPlan, index: number, gains: number): number {
  const stage = stages[index];
  const { routes } = stage;
  const inputs = used(routes, 'input');
  const buffers = layout.stages[index];
  const lines = gains + routes.length;
  const starts = lines + inputs.length * LINE_WORDS;
  Object.assign(stageAt(FILTER_WORDS + index * STAGE_WORDS), {
    bins: stage.fftSize / 2,
    hop: stage.hop,
    partitions: stage.partitions,
    spreadFrames: stage.spreadTicks * spectra.tickFrames,
    delayFrames: stage.delayFrames,
    lineCount: inputs.length,
    twiddles: spectra.places[index].twiddles,
    work: buffers.work,
    results: buffers.results,
    lines,
    starts,
  } satisfies Partial<StageRecord>);
  program.floats.set(
    routes.map(({ gain, channel }) => gain * spectra.levels[channel]),
    gains,
  );
  for (const [order, input] of inputs.entries()) {
    const line = lineAt(lines + order * LINE_WORDS);
    line.input = input;
    line.outputs = bitsOf(
      routes.filter((route) => route.input === input),
      'output',
    );
  }
  /** The inputs of the first `count` routes that reach an output. */
  const inputsOf = (output: number, count = routes.length): number =>
    bitsOf(
      routes.slice(0, count).filter((route) => route.output === output),
      'input',
    );

  const tasks = blockTasks(stage, routes);
  const storingRoutes: number[] = [];
  for (const { kind, index: route } of tasks) {
    // Two partitions have no rows to store in.
    if (kind === Kind.MultiplyRows && stage.partitions > 2) storingRoutes[routes[route].input] = route;
  }
  const beginSlice = (slice: SliceRecord, { kind, index: part, from }: Task): void => {
    const subject = TASK_SCOPES[kind];
    slice.kind = kind;
    slice.from = from;
    if (subject !== 'input') slice.output = subject === 'route' ? routes[part].output : part;
    if (subject === 'output') {
      slice.inputs = inputsOf(part);
      return;
    }
    slice.input = subject === 'route' ? routes[part].input : part;
    slice.inputs = 1 << slice.input;
    slice.delayLine = buffers.delayLines[slice.input];
    if (subject === 'input') return;
    const { input, output, channel } = routes[part];
    slice.partitionSpectra = spectra.places[index].channels[channel];
    slice.gain = gains + part;
    slice.ahead = buffers.ahead + (output * stage.fftSize) / 2;
    slice.line = lines + inputs.indexOf(input) * LINE_WORDS;
    slice.earlierInputs = inputsOf(output, part);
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
