import { checkOptions, checkSeconds, checkTapsFinite, PROGRESS } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { ceilPowerOfTwo } from '../common/powers-of-two.js';
import { inSlices, mapSteps, type Steps } from '../common/steps.js';
import { runInTurns } from '../common/turns.js';
import type { Impulse, Progress, Taps } from '../common/types.js';
import { powerAt, signalSteps, spectrumSteps } from '../dsp/fft.js';
import { energyOf, padded, peakFrame } from '../dsp/taps.js';
import { fadeIn, fadeOut } from '../dsp/windows.js';
import { checkImpulseShape, checkResult, checkResultSize } from '../impulse/checks.js';
import { findArrival, findSweeps, framesAboveNoise, SEARCH_SHARE } from './arrival.js';
import { isClipped } from './clipping.js';
import { findDropout } from './dropout.js';
import { findGap } from './gap.js';
import { type Played, playedSteps } from './played.js';

/** Where the sweep has less than this share of its usual power, the result falls off rather than lift the noise. */
const REGULARISATION = 3e-4;

/** What is kept before the first arrival, for the ringing that a band-limited peak has before it. */
const LEAD_SECONDS = 0.005;

/** Another speaker may be this much nearer than the one that is measured. */
const NEARER_SECONDS = 0.03;

/** After this long, what is left of a timing chirp is too diffuse to pass for a sweep. */
const CHIRP_RINGING_SECONDS = 0.5;

/** A response that a timing signal cuts short may have this share of its energy in its last tenth: 0.1 dB. */
const MAX_CUT_SHARE = 1e-4;

/** The options of {@link deconvolveSweep}. */
export interface DeconvolveOptions extends Progress {
  /** Default: until the decay meets the noise, where it fades out. */
  lengthSeconds?: number | undefined;
}

/** A measured impulse response, at its true gain. */
export interface MeasuredImpulse extends Impulse<Taps> {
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
  const { lengthSeconds, ...progress } = checkOptions(options, ['lengthSeconds', ...PROGRESS]);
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
  yield* checkTapsFinite([...recording.channels, ...sweep.channels]);
  const found = yield* playedSteps(sweep, sampleRate);
  const { samples: played, from: sweepStart, to: sweepEnd, gapFrames } = found;
  const recordedFrames = checkImpulseShape(recording);

  // Index `origin` of a response is a delay of zero. What comes before it holds the distortion.
  const origin = played.length;
  const size = ceilPowerOfTwo(Math.max(64, origin + recordedFrames));
  const heard = yield* withoutChirpsSteps(recording, found, size);
  const { inverse, band } = yield* inverseSteps(played, size);
  const divided = yield* mapSteps(heard, function* (samples): Steps<Float32Array> {
    const bins = yield* spectrumSteps(samples, size);
    yield* inSlices(size / 2 + 1, (from, to) => multiply(bins, inverse, from, to));
    yield* signalSteps(bins);
    const response = padded(new Float32Array(bins.subarray(0, recordedFrames)), origin + recordedFrames, origin);
    response.set(bins.subarray(size - origin, size));
    return response;
  });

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
  // The sweep's own fades are left out.
  const [steadyFrom, steadyTo] = [0.02, 0.97].map((share) =>
    Math.max(0, first - origin + sweepStart + Math.round(share * sweepFrames)),
  );
  for (const samples of heard) {
    const gap = findGap(samples.subarray(steadyFrom, steadyTo), sampleRate);
    if (gap === undefined) continue;
    throw invalidArgument(
      `The sound went during the sweep: the recording falls silent at ${inSeconds(steadyFrom + gap)} s. Close other programs, turn off any standby or noise gate, and record again.`,
    );
  }
  const windowFrames = Math.ceil(SEARCH_SHARE * sweepFrames);
  const bandHz = band.map((bin) => (bin * sampleRate) / size);
  for (const response of responses) {
    const hertz = findDropout(response, sampleRate, { arrival: first, windowFrames, bandHz });
    if (hertz) {
      throw invalidArgument(
        `The sound went or came during the sweep, near ${Number(hertz.toPrecision(2))} Hz. Check that the speaker and the microphone stay on, with no standby or noise gate, and record again.`,
      );
    }
    yield;
  }

