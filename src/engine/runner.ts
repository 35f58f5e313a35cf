// Partitioned overlap-save, the whole algorithm. plan/program.ts names the words that it works from.
//
//   history --window--> forward FFT --> delay line --x spectra, summed--> inverse FFT --> results --+--> output
//      |                        (once for each stage of the ladder)                                 |
//      +--------------------------------------- dry, delayed --------------------------------------+
//
// The SIMD build compiles this file as AssemblyScript, with assembly/machine.ts in place of machine.ts, so that a whole
// block is one call into WebAssembly. The scalar kernels run it as TypeScript.
import * as rows from '../kernels/rows.js';
import * as at from '../plan/program.js';
import { type Int, kernels, setWord, word } from './machine.js';

/** As in kernels/geometry.ts, which AssemblyScript cannot compile. */
const GROUP_FLOATS = 8;
const TILE_FLOATS = 32;

/** Modelled nanoseconds for a tick's bookkeeping, and for moving a tile of spectra into the rows. */
const TICK_COST = 20;
const STORE_COST = 40;

/** {@link remember} and {@link filterBlock} in one call. */
export function process(filter: Int, history: Int, inlet: Int, outlet: Int, gains: Int): Int {
  remember(history, inlet);
  return filterBlock(filter, history, outlet, gains);
}

/** Adds the block at `inlet` to a history. Bad samples count as zero. */
export function remember(history: Int, inlet: Int): void {
  const inputs = word(history + at.INPUTS);
  const frames = word(history + at.BLOCK_FRAMES);
  const stride = word(history + at.BLOCK_STRIDE);
  const ringFrames = word(history + at.RING_FRAMES);
  const silent = kernels.sanitize(inlet, inputs * stride)
    ? 0
    : least(word(history + at.SILENT_FRAMES) + frames, at.FOREVER);
  setWord(history + at.SILENT_FRAMES, silent);
  if (silent >= ringFrames) {
    setWord(history + at.HEAD, 0);
    setWord(history + at.HELD_FRAMES, 0);
    setWord(history + at.KNOWN_FRAMES, silent);
    return;
  }

  const head = word(history + at.HEAD);
  const beforeEnd = least(frames, ringFrames - head);
  for (let input = 0; input < inputs; input++) {
    kernels.copy(ringOf(history, input) + head, inlet + input * stride, beforeEnd);
    if (beforeEnd < frames)
      kernels.copy(ringOf(history, input), inlet + input * stride + beforeEnd, frames - beforeEnd);
  }
  const held = word(history + at.HELD_FRAMES) + frames;
  const known = least(word(history + at.KNOWN_FRAMES) + frames, at.FOREVER);
  setWord(history + at.HEAD, head + frames < ringFrames ? head + frames : head + frames - ringFrames);
  setWord(history + at.HELD_FRAMES, least(held, ringFrames));
  setWord(history + at.KNOWN_FRAMES, held > ringFrames ? ringFrames : known);
}

/**
 * Filters the history's newest block to `outlet`. `gains` is the address of the wet gain, which the dry gain follows.
 * Returns 0, and writes nothing, once the tail is over.
 */
export function filterBlock(filter: Int, history: Int, outlet: Int, gains: Int): Int {
  const frames = word(history + at.BLOCK_FRAMES);
  if (word(history + at.SILENT_FRAMES) >= word(filter + at.TAIL_FRAMES) + frames) {
    setWord(filter + at.RUNNING, 0);
    return 0;
  }
  const tickFrames = word(filter + at.TICK_FRAMES);
  const leftOver = (word(history + at.HEAD) - frames) & (tickFrames - 1);
  if (!word(filter + at.RUNNING)) wake(filter, history, leftOver + frames);

  const queueFrames = word(filter + at.QUEUE_FRAMES);
  const stride = queueFrames ? word(filter + at.QUEUE_STRIDE) : word(history + at.BLOCK_STRIDE);
  let target = queueFrames ? filter + word(filter + at.QUEUES) + queueFrames - leftOver : outlet;
  for (let unread = leftOver + frames - tickFrames; unread >= 0; unread -= tickFrames, target += tickFrames) {
    tick(filter, history, unread, target, stride, queueFrames ? filter + at.UNITY : gains);
  }
  for (let output = 0; queueFrames && output < word(filter + at.OUTPUTS); output++) {
    const queue = filter + word(filter + at.QUEUES) + output * stride;
    kernels.mix(outlet + output * word(history + at.BLOCK_STRIDE), queue, gains, frames, 0);
    kernels.copy(queue, queue + frames, queueFrames);
  }
  if (word(gains + 1))
    addDry(history, word(filter + at.DRY_DELAY_FRAMES), outlet, word(filter + at.OUTPUTS), gains + 1);
  return 1;
}

