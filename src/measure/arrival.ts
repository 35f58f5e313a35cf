// Where a deconvolved response begins and ends.
import { invalidArgument } from '../common/error.js';
import { peakOf } from '../common/samples.js';
import type { Steps } from '../common/steps.js';
import { butterworth, runBiquads } from '../dsp/biquad.js';
import { blockEnergies, blocksAboveNoise } from '../dsp/decay.js';
import { energyOf, peakFrame } from '../dsp/taps.js';

/** The second harmonic's response comes about 9% of the sweep's length early. The linear one is looked for within half of that. */
export const SEARCH_SHARE = 0.045;

/** The first arrival comes within 30 dB of the highest tap, and stands clear of the noise. */
const ARRIVAL_SHARE = 0.03;
const NOISE_PEAKS = 6;

/** Noise alone has peaks of about 15 dB, and other sounds little more. */
const MIN_PEAK_TO_NOISE_DB = 24;

/** Another sweep is at least this far from the last, in lengths of a sweep, and within 40 dB of the loudest. */
const MIN_APART_SHARE = 0.8;
const REPEAT_SHARE = 0.01;

/** A response stands 14 dB above its surroundings. Any other sound is smeared out, and does not. */
const MIN_CREST = 5;

/** Bass can ring on under noise that is mostly treble, so the bands below these are looked at too. */
const BANDS_HZ = [150, 1200];
const BLOCK_SECONDS = 0.01;

export interface Arrival {
  /** Indexes into the responses. */
  first: number;
  peak: number;
  /** A stretch that holds only noise. */
  quiet: [from: number, to: number];
  peakToNoiseDb: number;
}

/** Where each sweep of a recording peaks in its responses, in order. */
export function findSweeps(responses: Float32Array[], sweepFrames: number): number[] {
  const reach = Math.ceil(SEARCH_SHARE * sweepFrames);
  const rms = (taps: Float32Array): number => Math.sqrt(energyOf(taps) / taps.length);
  const least = REPEAT_SHARE * Math.max(...responses.map(peakOf));
  const candidates: { frame: number; level: number }[] = [];
  for (const response of responses) {
    for (let from = reach; from < response.length; from += reach) {
      const part = response.subarray(from, from + reach);
      const level = peakOf(part);
      if (level <= least) continue;
      const frame = from + peakFrame(part, level);
      const noise = rms(response.subarray(frame - reach, frame - (reach >> 1)));
      const isClear = level > 10 ** (MIN_PEAK_TO_NOISE_DB / 20) * noise;
      if (isClear && level > MIN_CREST * rms(response.subarray(frame - reach, frame + reach)))
        candidates.push({ frame, level });
    }
  }
  const found: number[] = [];
  for (const { frame } of candidates.sort((a, b) => b.level - a.level)) {
    if (found.every((other) => Math.abs(frame - other) > MIN_APART_SHARE * sweepFrames)) found.push(frame);
  }
  return found.sort((a, b) => a - b);
}

/** Refuses responses that have no peak to speak of, as those of a recording with no sweep in it. */
export function findArrival(responses: Float32Array[], sweepFrames: number): Arrival {
  const peaks = responses.map(peakOf);
  const highest = Math.max(...peaks);
  if (highest === 0)
    throw invalidArgument(
      'The recording is silent. Check that the right input was recorded, and that it is not muted.',
    );
  const loudest = responses[peaks.indexOf(highest)];
  const peak = peakFrame(loudest, highest);
  const searchFrames = Math.ceil(SEARCH_SHARE * sweepFrames);
  const from = Math.max(0, peak - searchFrames);
  const quiet: Arrival['quiet'] = [from, Math.max(from + 1, peak - (searchFrames >> 1))];
  const noise = Math.sqrt(energyOf(loudest.subarray(...quiet)) / (quiet[1] - quiet[0]));
  const peakToNoiseDb = Math.min(200, 20 * Math.log10(highest / noise));
  if (!(peakToNoiseDb >= MIN_PEAK_TO_NOISE_DB)) {
    throw invalidArgument(
      'The recording holds no sweep that matches this one. Check that the speaker was on, that the right input was recorded with no echo cancellation, and that this is the sweep that was played.',
    );
  }
  const threshold = Math.max(ARRIVAL_SHARE * highest, NOISE_PEAKS * noise);
  const firsts = responses.map((response) =>
    response.subarray(from, peak + 1).findIndex((tap) => Math.abs(tap) >= threshold),
  );
  return { first: from + Math.min(...firsts.filter((index) => index >= 0)), peak, quiet, peakToNoiseDb };
}

/** The length that keeps a response until its decay meets the noise in every band, with room to fade out after that. */
export function* framesAboveNoise(taps: Float32Array, quiet: Float32Array, sampleRate: number): Steps<number> {
  const blockFrames = Math.round(BLOCK_SECONDS * sampleRate);
  let blocks = 2;
  for (const hertz of [...BANDS_HZ, Infinity]) {
    const inBand = (samples: Float32Array): Float32Array =>
      new Float32Array(runBiquads(butterworth('lowpass', hertz / sampleRate, 2), new Float64Array(samples)));
    const band = inBand(taps);
    // Distortion may lie in the stretch before the arrival, and the decay may last to the end. The quieter is nearer the truth.
    const stretches = [inBand(quiet), band.subarray(Math.floor(0.9 * band.length))];
    const noise = blockFrames * Math.min(...stretches.map((samples) => energyOf(samples) / samples.length));
    blocks = Math.max(blocks, blocksAboveNoise(blockEnergies([band], 0, blockFrames), noise));
    yield;
  }
  return Math.min(taps.length, Math.ceil(1.25 * blocks * blockFrames));
}
