import { checkProgress, checkSeconds, checkTapsFinite } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { asPart, inSlices, mapSteps, type Steps } from '../common/steps.js';
import { runInTurns } from '../common/turns.js';
import type { Impulse, Progress } from '../common/types.js';
import { powerAt, signalSteps, spectrumSteps } from '../dsp/fft.js';
import { energyOf, padded } from '../dsp/taps.js';
import { fadeIn, fadeOut } from '../dsp/windows.js';
import { checkImpulseShape, checkResultSize } from '../impulse/checks.js';
import { resampleSteps } from '../impulse/resample.js';
import { ceilPowerOfTwo, peakOf } from '../kernels/geometry.js';
import { findArrival, framesAboveNoise } from './arrival.js';
import { isClipped } from './clipping.js';

/** Where the sweep has less than this share of its usual power, the result falls off rather than lift the noise. */
const REGULARISATION = 3e-4;

/** What is kept before the first arrival, for the ringing that a band-limited peak has before it. */
const LEAD_SECONDS = 0.005;

/** The options of {@link deconvolveSweep}. */
export interface DeconvolveOptions extends Progress {
  /** Default: until the decay meets the noise, where it fades out. */
  lengthSeconds?: number;
}

/** A measured impulse response, at its true gain. */
export interface MeasuredImpulse extends Impulse {
  /** How much later than the sweep it starts. That is 5 ms before the first arrival, so with no delay at all it is negative. */
  delayFrames: number;
  /** How far its highest tap is above the noise. Under 50 dB, measure again: louder, longer or in more quiet. */
  peakToNoiseDb: number;
  /** Whether the recording clipped, which spoils the result. */
  clipped: boolean;
}

/**
 * The impulse response that turned a sweep into a recording, with a channel for each recorded one.
 * Any sweep will do, and the recording may start early.
 *
 * @example
 * const room = await deconvolveSweep(await loadImpulse('/recording.wav'), await loadImpulse('/sweep.wav'));
 */
export async function deconvolveSweep(
  recording: Impulse,
  sweep: Impulse,
  options?: DeconvolveOptions,
): Promise<MeasuredImpulse> {
  const { lengthSeconds, ...progress } = checkProgress(options);
  checkResultSize(recording?.channels?.length, checkImpulseShape(recording));
  checkImpulseShape(sweep);
  const length =
    lengthSeconds === undefined
      ? undefined
      : Math.round(checkSeconds('lengthSeconds', lengthSeconds) * recording.sampleRate);
  if (length === 0) throw invalidArgument(`lengthSeconds is ${lengthSeconds}. Use at least one frame's length.`);
  checkResultSize(recording.channels.length, length ?? 1);
  return runInTurns(deconvolveSteps(recording, sweep, length), progress);
}

