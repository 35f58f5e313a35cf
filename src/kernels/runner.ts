// Runs a program. Both sets of kernels share this one source: the SIMD build compiles it as AssemblyScript, with
// assembly/machine.ts in place of machine.ts, so that a whole tick is one call into WebAssembly.
import { type Int, kernels, setWord, word } from './machine.js';
import * as at from './program.js';

/** As in geometry.ts, which AssemblyScript cannot compile. */
const GROUP_FLOATS = 8;
const TILE_FLOATS = 32;

export function tick(base: Int, head: Int, inlet: Int, outlet: Int): void {
  const frames = word(base + at.TICK_FRAMES);
  const outputs = word(base + at.OUTPUTS);
  const portFrames = word(base + at.PORT_FRAMES);
  const ring = base + word(base + at.RINGS) + head;
  kernels.copy(ring, word(base + at.RING_FRAMES), base + inlet, portFrames, word(base + at.INPUTS), frames);

  const first = base + at.HEADER_WORDS;
  const end = first + word(base + at.STAGE_COUNT) * at.STAGE_WORDS;
  for (let stage = first; stage < end; stage += at.STAGE_WORDS) {
    advance(base, stage, head + frames);
    const playing = word(stage + at.PLAYING);
    const stride = 2 * word(stage + at.HOP);
    if (playing === 0) {
      if (stage === first) silence(base + outlet, portFrames, outputs, frames);
      continue;
    }
    if (stage === first) kernels.copy(base + outlet, portFrames, base + playing, stride, outputs, frames);
    else kernels.add(base + outlet, portFrames, base + playing, stride, outputs, frames);
    setWord(stage + at.PLAYING, playing + frames);
  }
}

/** A stage counts how much of its memory is real history, so this clears nothing else and takes no time. */
export function restart(base: Int): void {
  for (let index = 0; index < word(base + at.STAGE_COUNT); index++) {
    silence(base + at.HEADER_WORDS + index * at.STAGE_WORDS + at.PHASE, 0, 1, at.STAGE_WORDS - at.PHASE);
  }
}

function silence(target: Int, stride: Int, channels: Int, frames: Int): void {
  for (let channel = 0; channel < channels; channel++) {
    for (let frame = 0; frame < frames; frame++) setWord(target + channel * stride + frame, 0);
  }
}

/** Every hop a stage starts on a block, and then works through that block's slices tick by tick. */
function advance(base: Int, stage: Int, head: Int): void {
  let phase = word(stage + at.PHASE) + 1;
  if (phase === word(stage + at.HOP_TICKS)) {
    phase = 0;
    beginBlock(stage, head, word(base + at.RING_FRAMES));
  }
  setWord(stage + at.PHASE, phase);
  const spreadTicks = word(stage + at.SPREAD_TICKS);
  if (phase >= spreadTicks || word(stage + at.FILLED) === 0) return;

  const start = base + word(stage + at.STARTS) + phase;
  for (let slice = base + word(start), end = base + word(start + 1); slice < end; slice += at.SLICE_WORDS) {
    runSlice(base, stage, slice);
  }
  if (phase === spreadTicks - 1) {
    setWord(stage + at.PLAYING, word(stage + at.RESULTS) + word(stage + at.PARITY) * word(stage + at.HOP));
  }
}

function beginBlock(stage: Int, head: Int, ringFrames: Int): void {
  const partitions = word(stage + at.PARTITIONS);
  const windowFrames = 2 * word(stage + at.BINS);
  const newest = word(stage + at.NEWEST);
  const filled = word(stage + at.FILLED);
  const heard = word(stage + at.HEARD_FRAMES);
  setWord(stage + at.PARITY, 1 - word(stage + at.PARITY));
  setWord(stage + at.NEWEST, (newest > 0 ? newest : partitions - 2) - 1);
  setWord(stage + at.FILLED, filled < partitions ? filled + 1 : partitions);
  setWord(stage + at.WINDOW_START, head - windowFrames + (head < windowFrames ? ringFrames : 0));
  setWord(stage + at.HEARD_FRAMES, heard < windowFrames ? heard + word(stage + at.HOP) : heard);
}

