// One stage's blocks, and the slices of work that each is cut into. docs/maintainers/architecture.md draws them in time.
import { Int } from '../../kernels/int.js';
import { FilterRecord, HistoryRecord, Kind, RUN_FRAMES, SliceRecord, StageRecord } from '../../plan/records.js';
import { kernels, LINE_WORDS, lineAt, rowsAt, SLICE_WORDS, sliceAt, word } from '../machine.js';
import { positionOf, ringOf } from './history.js';
import { least, most } from './integers.js';

/** As in kernels/geometry.ts, which AssemblyScript cannot compile. */
const GROUP_FLOATS = 8;
const TILE_FLOATS = 32;

/** Modelled nanoseconds for moving a tile of spectra into the rows. */
const STORE_COST = 40;

/** Empties a stage, and sets it back by up to `maxBlocks` blocks. Its blocks end at multiples of its hop in the rings. */
export function startStage(
  filter: FilterRecord,
  history: HistoryRecord,
  stage: StageRecord,
  unread: Int,
  maxBlocks: Int,
): void {
  const hop = stage.hop;
  // The stage of `single-fft`, whose window is not two hops, may begin a block at any tick. So it catches up on one block only.
  const isFree = maxBlocks > 0 && hop !== stage.bins;
  const phase = isFree ? stage.spreadFrames - filter.tickFrames : positionOf(history, unread) % hop;
  const held = history.heldFrames - unread - phase;
  const blocks = least(isFree ? 1 : maxBlocks, ((held + hop - 1) / hop) | 0);
  stage.phase = blocks > 0 ? hop - filter.tickFrames : phase;
  stage.lagFrames = blocks > 0 ? (blocks - 1) * hop + phase + filter.tickFrames : 0;
  stage.parity = 0;
  stage.newest = 0;
  stage.playing = 0;
  stage.soundingInputs = 0;
  stage.soundingOutputs = 0;
  stage.playingOutputs = 0;
  for (let index = 0; index < stage.lineCount; index++)
    lineAt(filter.base + stage.lines + index * LINE_WORDS).filled = 0;
}

/** Every hop a stage starts on a block, and then works through that block's slices tick by tick. Returns their cost. */
export function advance(filter: FilterRecord, history: HistoryRecord, stage: StageRecord, unread: Int): Int {
  const tickFrames = filter.tickFrames;
  stage.phase += tickFrames;
  if (stage.phase === stage.hop) beginBlock(filter, history, stage, unread + stage.lagFrames);
  stage.playing += tickFrames;
  const phase = stage.phase;
  if (phase >= stage.spreadFrames) return 0;

  const start = filter.base + stage.starts + ((phase / tickFrames) | 0);
  let cost = 0;
  for (let at = word(start), end = word(start + 1); at < end; at += SLICE_WORDS) {
    const slice = sliceAt(filter.base + at);
    if (slice.inputs & stage.soundingInputs) cost += runSlice(filter, history, stage, slice, unread);
  }
  if (phase + tickFrames === stage.spreadFrames) {
    stage.playing = stage.results + stage.parity * stage.hop;
    stage.playingOutputs = stage.soundingOutputs;
  }
  return cost;
}

/** The block's window ends `age` frames ago. An input is left out if its whole delay line would be zeros. */
function beginBlock(filter: FilterRecord, history: HistoryRecord, stage: StageRecord, age: Int): void {
  stage.phase = 0;
  stage.parity = 1 - stage.parity;
  stage.newest = (stage.newest > 0 ? stage.newest : stage.partitions - 2) - 1;
  stage.aheadOutputs = stage.soundingOutputs;
  let inputs = 0;
  let outputs = 0;
  for (let index = 0; index < stage.lineCount; index++) {
    const line = lineAt(filter.base + stage.lines + index * LINE_WORDS);
    const filled = least(line.filled + 1, stage.partitions);
    const reach = age + 2 * stage.bins + (filled - 1) * stage.hop;
    const isSilent = history.heldFrames <= age || word(history.silences + line.input) >= reach;
    line.filled = isSilent ? 0 : filled;
    if (isSilent) continue;
    inputs |= 1 << line.input;
    outputs |= line.outputs;
  }
  stage.soundingInputs = inputs;
  stage.soundingOutputs = outputs;
}

/** Returns the slice's cost, or less if it had less to do. */
function runSlice(
  filter: FilterRecord,
  history: HistoryRecord,
  stage: StageRecord,
  slice: SliceRecord,
  unread: Int,
): Int {
  // While catching up, a block two hops old will never play, and only hands its sums ahead to the next.
  // An older one only fills the delay line.
  const age = stage.lagFrames + stage.phase;
  const plays = age < 2 * stage.hop;
  const sums = age < 3 * stage.hop;
  const bins = stage.bins;
  const work = filter.base + stage.work;
  const twiddles = filter.spectra + stage.twiddles;
  switch (slice.kind) {
    case Kind.Pack:
      pack(history, slice, work, bins, unread + age);
      break;
    case Kind.PackFirstPass:
      packFirstPass(history, slice, work, bins, twiddles, unread + age);
      break;
    case Kind.Forward:
      kernels.forward(work, bins, twiddles, recent(filter, stage, slice, 0), GROUP_FLOATS, slice.from, slice.to);
      break;
    case Kind.Multiply:
      if (!sums) return 0;
      multiply(filter, stage, slice);
      break;
    case Kind.MultiplyRows:
      if (!sums && !slice.storing) return 0;
      multiplyRows(filter, stage, slice, sums ? lineAt(filter.base + slice.line).filled : 1);
      if (!sums) return STORE_COST * (slice.to - slice.from);
      break;
    case Kind.Inverse:
      if (!plays) return 0;
      kernels.inverse(work, bins, twiddles, slice.from, slice.to);
      break;
    case Kind.Unpack:
      if (!plays) return 0;
      unpack(stage, slice, work, resultsOf(filter, stage, slice));
      break;
    case Kind.UnpackLastPass:
      if (!plays) return 0;
      kernels.unpackLastPass(work, bins, twiddles, resultsOf(filter, stage, slice), slice.from, slice.to);
      break;
  }
  return slice.cost;
}