function* deconvolveSteps(recording: Impulse, sweep: Impulse, length: number | undefined): Steps<MeasuredImpulse> {
  const { sampleRate } = recording;
  yield* asPart(checkTapsFinite([...recording.channels, ...sweep.channels]), 0, 0);
  const played = yield* asPart(playedSteps(sweep, sampleRate), 0, 0.05);
  const recordedFrames = checkImpulseShape(recording);
  const threshold = 0.01 * peakOf(played);
  const isLoud = (sample: number): boolean => Math.abs(sample) > threshold;
  const [sweepStart, sweepEnd] = [played.findIndex(isLoud), played.findLastIndex(isLoud) + 1];
  if (sweepStart < 0)
    throw invalidArgument('The sweep is silent. Pass the sweep that was played, after the recording.');

  // Index `origin` of a response is a delay of zero. What comes before it holds the distortion.
  const origin = played.length;
  const size = ceilPowerOfTwo(Math.max(64, origin + recordedFrames));
  const inverse = yield* asPart(inverseSteps(played, size), 0.05, 0.25);
  const dividing = mapSteps(recording.channels, function* (samples): Steps<Float32Array> {
    const bins = yield* asPart(spectrumSteps(samples, size), 0, 0.5);
    yield* asPart(
      inSlices(size / 2 + 1, (from, to) => multiply(bins, inverse, from, to)),
      0.5,
      0.5,
    );
    yield* asPart(signalSteps(bins), 0.5, 1);
    const response = padded(new Float32Array(bins.subarray(0, recordedFrames)), origin + recordedFrames, origin);
    response.set(bins.subarray(size - origin, size));
    return response;
  });
  const responses = yield* asPart(dividing, 0.25, 0.9);

  const sweepFrames = sweepEnd - sweepStart;
  const { first, peak, peakToNoiseDb, quiet } = findArrival(responses, sweepFrames);
  const missingSeconds = (frames: number): string => (frames / sampleRate).toFixed(2);
  const [late, early] = [origin - peak - sweepStart, first - origin + sweepEnd - recordedFrames];
  if (late > 0.01 * sweepFrames)
    throw invalidArgument(
      `The recording holds no sweep like this one, or starts ${missingSeconds(late)} s after it does. Start recording first, and pass the recording and then the sweep that was played.`,
    );
  if (early > 0.001 * sweepFrames)
    throw invalidArgument(
      `The recording ends ${missingSeconds(early)} s before the sweep does. Record until the sound has died away.`,
    );
  yield 0.9;

  const lead = Math.round(LEAD_SECONDS * sampleRate);
  const start = Math.max(0, first - lead);
  // Past this, the top of the sweep had no time to be recorded. A recording with no tail still gets a short response.
  const whole = responses.map((response) =>
    response.subarray(start, first + Math.ceil(Math.max(-early, 0.05 * sweepFrames))),
  );
  const frames =
    length ??
    Math.max(
      ...(yield* asPart(
        mapSteps(whole, (taps) =>
          framesAboveNoise(taps, responses[whole.indexOf(taps)].subarray(...quiet), sampleRate),
        ),
        0.9,
        1,
      )),
    );
  const channels = whole.map((taps) => {
    const kept = padded(taps, frames);
    const end = Math.min(frames, taps.length);
    fadeIn(kept.subarray(0, lead >> 1));
    fadeOut(kept.subarray(end - Math.floor(end * (length === undefined ? 0.2 : 0.05)), end));
    return kept;
  });
  return {
    channels,
    sampleRate,
    delayFrames: start - origin,
    peakToNoiseDb,
    clipped: recording.channels.some(isClipped),
  };
}

/** The sweep as it was played: at the recording's rate. Of several channels, such as one with a timing signal, the loudest. */
function* playedSteps({ channels, sampleRate: ownRate }: Impulse, sampleRate: number): Steps<Float32Array> {
  const energies = channels.map(energyOf);
  const samples = channels[energies.indexOf(Math.max(...energies))];
  const resampled = yield* resampleSteps({ channels: [samples], sampleRate: ownRate }, sampleRate);
  // The resampler keeps a filter's gain, and this is a signal.
  return resampled.channels[0].subarray(resampled.leadInFrames).map((sample) => (sample * sampleRate) / ownRate);
}

/** The spectrum that undoes the sweep's, within its band. */
function* inverseSteps(sweep: Float32Array, size: number): Steps<Float64Array> {
  const bins = yield* spectrumSteps(sweep, size);
  // The usual power falls with frequency for an exponential sweep, and is level for a linear one.
  let [level, pink] = [0, 0];
  for (let bin = 1; bin <= size / 2; bin++) {
    level = Math.max(level, powerAt(bins, bin));
    pink = Math.max(pink, bin * powerAt(bins, bin));
  }
  for (let bin = 0; bin <= size / 2; bin++) {
    const divisor = powerAt(bins, bin) + REGULARISATION * Math.min(level, pink / bin);
    bins[2 * bin] /= divisor;
    bins[2 * bin + 1] /= -divisor;
  }
  return bins;
}

function multiply(bins: Float64Array, by: Float64Array, from: number, to: number): void {
  for (let at = 2 * from; at < 2 * to; at += 2) {
    const re = bins[at] * by[at] - bins[at + 1] * by[at + 1];
    bins[at + 1] = bins[at] * by[at + 1] + bins[at + 1] * by[at];
    bins[at] = re;
  }
}