function runSlice(base: Int, stage: Int, slice: Int): void {
  const kind = word(slice + at.KIND);
  const from = word(slice + at.FROM);
  const to = word(slice + at.TO);
  const signal = base + word(slice + at.SIGNAL);
  const bins = word(stage + at.BINS);
  const work = base + word(stage + at.WORK);
  const twiddles = base + word(stage + at.TWIDDLES);
  if (kind === at.PACK_FIRST_PASS) {
    const start = word(stage + at.WINDOW_START);
    const middle = start + bins === word(base + at.RING_FRAMES) ? 0 : start + bins;
    kernels.packFirstPass(
      work,
      bins,
      twiddles,
      word(stage + at.HEARD_FRAMES) > bins ? signal + start : 0,
      signal + middle,
      from,
      to,
    );
  } else if (kind === at.UNPACK_LAST_PASS) {
    kernels.unpackLastPass(work, bins, twiddles, signal + word(stage + at.PARITY) * bins, from, to);
  } else if (kind === at.PACK) {
    const start = word(stage + at.WINDOW_START);
    const heard = word(stage + at.HEARD_FRAMES);
    const silent = heard < 2 * bins ? 2 * bins - heard : 0;
    kernels.pack(
      work,
      bins,
      signal,
      word(base + at.RING_FRAMES),
      start,
      silent,
      from * at.RUN_FRAMES,
      to * at.RUN_FRAMES,
    );
  } else if (kind === at.FORWARD) {
    kernels.forward(work, bins, twiddles, signal + recent(stage, 0), GROUP_FLOATS, from, to);
  } else if (kind === at.INVERSE) {
    kernels.inverse(work, bins, twiddles, from, to);
  } else if (kind === at.UNPACK) {
    // The last hop of the window is the part that the wrap does not spoil.
    const windowAt = signal + (word(stage + at.PARITY) + 1) * word(stage + at.HOP) - 2 * bins;
    kernels.unpack(work, bins, windowAt + from * at.RUN_FRAMES, from * at.RUN_FRAMES, to * at.RUN_FRAMES);
  } else runProduct(base, stage, slice, kind === at.MULTIPLY_ROWS);
}

/** Where in a delay line this block's spectrum lies, for an `age` of 0, or the last block's, for 1. */
function recent(stage: Int, age: Int): Int {
  return word(stage + at.PARTITIONS) > 1 && word(stage + at.PARITY) === age ? 2 * word(stage + at.BINS) : 0;
}

function runProduct(base: Int, stage: Int, slice: Int, inFull: boolean): void {
  const partitions = word(stage + at.PARTITIONS);
  const spectrumFloats = 2 * word(stage + at.BINS);
  const filled = word(stage + at.FILLED);
  const from = word(slice + at.FROM) * TILE_FLOATS;
  const tiles = word(slice + at.TO) - word(slice + at.FROM);
  const inUpperHalf = partitions > 1 && (word(stage + at.PARITY) === 0) === inFull;
  const start = inUpperHalf ? from + (spectrumFloats >> 1) : from;
  const sum = base + word(stage + at.WORK) + start;
  const ahead = base + word(slice + at.AHEAD) + from;
  const x = base + word(slice + at.SIGNAL);
  const h = base + word(slice + at.SPECTRA);
  const x0 = x + recent(stage, 0) + start;
  const gain = base + word(slice + at.GAIN);
  const adding = word(slice + at.ADDING);
  if (!inFull) {
    kernels.multiply(sum, adding ? sum : filled > 1 ? ahead : 0, x0, h + start, gain, tiles);
    return;
  }
  kernels.multiplyRows(
    sum,
    ahead,
    x0,
    x + recent(stage, 1) + start,
    x + 2 * spectrumFloats + start * (partitions - 2),
    h + start,
    h + spectrumFloats + start * (partitions - 1),
    partitions,
    word(stage + at.NEWEST),
    filled,
    gain,
    adding,
    word(slice + at.STORING),
    tiles,
  );
}
