// Where the spectra, a filter's buffers and a history's rings lie, in floats.
import type { Mode, Route } from '../common/types.js';
import { TILE_FLOATS, twiddleFloats } from '../kernels/geometry.js';
import { largestHop, type Partitioning, type Stage, type StageTiming } from './partitioning.js';
import { FILTER_WORDS, LINE_WORDS, SLICE_WORDS, STAGE_WORDS } from './record-sizes.js';
import { used } from './routes.js';
import { blockTasks, fusesEnds } from './schedule.js';
import type { TapSummary } from './tap-summary.js';
import type { Timing } from './timing.js';

/** One impulse's spectra. Lists by channel or by input have holes for those that are not used. */
export interface SpectraLayout extends Partitioning, Pick<TapSummary, 'levels' | 'peakFrame'> {
  /** For each stage, its twiddles, and each channel's spectra: the first partition's, then rows of the rest. */
  places: { twiddles: number; channels: number[] }[];
  floatCount: number;
}

/** A stage as one filter runs it. */
export interface FilterStage extends Stage, StageTiming {
  routes: Required<Route>[];
}

/** One stage's part of a filter. */
export interface StageBuffers {
  /** Each input's spectra: the two newest, which take turns, then rows of the older ones. */
  delayLines: number[];
  /** One window, which the inputs and outputs use in turn. */
  work: number;
  /** Half a spectrum for each output: the part of the next block that is already summed. */
  ahead: number;
  /** Two hops for each output: one being written while the other plays. */
  results: number;
}

export interface FilterLayout {
  /** The size of the program, which comes first. */
  programWords: number;
  stages: StageBuffers[];
  queues: number;
  queueStride: number;
  floatCount: number;
}

/** The size of a history's rings. It is a multiple of `unitFrames`, so that no hop lies across their end. */
export interface RingSize {
  frames: number;
  unitFrames: number;
}

/**
 * In the default mode, a ring holds this many frames more than its filters need. When the ring grows for a longer filter,
 * these oldest frames are faded in, so that the filter does not meet a sound that starts abruptly.
 */
const EDGE_FRAMES = 1024;

export function edgeFramesOf(mode: Mode): number {
  return mode === 'single-fft' ? 0 : EDGE_FRAMES;
}

export function ringSize(minFrames: number, unitFrames: number): RingSize {
  return { frames: (Math.ceil(minFrames / unitFrames) * unitFrames) | 0, unitFrames: unitFrames | 0 };
}

/** The least size that is at least each of two. */
export function coveringRing(a: RingSize, b: RingSize): RingSize {
  return ringSize(Math.max(a.frames, b.frames), Math.max(a.unitFrames, b.unitFrames));
}

/** Hands out addresses in order, at whole tiles. */
class Cursor {
  top = 0;

  take(floats: number): number {
    const at = this.top;
    this.top += Math.ceil(floats / TILE_FLOATS) * TILE_FLOATS;
    return at;
  }

  takeSpectra({ fftSize, partitions }: Stage, indexes: readonly number[]): number[] {
    const addresses: number[] = [];
    for (const index of indexes) addresses[index] = this.take(fftSize * partitions);
    return addresses;
  }
}

export function layOutSpectra(partitioning: Partitioning, { levels, peakFrame }: TapSummary): SpectraLayout {
  const cursor = new Cursor();
  const places = partitioning.stages.map((stage) => ({
    twiddles: cursor.take(twiddleFloats(stage.fftSize / 2)),
    channels: cursor.takeSpectra(stage, stage.channels),
  }));
  return { ...partitioning, levels, peakFrame, places, floatCount: cursor.top };
}

export function layOutFilter(stages: readonly FilterStage[], outputs: number, queueStride: number): FilterLayout {
  const cursor = new Cursor();
  const stageWords = (stage: FilterStage): number => {
    const { routes, spreadTicks } = stage;
    // Each tick can cut one task in two.
    const slices = blockTasks(stage, routes).length + spreadTicks;
    const lines = used(routes, 'input').length;
    return STAGE_WORDS + routes.length + LINE_WORDS * lines + spreadTicks + 1 + SLICE_WORDS * slices;
  };
  const programWords = stages.reduce((sum, stage) => sum + stageWords(stage), FILTER_WORDS + 1);
  cursor.take(programWords);
  const buffers = stages.map((stage) => ({
    delayLines: cursor.takeSpectra(stage, used(stage.routes, 'input')),
    work: cursor.take(stage.fftSize),
    ahead: cursor.take(stage.partitions > 1 ? (outputs * stage.fftSize) / 2 : 0),
    results: cursor.take(outputs * 2 * stage.hop),
  }));
  const queues = cursor.take(outputs * queueStride);
  return { programWords, stages: buffers, queues, queueStride, floatCount: cursor.top };
}

/** Rings that hold a filter's whole tail, and each window for as long as its work goes on. */
export function ringSizeFor(stages: readonly FilterStage[], tailFrames: number, timing: Timing): RingSize {
  const { mode, quantumFrames, tickFrames } = timing;
  const last = stages[stages.length - 1];
  const windows = stages.map(
    ({ fftSize, hop, spreadTicks, delayFrames }) => fftSize + Math.min(hop, spreadTicks * tickFrames) + delayFrames,
  );
  const frames = Math.max(tailFrames, ...windows) + quantumFrames + tickFrames + edgeFramesOf(mode);
  if (mode === 'single-fft') return ringSize(frames, fusesEnds(last) ? last.hop : tickFrames);
  // Any shorter impulse may come to use these rings too.
  return ringSize(frames, Math.max(last.hop, largestHop(tailFrames + 1, tickFrames)));
}