/**
 * Reads part of the window that ends `age` frames ago. An old window may reach past the rings' length, and meet newer
 * input there. That does no harm, as input so old would meet only the zeros after the last tap.
 */
function pack(history: HistoryRecord, slice: SliceRecord, work: Int, bins: Int, age: Int): void {
  const ring = ringOf(history, slice.input);
  const start = positionOf(history, age + 2 * bins);
  // The kernel takes whole runs. Where quanta are not whole ticks, the oldest frame that is held may lie inside one.
  const silent = most(age + 2 * bins - history.heldFrames, 0) & -RUN_FRAMES;
  kernels.pack(work, bins, ring, history.ringFrames, start, silent, slice.from * RUN_FRAMES, slice.to * RUN_FRAMES);
}

/** The same, for a window of two hops, which each lie unbroken in the ring. */
function packFirstPass(
  history: HistoryRecord,
  slice: SliceRecord,
  work: Int,
  bins: Int,
  twiddles: Int,
  age: Int,
): void {
  const ring = ringOf(history, slice.input);
  const older = age + bins < history.heldFrames ? ring + positionOf(history, age + 2 * bins) : 0;
  kernels.packFirstPass(work, bins, twiddles, older, ring + positionOf(history, age + bins), slice.from, slice.to);
}

/** The last hop of the window is the part that the wrap does not spoil. */
function unpack(stage: StageRecord, slice: SliceRecord, work: Int, results: Int): void {
  const first = slice.from * RUN_FRAMES;
  kernels.unpack(work, stage.bins, results + stage.hop - 2 * stage.bins + first, first, slice.to * RUN_FRAMES);
}

/** Adds the newest spectrum times the first partition to what the last block summed ahead. */
function multiply(filter: FilterRecord, stage: StageRecord, slice: SliceRecord): void {
  const from = slice.from * TILE_FLOATS;
  const start = stage.partitions > 1 && stage.parity === 1 ? from + stage.bins : from;
  const sum = filter.base + stage.work + start;
  const ahead = stage.partitions > 1 && (stage.aheadOutputs >> slice.output) & 1 ? filter.base + slice.ahead + from : 0;
  const x0 = recent(filter, stage, slice, 0) + start;
  const h0 = filter.spectra + slice.partitionSpectra + start;
  const addend = slice.earlierInputs & stage.soundingInputs ? sum : ahead;
  kernels.multiply(sum, addend, x0, h0, filter.base + slice.gain, slice.to - slice.from);
}

/** In the other half of the spectrum: sums the `filled` newest spectra times their partitions, for this block and the next. */
function multiplyRows(filter: FilterRecord, stage: StageRecord, slice: SliceRecord, filled: Int): void {
  const from = slice.from * TILE_FLOATS;
  const start = stage.parity === 0 ? from + stage.bins : from;
  const spectrumFloats = 2 * stage.bins;
  const h = filter.spectra + slice.partitionSpectra;
  const rows = rowsAt(0);
  rows.sum = filter.base + stage.work + start;
  rows.ahead = filter.base + slice.ahead + from;
  rows.x0 = recent(filter, stage, slice, 0) + start;
  rows.x1 = recent(filter, stage, slice, 1) + start;
  rows.xRows = filter.base + slice.delayLine + 2 * spectrumFloats + start * (stage.partitions - 2);
  rows.h0 = h + start;
  rows.hRows = h + spectrumFloats + start * (stage.partitions - 1);
  rows.partitions = stage.partitions;
  rows.slot = stage.newest;
  rows.filled = filled;
  rows.gain = filter.base + slice.gain;
  rows.adding = slice.earlierInputs & stage.soundingInputs ? 1 : 0;
  rows.storing = slice.storing;
  kernels.multiplyRows(slice.to - slice.from);
}

/** The address of this block's spectrum in a delay line, for an `age` of 0, or of the last block's, for 1. */
function recent(filter: FilterRecord, stage: StageRecord, slice: SliceRecord, age: Int): Int {
  return filter.base + slice.delayLine + (stage.partitions > 1 && stage.parity === age ? 2 * stage.bins : 0);
}

function resultsOf(filter: FilterRecord, stage: StageRecord, slice: SliceRecord): Int {
  return filter.base + stage.results + (2 * slice.output + stage.parity) * stage.hop;
}
