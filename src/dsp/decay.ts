import { soundingSpan } from './taps.js';

const BLOCK_SECONDS = 0.002;

// The line is fitted from 5 dB down to 35 dB down, but stays 10 dB above the noise, and needs 10 dB to go on.
const FIT_START_DB = -5;
const FIT_END_DB = -35;
const NOISE_MARGIN_DB = 10;
const MIN_RANGE_DB = 10;
const MIN_BLOCKS = 4;

/** A computed decay has no noise, and goes on falling past what a sum of its energies can show. It counts as ending 120 dB down. */
const MIN_NOISE_SHARE = 1e-12;

/** Less than 1 dB down from one tenth of the impulse to the next. */
const FLAT_RATIO = 0.8;

/** A curve that a line explains less of than this is a few echoes, not a decay. */
const MIN_R_SQUARED = 0.8;

/** What a decay's energies show. Times are counted in blocks. */
export interface Decay {
  /** Negative, in dB per block. */
  slope: number;
  /** The energy of a block of noise, and the blocks before the decay sinks into it. */
  noise: number;
  blocks: number;
}

export function decayBlockFrames(sampleRate: number): number {
  return Math.round(BLOCK_SECONDS * sampleRate);
}

/** The time to decay by 60 dB, by Schroeder's backward integration of all channels. Null where nothing decays. */
export function rt60Seconds(channels: Float32Array[], sampleRate: number, onsetFrame: number): number | null {
  const blockFrames = decayBlockFrames(sampleRate);
  const decay = fitDecay(blockEnergies(channels, onsetFrame, blockFrames));
  return decay && (-60 / decay.slope) * (blockFrames / sampleRate);
}

export function fitDecay(energies: Float64Array): Decay | null {
  const loudest = energies.reduce((most, energy) => Math.max(most, energy), 0);
  const noise = Math.max(noiseLevel(energies), MIN_NOISE_SHARE * loudest);
  const decay = energies.subarray(0, blocksAboveNoise(energies, noise));
  if (decay.length < MIN_BLOCKS) return null;

  const rangeDb = 10 * Math.log10(decay.reduce((most, energy) => Math.max(most, energy)) / noise);
  const endDb = Math.max(FIT_END_DB, NOISE_MARGIN_DB - rangeDb);
  if (endDb > FIT_START_DB - MIN_RANGE_DB) return null;

  // What the noise hides is taken to go on at the same slope, which a first fit without it gives closely enough.
  const roughSlope = fittedSlope(decay, 0, endDb);
  const slope = roughSlope && fittedSlope(decay, hiddenEnergy(noise, roughSlope), endDb);
  return slope ? { slope, noise, blocks: decay.length } : null;
}

/** The energy of a decay that goes on under the noise. */
export function hiddenEnergy(noise: number, slope: number): number {
  return (2 * noise) / (10 ** (-slope / 10) - 1);
}

/** The energy of all channels in each block from the frame `from` to the last that sounds. */
export function blockEnergies(channels: readonly Float32Array[], from: number, blockFrames: number): Float64Array {
  const energies = new Float64Array(Math.max(0, Math.ceil((soundingSpan(channels).to - from) / blockFrames)));
  for (const taps of channels) {
    for (let block = 0, frame = from; block < energies.length; block++) {
      let energy = 0;
      for (const end = Math.min(frame + blockFrames, taps.length); frame < end; frame++)
        energy += taps[frame] * taps[frame];
      energies[block] += energy;
    }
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
export function blocksAboveNoise(energies: Float64Array, noise: number): number {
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
function fittedSlope(energies: Float64Array, hidden: number, endDb: number): number | null {
  const remaining = new Float64Array(energies.length);
  for (let block = energies.length - 1, sum = hidden; block >= 0; block--) {
    sum += energies[block];
    remaining[block] = sum;
  }
  const levels = remaining
    .map((energy) => 10 * Math.log10(energy / remaining[0]))
    .filter((level) => level <= FIT_START_DB && level >= endDb);
  const count = levels.length;
  if (count < MIN_BLOCKS || levels[0] - levels[count - 1] < MIN_RANGE_DB / 2) return null;
  const mean = levels.reduce((sum, level) => sum + level) / count;
  const covariance = levels.reduce((sum, level, block) => sum + (level - mean) * (block - (count - 1) / 2), 0);
  const slope = covariance / ((count * (count ** 2 - 1)) / 12);
  const variance = levels.reduce((sum, level) => sum + (level - mean) ** 2, 0);
  return slope * covariance >= MIN_R_SQUARED * variance ? slope : null;
}