/** Adds the delayed input to each output that has one: its own, or a single input. */
export function addDry(history: Int, delayFrames: Int, outlet: Int, outputs: Int, gain: Int): void {
  const inputs = word(history + at.INPUTS);
  for (let output = 0; output < outputs && (inputs === 1 || output < inputs); output++) {
    addDelayed(
      history,
      inputs === 1 ? 0 : output,
      delayFrames,
      outlet + output * word(history + at.BLOCK_STRIDE),
      gain,
    );
  }
}

/** Adds a block of one input, delayed and scaled, to `target`. */
export function addDelayed(history: Int, input: Int, delayFrames: Int, target: Int, gain: Int): void {
  const blockFrames = word(history + at.BLOCK_FRAMES);
  const frames = least(blockFrames, word(history + at.HELD_FRAMES) - delayFrames);
  if (frames <= 0) return;
  const start = positionOf(history, delayFrames + frames);
  const beforeEnd = least(frames, word(history + at.RING_FRAMES) - start);
  const first = target + blockFrames - frames;
  kernels.mix(first, ringOf(history, input) + start, gain, beforeEnd, 1);
  if (beforeEnd < frames) kernels.mix(first + beforeEnd, ringOf(history, input), gain, frames - beforeEnd, 1);
}

/** Puts a filter on a history. If there is sound in it that the filter would pass on, the filter has to catch up. */
export function attach(filter: Int, history: Int): void {
  setWord(filter + at.RUNNING, word(history + at.SILENT_FRAMES) < word(filter + at.TAIL_FRAMES) ? 1 : 0);
  setWord(filter + at.FIRST_STAGE, word(filter + at.STAGE_COUNT));
}

/**
 * Spends about `budget` modelled nanoseconds on catching up, between two blocks. Each stage, from the last to the first,
 * goes back to the oldest window that it needs and runs its schedule faster than time passes.
 * Returns what is left of the budget, or -1 if there is more to do.
 */
export function catchUp(filter: Int, history: Int, budget: Int): Int {
  if (!word(filter + at.RUNNING)) return budget;
  const tickFrames = word(filter + at.TICK_FRAMES);
  const unread = word(history + at.HEAD) & (tickFrames - 1);
  for (let first = word(filter + at.FIRST_STAGE); first >= 0; first--) {
    const stage = stageAt(filter, first);
    while (first < word(filter + at.STAGE_COUNT) && word(stage + at.LAG) > 0) {
      if (budget <= 0) return -1;
      setWord(stage + at.LAG, word(stage + at.LAG) - tickFrames);
      budget -= TICK_COST + advance(filter, history, stage, unread);
    }
    if (first === 0) break;
    const next = stage - at.STAGE_WORDS;
    startStage(filter, history, next, unread, word(next + at.PARTITIONS) + 1);
    setWord(filter + at.FIRST_STAGE, first - 1);
  }
  return most(budget, 0);
}

/** A stage counts how much of its delay line is filled, so this clears almost nothing, and takes no time at any length. */
function wake(filter: Int, history: Int, unread: Int): void {
  for (let index = 0; index < word(filter + at.STAGE_COUNT); index++)
    startStage(filter, history, stageAt(filter, index), unread, 0);
  for (let output = 0; output < word(filter + at.OUTPUTS); output++) {
    clear(filter + word(filter + at.QUEUES) + output * word(filter + at.QUEUE_STRIDE), word(filter + at.QUEUE_FRAMES));
  }
  setWord(filter + at.FIRST_STAGE, 0);
  setWord(filter + at.RUNNING, 1);
}

/** Empties a stage, and sets it back by up to `mostBlocks` blocks. Its blocks end at multiples of its hop in the rings. */
function startStage(filter: Int, history: Int, stage: Int, unread: Int, mostBlocks: Int): void {
  const hop = word(stage + at.HOP);
  const tickFrames = word(filter + at.TICK_FRAMES);
  const phase = positionOf(history, unread) % hop;
  const held = word(history + at.HELD_FRAMES) - unread - phase;
  const blocks = least(mostBlocks, ((held + hop - 1) / hop) | 0);
  clear(stage + at.PHASE, at.STAGE_WORDS - at.PHASE);
  setWord(stage + at.PHASE, blocks > 0 ? hop - tickFrames : phase);
  setWord(stage + at.LAG, blocks > 0 ? (blocks - 1) * hop + phase + tickFrames : 0);
}