  const start = Math.max(0, first - lead);
  // Past this, the top of the sweep had no time to be recorded. A recording with no tail still gets a short response.
  const recordedTail = Math.ceil(Math.max(-early, 0.05 * sweepFrames));
  const clearTail = Math.max(1, gapFrames - Math.round(NEARER_SECONDS * sampleRate));
  const whole = responses.map((response) => response.subarray(start, first + Math.min(recordedTail, clearTail)));
  const isCutShort = (taps: Float32Array): boolean =>
    energyOf(taps.subarray(Math.floor(0.9 * taps.length))) > MAX_CUT_SHARE * energyOf(taps);
  if (clearTail < Math.min(recordedTail, length ?? Infinity) && whole.some(isCutShort)) {
    throw invalidArgument(
      `The sweep's file has another sound ${inSeconds(gapFrames)} s after the sweep, such as a timing chirp, and the response has not died away by then. Use a sweep with none, or a lengthSeconds under ${inSeconds(clearTail)}.`,
    );
  }
  const frames =
    length ??
    Math.max(
      ...(yield* mapSteps(whole, (taps) =>
        framesAboveNoise(taps, responses[whole.indexOf(taps)].subarray(...quiet), sampleRate),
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

/** The recording's channels, silenced where the file's timing chirps sound. To a short sweep, a chirp can pass for a second one. */
function* withoutChirpsSteps(
  { channels, sampleRate }: Impulse,
  { chirps, from: sweepStart }: Played,
  size: number,
): Steps<Float32Array[]> {
  if (!chirps) return channels;
  const energies = channels.map(energyOf);
  const [bins, file] = yield* mapSteps([channels[energies.indexOf(Math.max(...energies))], chirps.file], (samples) =>
    spectrumSteps(samples, size),
  );
  for (let at = 1; at < file.length; at += 2) file[at] *= -1;
  multiply(bins, file, 0, size / 2 + 1);
  const best = peakFrame(new Float32Array(yield* signalSteps(bins)));
  const lag = best < channels[0].length ? best : best - size;
  const [nearer, ringing] = [NEARER_SECONDS, CHIRP_RINGING_SECONDS].map((seconds) => Math.round(seconds * sampleRate));
  return channels.map((samples) => {
    const kept = samples.slice();
    for (const { from, to } of chirps.spans) {
      const end = Math.min(to + ringing, from < sweepStart ? sweepStart - nearer : Infinity);
      kept.fill(0, Math.max(0, lag + from - nearer), Math.max(0, lag + end));
    }
    return kept;
  });
}

/** The spectrum that undoes the sweep's, and the first and the last bin in which it does so fully. */
function* inverseSteps(sweep: Float32Array, size: number): Steps<{ inverse: Float64Array; band: number[] }> {
  const bins = yield* spectrumSteps(sweep, size);
  // The usual power falls with frequency for an exponential sweep, and is level for a linear one.
  let [level, pink] = [0, 0];
  for (let bin = 1; bin <= size / 2; bin++) {
    level = Math.max(level, powerAt(bins, bin));
    pink = Math.max(pink, bin * powerAt(bins, bin));
  }
  const band = [size / 2, 0];
  for (let bin = 0; bin <= size / 2; bin++) {
    const floor = REGULARISATION * Math.min(level, pink / bin);
    const divisor = powerAt(bins, bin) + floor;
    if (divisor > 100 * floor) [band[0], band[1]] = [Math.min(band[0], bin), bin];
    bins[2 * bin] /= divisor;
    bins[2 * bin + 1] /= -divisor;
  }
  return { inverse: bins, band };
}

function multiply(bins: Float64Array, by: Float64Array, from: number, to: number): void {
  for (let at = 2 * from; at < 2 * to; at += 2) {
    const re = bins[at] * by[at] - bins[at + 1] * by[at + 1];
    bins[at + 1] = bins[at] * by[at + 1] + bins[at + 1] * by[at];
    bins[at] = re;
  }
}
