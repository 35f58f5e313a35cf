import { ConvolverError } from '../common/error.js';
import { MAX_TAPS } from '../common/limits.js';
import { mapSteps, type Steps } from '../common/steps.js';
import type { Taps } from '../common/types.js';
import {
  type Biquad,
  designBiquad,
  designFirstOrder,
  highpassRatio,
  runBiquads,
  timeConstantFrames,
} from '../dsp/biquad.js';
import { curveSteps, summedCurve } from '../dsp/curve.js';
import { energyOf, padded, soundingSpan } from '../dsp/taps.js';
import type { EqualiserFilter, EqualiserSide } from '../formats/decoded.js';

const BLOCK_FRAMES = 256;

/** The taps that are cut off sum to less than this share of the first ones, which keeps 0.05 dB down to -90 dB. */
const LOST_SHARE = 1e-7;

/** The taps of an equaliser at a rate, for as long as it rings. */
export function* equaliserTapSteps(sides: readonly EqualiserSide[], sampleRate: number): Steps<Taps[]> {
  const channels = yield* mapSteps(sides, (side) => sideSteps(side, sampleRate));
  return channels.map((taps) => padded(taps, Math.max(1, soundingSpan(channels).to)));
}

function biquadOf(
  { type, frequencyHz, gainDb, q, octaves = 0, replaces }: EqualiserFilter,
  sampleRate: number,
): Biquad {
  const frequency = frequencyHz / sampleRate;
  if (type === 'lowpass-1' || type === 'highpass-1') return designFirstOrder(type === 'highpass-1', frequency);
  const angle = 2 * Math.PI * frequency;
  const width = q ?? 0.5 / Math.sinh((Math.LN2 * octaves * angle) / (2 * Math.sin(angle)));
  const biquad = designBiquad(type, frequency, width, gainDb);
  return replaces ? highpassRatio(biquad, designBiquad(type, replaces.frequencyHz / sampleRate, replaces.q)) : biquad;
}

function* sideSteps({ gainDb, filters, curves }: EqualiserSide, sampleRate: number): Steps<Float32Array> {
  const biquads = filters.map((filter) => biquadOf(filter, sampleRate));
  const constants = biquads.map(timeConstantFrames);
  const slowest = Math.max(1, ...constants);
  const tooLong = (): Error =>
    new ConvolverError(
      'too-large',
      `The filter on line ${filters[constants.indexOf(slowest)].number} rings for over 2^23 frames. Lower its Q, or raise its frequency.`,
    );
  if (10 * slowest > MAX_TAPS) throw tooLong();

  const source = curves.length > 0 ? yield* curveSteps(summedCurve(curves), sampleRate, 'minimum') : Float64Array.of(1);
  const gain = 10 ** (gainDb / 20);
  const blocks: Float32Array[] = [];
  let energy = 0;
  let quietFrames = 0;
  // A slow filter can pass through zero, so the taps must stay small for a whole time constant.
  for (let from = 0; from < source.length || quietFrames < slowest; from += BLOCK_FRAMES) {
    if (from >= MAX_TAPS) throw tooLong();
    const block = new Float64Array(BLOCK_FRAMES);
    block.set(source.subarray(from, from + BLOCK_FRAMES));
    const blockEnergy = energyOf(runBiquads(biquads, block));
    energy += blockEnergy;
    const isQuiet = (blockEnergy / BLOCK_FRAMES) * slowest ** 2 <= LOST_SHARE ** 2 * energy;
    quietFrames = isQuiet ? quietFrames + BLOCK_FRAMES : 0;
    blocks.push(Float32Array.from(block, (tap) => gain * tap));
    yield;
  }
  const taps = new Float32Array(blocks.length * BLOCK_FRAMES);
  for (const [index, block] of blocks.entries()) taps.set(block, index * BLOCK_FRAMES);
  return taps;
}