/** Moves every stage on by a tick, and sums their results. `unread` frames of the history come after this tick. */
function tick(filter: Int, history: Int, unread: Int, target: Int, stride: Int, gain: Int): void {
  const frames = word(filter + at.TICK_FRAMES);
  const outputs = word(filter + at.OUTPUTS);
  let adding = 0;
  for (let index = word(filter + at.FIRST_STAGE); index < word(filter + at.STAGE_COUNT); index++) {
    const stage = stageAt(filter, index);
    advance(filter, history, stage, unread);
    const playing = word(stage + at.PLAYING);
    if (!playing) continue;
    for (let output = 0; output < outputs; output++) {
      // An output that no route reaches has no results.
      if ((word(filter + at.ROUTED_OUTPUTS) >> output) & 1) {
        kernels.mix(
          target + output * stride,
          filter + playing + output * 2 * word(stage + at.HOP),
          gain,
          frames,
          adding,
        );
      }
    }
    adding = 1;
  }
  for (let output = 0; output < outputs; output++) {
    if (!(adding & (word(filter + at.ROUTED_OUTPUTS) >> output))) clear(target + output * stride, frames);
  }
}

/** Every hop a stage starts on a block, and then works through that block's slices tick by tick. Returns their cost. */
function advance(filter: Int, history: Int, stage: Int, unread: Int): Int {
  const tickFrames = word(filter + at.TICK_FRAMES);
  const hop = word(stage + at.HOP);
  let phase = word(stage + at.PHASE) + tickFrames;
  if (phase === hop) {
    phase = 0;
    beginBlock(stage);
  }
  setWord(stage + at.PHASE, phase);
  if (word(stage + at.PLAYING)) setWord(stage + at.PLAYING, word(stage + at.PLAYING) + tickFrames);
  if (phase >= word(stage + at.SPREAD_FRAMES) || word(stage + at.FILLED) === 0) return 0;

  // While catching up, a block two hops old will never play, and only hands its sums ahead to the next.
  // An older one only fills the delay line.
  const age = word(stage + at.LAG) + phase;
  const lastKind = age < 2 * hop ? at.UNPACK_LAST_PASS : age < 3 * hop ? at.MULTIPLY_ROWS : at.FORWARD;
  const start = filter + word(stage + at.STARTS) + ((phase / tickFrames) | 0);
  let cost = 0;
  for (let slice = filter + word(start), end = filter + word(start + 1); slice < end; slice += at.SLICE_WORDS) {
    const kind = word(slice + at.KIND);
    const isNeeded = kind <= lastKind;
    if (kind < at.FORWARD) packWindow(filter, history, stage, slice, unread + age);
    else if (kind === at.MULTIPLY || kind === at.MULTIPLY_ROWS) {
      const onlyStores = !isNeeded && kind === at.MULTIPLY_ROWS && word(slice + at.STORING) !== 0;
      if (isNeeded || onlyStores) multiply(filter, stage, slice, onlyStores ? 1 : word(stage + at.FILLED));
      if (onlyStores) cost += STORE_COST * (word(slice + at.TO) - word(slice + at.FROM));
    } else if (isNeeded) transform(filter, stage, slice);
    if (isNeeded) cost += word(slice + at.COST);
  }
  if (phase + tickFrames === word(stage + at.SPREAD_FRAMES)) {
    setWord(stage + at.PLAYING, word(stage + at.RESULTS) + word(stage + at.PARITY) * hop);
  }
  return cost;
}

function beginBlock(stage: Int): void {
  const partitions = word(stage + at.PARTITIONS);
  const newest = word(stage + at.NEWEST);
  setWord(stage + at.PARITY, 1 - word(stage + at.PARITY));
  setWord(stage + at.NEWEST, (newest > 0 ? newest : partitions - 2) - 1);
  setWord(stage + at.FILLED, least(word(stage + at.FILLED) + 1, partitions));
}

/**
 * Reads part of the window that ends `age` frames ago. An old window may reach past the rings' length, and meet newer
 * input there. That does no harm, as input so old would meet only the zeros after the last tap.
 */
function packWindow(filter: Int, history: Int, stage: Int, slice: Int, age: Int): void {
  const from = word(slice + at.FROM);
  const to = word(slice + at.TO);
  const bins = word(stage + at.BINS);
  const work = filter + word(stage + at.WORK);
  const ring = ringOf(history, word(slice + at.SIGNAL));
  const start = positionOf(history, age + 2 * bins);
  const silent = age + 2 * bins - word(history + at.HELD_FRAMES);
  if (word(slice + at.KIND) === at.PACK) {
    const ringFrames = word(history + at.RING_FRAMES);
    kernels.pack(work, bins, ring, ringFrames, start, most(silent, 0), from * at.RUN_FRAMES, to * at.RUN_FRAMES);
    return;
  }
  const twiddles = word(filter + at.SPECTRA) + word(stage + at.TWIDDLES);
  kernels.packFirstPass(
    work,
    bins,
    twiddles,
    silent < bins ? ring + start : 0,
    ring + positionOf(history, age + bins),
    from,
    to,
  );
}

