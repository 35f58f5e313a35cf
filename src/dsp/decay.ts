import { soundingSpan } from './taps.js';

const BLOCK_SECONDS = 0.002;

// The line is fitted from 5 dB down to 35 dB down, but stays 10 dB above the noise, and needs 10 dB to go on.
const FIT_START_DB = -5;
const FIT_END_DB = -35;
const NOISE_MARGIN_DB = 10;
const LEAST_RANGE_DB = 10;
const LEAST_BLOCKS = 4;

/** Less than 1 dB down from one tenth of the impulse to the next. */
const FLAT_RATIO = 0.8;

/** A curve that a line explains less of than this is a few echoes, not a decay. */
const LEAST_R_SQUARED = 0.8;

/** The time to decay by 60 dB, by Schroeder's backward integration of all channels. Null where nothing decays. */
export function rt60Seconds(channels: Float32Array[], sampleRate: number, onsetFrame: number): number | null {
  const blockFrames = Math.round(BLOCK_SECONDS * sampleRate);
  const energies = blockEnergies(channels, onsetFrame, blockFrames);
  const noise = noiseLevel(energies);
  const decay = energies.subarray(0, blocksAboveNoise(energies, noise));
  if (decay.length < LEAST_BLOCKS) return null;

  const rangeDb = 10 * Math.log10(decay.reduce((loudest, energy) => Math.max(loudest, energy)) / noise);
  const endDb = Math.max(FIT_END_DB, NOISE_MARGIN_DB - rangeDb);
  if (endDb > FIT_START_DB - LEAST_RANGE_DB) return null;

  // What the noise hides is taken to go on at the same slope, which a first fit without it gives closely enough.
  const roughSlope = fittedSlope(decay, 0, endDb);
  const slope = roughSlope && fittedSlope(decay, (2 * noise) / (10 ** (-roughSlope / 10) - 1), endDb);
  return slope && (-60 / slope) * (blockFrames / sampleRate);
}

function blockEnergies(channels: Float32Array[], from: number, blockFrames: number): Float64Array {
  const { to } = soundingSpan(channels);
  const energies = new Float64Array(Math.ceil((to - from) / blockFrames));
  for (const taps of channels) {
    const end = Math.min(to, taps.length);
    for (let frame = from; frame < end; frame++) energies[Math.floor((frame - from) / blockFrames)] += taps[frame] ** 2;
  }
  return energies;
}

/** The level of the last tenth or, where the noise was faded out, of an earlier tenth that has stopped falling. */
function noiseLevel(energies: Float64Array): number {
  const tenths = [5, 6, 7, 8, 9].map((tenth) => {
    const part = energies.subarray(
      Math.floor((tenth * energies.length) / 10),
      Math.ceil(((tenth + 1) * energies.length) / 10),
    );
    return part.reduce((sum, energy) => sum + energy, 0) / part.length;
  });
  return tenths.find((level, index) => index === 4 || (index > 0 && level > FLAT_RATIO * tenths[index - 1])) ?? 0;
}

/** Where the decay sinks to the noise. A running sum is not misled by a gap or by one loud block. */
function blocksAboveNoise(energies: Float64Array, noise: number): number {
  let surplus = 0;
  let best = 0;
  let blocks = 0;
  for (const [block, energy] of energies.entries()) {
    surplus += energy - 2 * noise;
    if (surplus > best) {
      best = surplus;
      blocks = block + 1;
    }
  }
  return blocks;
}

/** The least-squares slope of the backward integral, in dB per block. */
function fittedSlope(energies: Float64Array, hiddenEnergy: number, endDb: number): number | null {
  const remaining = new Float64Array(energies.length);
  for (let block = energies.length - 1, sum = hiddenEnergy; block >= 0; block--) {
    sum += energies[block];
    remaining[block] = sum;
  }
  const levels = remaining
    .map((energy) => 10 * Math.log10(energy / remaining[0]))
    .filter((level) => level <= FIT_START_DB && level >= endDb);
  const count = levels.length;
  if (count < LEAST_BLOCKS || levels[0] - levels[count - 1] < LEAST_RANGE_DB / 2) return null;
  const mean = levels.reduce((sum, level) => sum + level) / count;
  const covariance = levels.reduce((sum, level, block) => sum + (level - mean) * (block - (count - 1) / 2), 0);
  const slope = covariance / ((count * (count ** 2 - 1)) / 12);
  const variance = levels.reduce((sum, level) => sum + (level - mean) ** 2, 0);
  return slope * covariance >= LEAST_R_SQUARED * variance ? slope : null;
}
