// Changes a room's size and its reverberation time.
import { runNow } from '../common/steps.js';
import { butterworth, runBiquads } from './biquad.js';
import { blockEnergies, type Decay, decayBlockFrames, fitDecay, hiddenEnergy } from './decay.js';
import { designSteps, filterSteps } from './polyphase.js';
import { energyOf, onsetFrame, sum } from './taps.js';

/** The blocks from the onset that count as the direct sound, which keeps its level. */
const DIRECT_BLOCKS = 3;

const CORRECTIONS = 4;

/** The most that time is stretched, corrections included, and the most that a block is lifted. */
const MAX_STRETCH = 2.8;
const MAX_GAIN = 1e6;

/** The two bands part here, so steeply that neither holds up the other's decay in the next octave. */
const CROSSOVER_HZ = 3600;
const CROSSOVER_ORDER = 8;

/** Scales time from the frame `origin` on, and keeps the energy. */
export function stretched(channels: readonly Float32Array[], factor: number, origin: number): Float32Array[] {
  // Two whole rates let the resampler use its exact, quicker form for a factor of a few digits.
  const filter = runNow(designSteps(100_000, Math.round(100_000 * factor), 0));
  const results = channels.map((taps) =>
    runNow(filterSteps(filter, taps, origin, Math.max(1, Math.ceil((taps.length - origin) * factor)))),
  );
  const gain = Math.sqrt(sum(channels.map(energyOf)) / sum(results.map(energyOf)));
  if (!Number.isFinite(gain)) return results;
  for (const taps of results) for (let frame = 0; frame < taps.length; frame++) taps[frame] *= gain;
  return results;
}

/**
 * Multiplies the reverberation time by `factor`, and that of the treble by `highFactor` more.
 * Undefined where there is no decay to measure.
 */
export function withDecay(
  channels: readonly Float32Array[],
  sampleRate: number,
  factor: number,
  highFactor: number,
): Float32Array[] | undefined {
  const onset = onsetFrame(channels);
  const blockFrames = decayBlockFrames(sampleRate);
  const gainsFor = (band: readonly Float32Array[], scale: number): Float64Array | undefined =>
    decayGains(blockEnergies(band, onset, blockFrames), scale);
  const gains = gainsFor(channels, factor);
  if (!gains) return undefined;
  const whole = channels.map((taps) => withGains(taps, gains, onset, blockFrames));
  if (highFactor === 1 || sampleRate <= 2 * CROSSOVER_HZ) return whole;

  const highs = whole.map((taps) => treble(taps, CROSSOVER_HZ / sampleRate));
  const highGains = gainsFor(highs, highFactor) ?? gainsFor(channels, highFactor);
  if (!highGains) return whole;
  return whole.map((taps, index) => {
    const shortened = withGains(highs[index], highGains, onset, blockFrames);
    for (let frame = 0; frame < taps.length; frame++) taps[frame] += shortened[frame] - highs[index][frame];
    return taps;
  });
}

/** Filtered both ways, so that it is in phase with what it leaves. */
function treble(taps: Float32Array, frequency: number): Float32Array {
  const samples = new Float64Array(taps);
  for (let pass = 0; pass < 2; pass++)
    runBiquads(butterworth('highpass', frequency, CROSSOVER_ORDER), samples).reverse();
  return new Float32Array(samples);
}

/**
 * A gain for the start of each block. Real rooms do not decay along one straight line, so the room's own decay curve is
 * stretched in time. The result is measured, and the stretch corrected, a few times.
 */
function decayGains(energies: Float64Array, factor: number): Float64Array | undefined {
  const decay = fitDecay(energies);
  if (!decay) return undefined;
  const levels = decayCurve(energies, decay);
  let best = { gains: withinLimits(stretchingGains(levels, decay, factor), energies, factor), error: Infinity };
  for (let round = 0, tried = factor; factor !== 1 && round < CORRECTIONS; round++) {
    const gains = withinLimits(stretchingGains(levels, decay, tried), energies, factor);
    const result = fitDecay(energies.map((energy, block) => energy * gains[block] * gains[block + 1]));
    if (!result) break;
    const miss = (factor * result.slope) / decay.slope;
    if (Math.abs(Math.log(miss)) < best.error) best = { gains, error: Math.abs(Math.log(miss)) };
    // A shorter decay never lifts, and a longer one never lowers.
    const [least, most] =
      factor < 1 ? [factor / 1.4, Math.min(1, 1.4 * factor)] : [Math.max(1, factor / 1.4), 1.4 * factor];
    tried = Math.min(most, Math.max(least, tried * miss));
  }
  return best.gains;
}

