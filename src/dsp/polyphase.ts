import type { Steps } from '../common/steps.js';
import { inSlices } from '../common/steps.js';
import { filterTilesWithSimd } from './simd-tiles.js';
import { filterTiles, LANES, makeTile, TILE_FRAMES, type Tile } from './tiles.js';
import { windowedSinc } from './windows.js';

/** The fraction of the lower Nyquist frequency up to which the gain is kept. From 1 on, everything is removed. */
export const PASSBAND = 0.9;

// The low-pass filter, in frames of the lower rate.
const REACH_FRAMES = 70;
const CUTOFF = 0.9495;
const KAISER_BETA = 10.9;

/** Interpolating between this many phases per frame of the lower rate leaves errors 120 dB down. */
const FINE_PHASES = 640;

const MULTIPLIES_PER_STEP = 2 ** 17;

/**
 * A low-pass filter, tabulated at fractional delays. Output frame n lies at `(n - earlyFrames) * advance / phases`
 * input frames. Row p holds the weights of the `2 * reach` inputs around a point `p / phases` past a whole frame.
 * For the usual rates `advance` is whole, and each output has its exact row. Otherwise it lies between two.
 */
interface Table {
  rows: Float64Array[];
  reach: number;
  phases: number;
  advance: number;
  earlyFrames: number;
}

/** A table, and the way to make one block of output from the window of input around it. */
export interface Polyphase extends Table {
  blockFrames: number;
  /** `start` is where the first output lies past the window's frame `reach - 1`, in phases. */
  filterBlock(window: Float32Array, block: Float32Array, start: number): void;
}

/** How many input frames the filter looks to each side. */
export function reachFrames(fromRate: number, toRate: number): number {
  return Math.ceil(REACH_FRAMES * Math.max(1, fromRate / toRate));
}

/** An app's files mostly have one rate, and designing takes as long as resampling a cabinet. */
let last: { key: string; filter: Polyphase } | undefined;

/** The filter for an output whose first `earlyFrames` frames come before time zero. */
export function* designSteps(fromRate: number, toRate: number, earlyFrames: number): Steps<Polyphase> {
  const key = `${fromRate} ${toRate} ${earlyFrames}`;
  const filter = last?.key === key ? last.filter : yield* newFilterSteps(fromRate, toRate, earlyFrames);
  last = { key, filter };
  return filter;
}

function* newFilterSteps(fromRate: number, toRate: number, earlyFrames: number): Steps<Polyphase> {
  const narrowing = Math.min(1, toRate / fromRate);
  const finePhases = Math.ceil(FINE_PHASES * narrowing);
  let phases = 1;
  while (phases < finePhases && (phases * fromRate) % toRate !== 0) phases++;

  const reach = reachFrames(fromRate, toRate);
  const lowPass = windowedSinc(REACH_FRAMES / narrowing, CUTOFF * narrowing, KAISER_BETA);
  // A signal keeps its amplitude, but a filter keeps its gain: with twice the taps, each is half the size.
  const gain = fromRate / toRate;
  const rows: Float64Array[] = [];
  for (let phase = 0; phase <= phases; phase++) {
    // The filter is symmetric, so the later rows are the earlier ones backwards.
    const mirror: Float64Array | undefined = rows[phases - phase];
    rows.push(
      mirror?.slice().reverse() ??
        new Float64Array(2 * reach).map((_, tap) => gain * lowPass(tap + 1 - reach - phase / phases)),
    );
    yield;
  }
  const table = { rows, reach, phases, advance: (phases * fromRate) / toRate, earlyFrames };
  const stepFrames = Math.ceil(MULTIPLIES_PER_STEP / (2 * reach));
  if (Number.isInteger(table.advance)) return yield* tiledSteps(table, stepFrames);
  return { ...table, blockFrames: stepFrames, filterBlock: (...block) => filterBetweenRows(table, ...block) };
}

/** Exact phases repeat, so every lane of every block can use the same tiles. */
function* tiledSteps(table: Table, stepFrames: number): Steps<Polyphase> {
  const { rows, phases, advance, earlyFrames } = table;
  let laneFrames = phases;
  while (laneFrames % TILE_FRAMES !== 0 || LANES * laneFrames < stepFrames) laneFrames += phases;
  const start = (phases - ((earlyFrames * advance) % phases)) % phases;
  const tiles: Tile[] = [];
  for (let frame = 0; frame < laneFrames; frame += TILE_FRAMES) {
    tiles.push(makeTile(rows, start + frame * advance, advance));
    yield;
  }
  const laneInputs = (laneFrames * advance) / phases;
  return {
    ...table,
    blockFrames: LANES * laneFrames,
    filterBlock: (window, block) =>
      filterTilesWithSimd(tiles, laneInputs, window, block) || filterTiles(tiles, laneInputs, window, block),
  };
}

/** Resamples one channel, whose time zero is at frame `origin`, to `frames` frames. */
export function* filterSteps(
  filter: Polyphase,
  input: Float32Array,
  origin: number,
  frames: number,
): Steps<Float32Array> {
  const { reach, phases, advance, earlyFrames, blockFrames } = filter;
  const output = new Float32Array(frames);
  const block = new Float32Array(blockFrames);
  const window = new Float32Array(Math.ceil((blockFrames * advance) / phases) + 2 * reach + 2);
  const fillBlock = (from: number, to: number): void => {
    const position = (from - earlyFrames) * advance;
    const frame = Math.floor(position / phases);
    // The copy pads both ends with zeros, which keeps every test out of the inner loops.
    const first = origin + frame + 1 - reach;
    window.fill(0).set(input.subarray(Math.max(0, first), Math.max(0, first + window.length)), Math.max(0, -first));
    filter.filterBlock(window, block, Math.max(0, position - frame * phases));
    output.set(block.subarray(0, to - from), from);
  };
  yield* inSlices(frames, fillBlock, blockFrames);
  return output;
}

function filterBetweenRows(
  { rows, phases, advance }: Table,
  window: Float32Array,
  block: Float32Array,
  start: number,
): void {
  for (let frame = 0; frame < block.length; frame++) {
    const position = start + frame * advance;
    const whole = position | 0;
    const before = rows[whole % phases];
    const after = rows[(whole % phases) + 1];
    const at = (whole / phases) | 0;
    let sumBefore = 0;
    let sumAfter = 0;
    for (let tap = 0; tap < before.length; tap++) {
      const sample = window[(at + tap) | 0];
      sumBefore += before[tap] * sample;
      sumAfter += after[tap] * sample;
    }
    block[frame] = sumBefore + (position - whole) * (sumAfter - sumBefore);
  }
}
