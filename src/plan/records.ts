// The records that the runner works from. Both languages compile this file.
//
//   history   HistoryRecord | for each input, how long it has been silent | a ring of frames for each input
//   filter    FilterRecord | a StageRecord for each stage | the float 1
//             | for each stage: its routes' gains, its LineRecords, where each tick's slices start, their SliceRecords
//             | buffers
//
// An address in a filter counts from the filter's start, or for `twiddles` and `partitionSpectra` from that of its spectra.
import { Int } from '../kernels/int.js';

/** The counts of frames stop here. */
export const MAX_COUNT: Int = 1 << 29;

/** Frames are packed and unpacked in runs of this many. */
export const RUN_FRAMES: Int = 16;

export class HistoryRecord {
  inputs: Int = 0;
  quantumFrames: Int = 0;
  /** How far apart the channels of a quantum lie, on the way in and on the way out. */
  quantumStride: Int = 0;
  /** The addresses, in the memory, of the first input's count of silent frames and of its ring. */
  silences: Int = 0;
  rings: Int = 0;
  ringFrames: Int = 0;
  /** Where the rings are written next, and how many frames before that hold input. Earlier frames count as silence. */
  head: Int = 0;
  heldFrames: Int = 0;
  /** For how long back the input is known, counting silence that is not held. */
  knownFrames: Int = 0;
  /** How long every input has been silent. */
  silentFrames: Int = 0;
}

export class FilterRecord {
  /** The addresses of the filter itself and of its spectra, in the memory. */
  base: Int = 0;
  spectra: Int = 0;
  stageCount: Int = 0;
  tickFrames: Int = 0;
  outputs: Int = 0;
  tailFrames: Int = 0;
  dryDelayFrames: Int = 0;
  /** Where quanta or the latency are not whole ticks, each output passes through a queue that delays it by this much. */
  queueFrames: Int = 0;
  queues: Int = 0;
  queueStride: Int = 0;
  /** The address of the float 1. */
  unity: Int = 0;

  /** 0 while the filter is idle. */
  isRunning: Int = 0;
  /** The first stage that has started. It is above 0 only while the filter catches up, from its last stage backwards. */
  firstStage: Int = 0;
}

export class StageRecord {
  bins: Int = 0;
  hop: Int = 0;
  partitions: Int = 0;
  spreadFrames: Int = 0;
  /** How far back in the history it reads. */
  delayFrames: Int = 0;
  lineCount: Int = 0;
  // Addresses.
  twiddles: Int = 0;
  work: Int = 0;
  results: Int = 0;
  lines: Int = 0;
  starts: Int = 0;

  /** Frames since the current block began. */
  phase: Int = 0;
  /** How far the stage is behind the input, while it catches up. */
  lagFrames: Int = 0;
  /** Flips with each block. It picks the result buffer and the delay line's slot to write, and the half of the spectrum to sum in full. */
  parity: Int = 0;
  /** The slot for the newest spectrum in the delay lines' rows. */
  newest: Int = 0;
  /** The address of this tick's results. */
  playing: Int = 0;

  // These have a bit for each input or output.
  /** The inputs that this block works on, and the outputs that they reach. The rest are silent. */
  soundingInputs: Int = 0;
  soundingOutputs: Int = 0;
  /** The outputs that the last block summed ahead for. */
  aheadOutputs: Int = 0;
  /** The outputs that have results to play. */
  playingOutputs: Int = 0;
}

/** One input's delay line in a stage. */
export class LineRecord {
  input: Int = 0;
  /** A bit for each output that it reaches. */
  outputs: Int = 0;
  /** How many spectra it holds, up to the stage's `partitions`. The rest count as zeros. */
  filled: Int = 0;
}

/** The kinds of work in a block. A stage uses one of the first two, and one of the last two. */
export enum Kind {
  Pack,
  PackFirstPass,
  Forward,
  Multiply,
  MultiplyRows,
  Inverse,
  Unpack,
  UnpackLastPass,
}

/** Steps `from..to` of one kernel. */
export class SliceRecord {
  kind: Kind = Kind.Pack;
  from: Int = 0;
  to: Int = 0;
  /** Modelled nanoseconds. */
  cost: Int = 0;
  /** A bit for each input that it serves. It is skipped while they are all silent. */
  inputs: Int = 0;
  /** The input that is packed, transformed or multiplied, and the address of its delay line. */
  input: Int = 0;
  delayLine: Int = 0;
  /** The output that is summed or transformed back. */
  output: Int = 0;

  // Only Multiply and MultiplyRows use the rest.
  /** The addresses of the route's spectra, of its gain, of its output's sums ahead, and of its input's LineRecord. */
  partitionSpectra: Int = 0;
  gain: Int = 0;
  ahead: Int = 0;
  line: Int = 0;
  /** A bit for the input of each earlier route to its output. If one of those sounds, this slice adds to the sum, and otherwise starts it. */
  earlierInputs: Int = 0;
  /** 1 for the last product that reads an input's rows, which then moves the newest spectra into them. */
  storing: Int = 0;
}
