import { checkProgress, checkSeconds, checkTapsFinite } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { asPart, inSlices, mapSteps, type Steps } from '../common/steps.js';
import { runInTurns } from '../common/turns.js';
import type { Impulse, Progress } from '../common/types.js';
import { powerAt, signalSteps, spectrumSteps } from '../dsp/fft.js';
import { energyOf, padded } from '../dsp/taps.js';
import { fadeIn, fadeOut } from '../dsp/windows.js';
import { checkImpulseShape, checkResult, checkResultSize } from '../impulse/checks.js';
import { ceilPowerOfTwo } from '../kernels/geometry.js';
import { findArrival, findSweeps, framesAboveNoise } from './arrival.js';
import { isClipped } from './clipping.js';
import { playedSteps } from './played.js';

/** Where the sweep has less than this share of its usual power, the result falls off rather than lift the noise. */
const REGULARISATION = 3e-4;

/** What is kept before the first arrival, for the ringing that a band-limited peak has before it. */
const LEAD_SECONDS = 0.005;

/** Another speaker may be this much nearer than the one that is measured. */
const NEARER_SECONDS = 0.03;

/** A response that a timing signal cuts short may have this share of its energy in its last tenth: 0.1 dB. */
const MOST_CUT_SHARE = 1e-4;

/** The options of {@link deconvolveSweep}. */
export interface DeconvolveOptions extends Progress {
  /** Default: until the decay meets the noise, where it fades out. */
  lengthSeconds?: number | undefined;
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
 * Any sweep will do, and the recording may start early. One that holds the sweep several times is refused, unless
 * `lengthSeconds` ends before the second.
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
  return runInTurns(deconvolveSteps(recording, sweep, { length }), progress);
}

/** Where the sweep `wasPlayedOnce`, whatever follows it is an echo. */
export function* deconvolveSteps(
  recording: Impulse,
  sweep: Impulse,
  { length, wasPlayedOnce }: { length?: number; wasPlayedOnce?: boolean },
): Steps<MeasuredImpulse> {
  const { sampleRate } = recording;
  yield* asPart(checkTapsFinite([...recording.channels, ...sweep.channels]), 0, 0);
  const {
    samples: played,
    from: sweepStart,
    to: sweepEnd,
    gapFrames,
  } = yield* asPart(playedSteps(sweep, sampleRate), 0, 0.05);
  const recordedFrames = checkImpulseShape(recording);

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
  const divided = yield* asPart(dividing, 0.25, 0.9);

  const sweepFrames = sweepEnd - sweepStart;
  const lead = Math.round(LEAD_SECONDS * sampleRate);
  const inSeconds = (frames: number): string => (frames / sampleRate).toFixed(2);
  const peaks = wasPlayedOnce ? [] : findSweeps(divided, sweepFrames);
  if (peaks.length > 1 && !(length && length < peaks[1] - peaks[0])) {
    const times = peaks.map((peak) => `${inSeconds(Math.max(0, peak - origin + sweepStart))} s`).join(', ');
    throw invalidArgument(
      `The recording holds the sweep ${peaks.length} times, at ${times}. Cut it into one for each, or for the first give a lengthSeconds under ${inSeconds(peaks[1] - peaks[0])}.`,
    );
  }
  const responses = divided.map((response) => response.subarray(0, (peaks[1] ?? Infinity) - lead));
  // The next sweep's distortion comes before it, and could be louder than a quiet first one.
  const searched = responses.map((response) =>
    response.subarray(0, peaks.length > 1 ? peaks[0] + (sweepFrames >> 2) : Infinity),
  );
  const { first, peak, peakToNoiseDb, quiet } = findArrival(searched, sweepFrames);
  const [late, early] = [origin - peak - sweepStart, first - origin + sweepEnd - recordedFrames];
  if (late > 0.01 * sweepFrames)
    throw invalidArgument(
      `The recording holds no sweep like this one, or starts ${inSeconds(late)} s after it does. Start recording first, and pass the recording and then the sweep that was played.`,
    );
  if (early > 0.001 * sweepFrames)
    throw invalidArgument(
      `The recording ends ${inSeconds(early)} s before the sweep does. Record until the sound has died away.`,
    );
  yield 0.9;

  const start = Math.max(0, first - lead);
  // Past this, the top of the sweep had no time to be recorded. A recording with no tail still gets a short response.
  const recordedTail = Math.ceil(Math.max(-early, 0.05 * sweepFrames));
  const clearTail = Math.max(1, gapFrames - Math.round(NEARER_SECONDS * sampleRate));
  const whole = responses.map((response) => response.subarray(start, first + Math.min(recordedTail, clearTail)));
  const isCutShort = (taps: Float32Array): boolean =>
    energyOf(taps.subarray(Math.floor(0.9 * taps.length))) > MOST_CUT_SHARE * energyOf(taps);
  if (clearTail < Math.min(recordedTail, length ?? Infinity) && whole.some(isCutShort)) {
    throw invalidArgument(
      `The sweep's file has another sound ${inSeconds(gapFrames)} s after the sweep, such as a timing chirp, and the response has not died away by then. Use a sweep with none, or a lengthSeconds under ${inSeconds(clearTail)}.`,
    );
  }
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
  return checkResult({
    channels,
    sampleRate,
    delayFrames: start - origin,
    peakToNoiseDb,
    clipped: recording.channels.some(isClipped),
  });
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
