import type { Steps } from '../common/steps.js';
import { windowedSinc } from './sinc.js';
import { inSlices } from './slices.js';

/** The fraction of the lower Nyquist frequency up to which the gain is kept. From 1 on, everything is removed. */
export const PASSBAND = 0.9;

// The low-pass filter, in frames of the lower rate.
const REACH_FRAMES = 64;
const CUTOFF = 0.9445;
const KAISER_BETA = 10.9;

/** Interpolating between this many phases per frame of the lower rate leaves errors 120 dB down. */
const FINE_PHASES = 640;

const MULTIPLIES_PER_STEP = 2 ** 17;

/** Outputs that share one pass over a row of weights. */
const LANES = 4;

/**
 * A low-pass filter, tabulated at fractional delays. Output frame n lies at `n * advance / phases` input frames.
 * Row p holds the weights of the `2 * reach` inputs around a point `p / phases` past a whole frame.
 * For the usual rates `advance` is whole, and each output has its exact row. Otherwise it lies between two.
 */
export interface Polyphase {
  rows: Float64Array[];
  reach: number;
  phases: number;
  advance: number;
}

/** How many input frames the filter looks to each side. */
export function reachFrames(fromRate: number, toRate: number): number {
  return Math.ceil(REACH_FRAMES * Math.max(1, fromRate / toRate));
}

export function* designSteps(fromRate: number, toRate: number): Steps<Polyphase> {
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
    rows.push(new Float64Array(2 * reach).map((_, tap) => gain * lowPass(tap + 1 - reach - phase / phases)));
    yield phase / phases;
  }
  return { rows, reach, phases, advance: (phases * fromRate) / toRate };
}

/** Resamples one channel to `frames` frames, of which the first `earlyFrames` come before time zero. */
export function* filterSteps(
  filter: Polyphase,
  input: Float32Array,
  earlyFrames: number,
  frames: number,
): Steps<Float32Array> {
  const { reach, phases, advance } = filter;
  const output = new Float32Array(frames);
  const isExact = Number.isInteger(advance);
  // Exact phases repeat every `phases` outputs, so a block of LANES periods uses each row LANES times.
  const period = isExact ? phases : 1;
  const laneFrames = period * Math.ceil(MULTIPLIES_PER_STEP / (2 * reach * LANES * period));
  const blockFrames = LANES * laneFrames;
  const block = new Float64Array(blockFrames);
  const window = new Float64Array(Math.ceil((blockFrames * advance) / phases) + 2 * reach + 1);

  const filterBlock = (from: number, to: number): void => {
    const position = (from - earlyFrames) * advance;
    const frame = Math.floor(position / phases);
    // The copy pads both ends with zeros, which keeps every test out of the inner loops.
    const first = frame + 1 - reach;
    window.fill(0).set(input.subarray(Math.max(0, first), Math.max(0, first + window.length)), Math.max(0, -first));
    (isExact ? filterExact : filterBetweenRows)(filter, window, Math.max(0, position - frame * phases), block);
    output.set(block.subarray(0, to - from), from);
  };
  yield* inSlices(frames, filterBlock, blockFrames);
  return output;
}

/** Works on the four quarters of a block at once: they need the same rows, so each weight is loaded once. */
function filterExact(
  { rows, phases, advance }: Polyphase,
  window: Float64Array,
  start: number,
  block: Float64Array,
): void {
  const laneFrames = block.length / LANES;
  const laneInputs = ((laneFrames * advance) / phases) | 0;
  for (let frame = 0; frame < laneFrames; frame++) {
    const position = (start + frame * advance) | 0;
    const row = rows[position % phases];
    const at0 = (position / phases) | 0;
    const at1 = at0 + laneInputs;
    const at2 = at1 + laneInputs;
    const at3 = at2 + laneInputs;
    let sum0 = 0;
    let sum1 = 0;
    let sum2 = 0;
    let sum3 = 0;
    // `| 0` spares an overflow check on each index.
    for (let tap = 0; tap < row.length; tap++) {
      const weight = row[tap];
      sum0 += weight * window[(at0 + tap) | 0];
      sum1 += weight * window[(at1 + tap) | 0];
      sum2 += weight * window[(at2 + tap) | 0];
      sum3 += weight * window[(at3 + tap) | 0];
    }
    block[frame] = sum0;
    block[frame + laneFrames] = sum1;
    block[frame + 2 * laneFrames] = sum2;
    block[frame + 3 * laneFrames] = sum3;
  }
}

function filterBetweenRows(
  { rows, phases, advance }: Polyphase,
  window: Float64Array,
  start: number,
  block: Float64Array,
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