/**
 * A gap, an echo or an earlier shaping can mislead the curve. So no block is lifted past the loudest of those that could
 * move to its place, and the lift is eased until the energy grows by no more than the time does.
 */
function withinLimits(gains: Float64Array, energies: Float64Array, factor: number): Float64Array {
  const loudestFrom = energies.slice();
  for (let block = energies.length - 2; block >= 0; block--)
    loudestFrom[block] = Math.max(energies[block], loudestFrom[block + 1]);
  const limited = gains.map((gain, block) => {
    const energy = Math.max(energies[block - 1] ?? 0, energies[block] ?? 0, Number.MIN_VALUE);
    const most = Math.sqrt(loudestFrom[Math.floor(block / MAX_STRETCH)] / energy);
    return Math.min(gain, Math.max(1, most), MAX_GAIN);
  });
  const eased = (power: number): Float64Array => limited.map((gain) => (gain > 1 ? gain ** power : gain));
  const fits = (tried: Float64Array): boolean =>
    sum(energies.map((energy, block) => (energy * (tried[block] ** 2 + tried[block + 1] ** 2)) / 2)) <=
    Math.max(1, factor) * sum(energies);
  if (fits(limited)) return limited;
  let power = 0;
  for (let step = 0.5; step > 1e-3; step /= 2) if (fits(eased(power + step))) power += step;
  return eased(power);
}

/** The energy that is still to come at each block, in dB. Where the noise hides it, it goes on along the fitted slope. */
function decayCurve(energies: Float64Array, { slope, noise, blocks }: Decay): Float64Array {
  const levels = new Float64Array(energies.length + 1);
  let remaining = hiddenEnergy(noise, slope) || energies[blocks - 1];
  for (let block = blocks; block < levels.length; block++)
    levels[block] = 10 * Math.log10(remaining) + slope * (block - blocks);
  for (let block = blocks - 1; block >= 0; block--) {
    remaining += Math.max(0, energies[block] - noise);
    levels[block] = 10 * Math.log10(remaining);
  }
  return levels;
}

function stretchingGains(levels: Float64Array, { slope, blocks }: Decay, factor: number): Float64Array {
  const last = levels.length - 1;
  const levelAt = (block: number): number => {
    const whole = Math.min(last, Math.floor(block));
    return levels[whole] + (block - whole) * (whole < last ? levels[whole + 1] - levels[whole] : slope);
  };
  const liftDb = (block: number): number => levelAt(DIRECT_BLOCKS + (block - DIRECT_BLOCKS) / factor) - levels[block];
  // Once the decay has met the noise, any lift falls away: at the new slope, or faster where the noise would reach the end.
  const noiseBlocks = 0.9 * last - blocks;
  const maxDb = Math.max(0, liftDb(blocks));
  const fallDb = Math.max(-slope / factor, noiseBlocks > 0.05 * last ? maxDb / noiseBlocks : 0);
  return levels.map((_, block) => {
    if (block <= DIRECT_BLOCKS) return 1;
    const ceilingDb = block > blocks ? Math.max(0, maxDb - fallDb * (block - blocks)) : Infinity;
    return 10 ** (Math.min(ceilingDb, liftDb(block)) / 20);
  });
}

function withGains(taps: Float32Array, gains: Float64Array, onset: number, blockFrames: number): Float32Array {
  const result = taps.slice();
  for (let block = 0, frame = onset; block < gains.length - 1; block++) {
    const step = (gains[block + 1] - gains[block]) / blockFrames;
    let gain = gains[block];
    for (const end = Math.min(frame + blockFrames, result.length); frame < end; frame++, gain += step)
      result[frame] *= gain;
  }
  return result;
}