/** Part of the forward transform into the delay line, or of the inverse into the results. */
function transform(filter: Int, stage: Int, slice: Int): void {
  const kind = word(slice + at.KIND);
  const from = word(slice + at.FROM);
  const to = word(slice + at.TO);
  const signal = filter + word(slice + at.SIGNAL);
  const bins = word(stage + at.BINS);
  const hop = word(stage + at.HOP);
  const work = filter + word(stage + at.WORK);
  const twiddles = word(filter + at.SPECTRA) + word(stage + at.TWIDDLES);
  const results = signal + word(stage + at.PARITY) * hop;
  if (kind === at.FORWARD) kernels.forward(work, bins, twiddles, signal + recent(stage, 0), GROUP_FLOATS, from, to);
  else if (kind === at.INVERSE) kernels.inverse(work, bins, twiddles, from, to);
  else if (kind === at.UNPACK_LAST_PASS) kernels.unpackLastPass(work, bins, twiddles, results, from, to);
  else {
    // The last hop of the window is the part that the wrap does not spoil.
    const first = from * at.RUN_FRAMES;
    kernels.unpack(work, bins, results + hop - 2 * bins + first, first, to * at.RUN_FRAMES);
  }
}

/** Multiplies part of the delay line's `filled` newest spectra by one route's partitions, and sums them. */
function multiply(filter: Int, stage: Int, slice: Int, filled: Int): void {
  const inFull = word(slice + at.KIND) === at.MULTIPLY_ROWS;
  const partitions = word(stage + at.PARTITIONS);
  const spectrumFloats = 2 * word(stage + at.BINS);
  const from = word(slice + at.FROM) * TILE_FLOATS;
  const tiles = word(slice + at.TO) - word(slice + at.FROM);
  const inUpperHalf = partitions > 1 && (word(stage + at.PARITY) === 0) === inFull;
  const start = inUpperHalf ? from + (spectrumFloats >> 1) : from;
  const sum = filter + word(stage + at.WORK) + start;
  const ahead = filter + word(slice + at.AHEAD) + from;
  const x = filter + word(slice + at.SIGNAL);
  const h = word(filter + at.SPECTRA) + word(slice + at.PARTITION_SPECTRA);
  const x0 = x + recent(stage, 0) + start;
  const adding = word(slice + at.ADDING);
  if (!inFull) {
    kernels.multiply(sum, adding ? sum : filled > 1 ? ahead : 0, x0, h + start, slice + at.GAIN, tiles);
    return;
  }
  setWord(rows.SUM, sum);
  setWord(rows.AHEAD, ahead);
  setWord(rows.X0, x0);
  setWord(rows.X1, x + recent(stage, 1) + start);
  setWord(rows.X_ROWS, x + 2 * spectrumFloats + start * (partitions - 2));
  setWord(rows.H0, h + start);
  setWord(rows.H_ROWS, h + spectrumFloats + start * (partitions - 1));
  setWord(rows.PARTITIONS, partitions);
  setWord(rows.SLOT, word(stage + at.NEWEST));
  setWord(rows.FILLED, filled);
  setWord(rows.GAIN, slice + at.GAIN);
  setWord(rows.ADDING, adding);
  setWord(rows.STORING, word(slice + at.STORING));
  kernels.multiplyRows(tiles);
}

/** Where in a delay line this block's spectrum lies, for an `age` of 0, or the last block's, for 1. */
function recent(stage: Int, age: Int): Int {
  return word(stage + at.PARTITIONS) > 1 && word(stage + at.PARITY) === age ? 2 * word(stage + at.BINS) : 0;
}

function stageAt(filter: Int, index: Int): Int {
  return filter + at.HEADER_WORDS + index * at.STAGE_WORDS;
}

function ringOf(history: Int, input: Int): Int {
  return history + at.HISTORY_WORDS + input * word(history + at.RING_FRAMES);
}

/** Where in the rings the frame lies that came `age` frames before the next. */
function positionOf(history: Int, age: Int): Int {
  let position = word(history + at.HEAD) - age;
  while (position < 0) position += word(history + at.RING_FRAMES);
  return position;
}

function clear(target: Int, count: Int): void {
  for (let index = 0; index < count; index++) setWord(target + index, 0);
}

// AssemblyScript's Math works in float64, so these two stand in for it.
function least(a: Int, b: Int): Int {
  if (a < b) return a;
  return b;
}

function most(a: Int, b: Int): Int {
  return a + b - least(a, b);
}
