import { ceilPowerOfTwo } from '../common/powers-of-two.js';
import { peakOf } from '../common/samples.js';
import { inSlices, mapSteps, type Steps } from '../common/steps.js';
import { magnitude, spectrumSteps } from './fft.js';
import { PASSBAND } from './polyphase.js';

/** Just inside 0.1 dB, to leave room for the low-pass filter's own error. */
const TOLERANCE = 10 ** (0.097 / 20) - 1;

/** A notch has no level to keep, so anything more than 60 dB below the highest response is judged as at that depth. */
const FLOOR = 1e-3;

/** A channel that starts 40 dB or more below its peak starts with noise, which is not worth a delay. */
const NEAR_PEAK = 1e-2;

/**
 * A band-limited peak rings before it happens, and cutting that off at time zero changes the response.
 * Each channel here has `earlyFrames` of such ringing. Finds the fewest of them that keep every channel's response.
 */
export function* leadInSteps(channels: Float32Array[], earlyFrames: number, rateRatio: number): Steps<number> {
  const fits = new Array<boolean>(earlyFrames + 1).fill(true);
  const stretch = Math.max(1, rateRatio);
  const size = ceilPowerOfTwo(2048 * Math.min(stretch, 16));
  const binCount = Math.ceil((PASSBAND * size) / 2 / stretch) + 1;

  yield* mapSteps(channels, function* (taps): Steps<void> {
    const farAbove = peakOf(taps.subarray(0, 2 * earlyFrames)) / NEAR_PEAK;
    let startsWithNoise = false;
    yield* inSlices(taps.length, (from, to) => {
      startsWithNoise ||= peakOf(taps.subarray(from, to)) >= farAbove;
    });
    if (startsWithNoise) return;

    const bins = yield* spectrumSteps(taps, size);
    const levels = new Float64Array(binCount).map((_, bin) => magnitude(bins[2 * bin], bins[2 * bin + 1]));
    const floor = FLOOR * Math.max(...levels);
    for (let frame = 0; frame < earlyFrames; frame++) {
      if (!removeTap(bins, levels, floor, taps[frame], frame)) fits[earlyFrames - 1 - frame] = false;
      yield;
    }
  });
  return fits.indexOf(true);
}

/** Takes one tap out of a spectrum, and tells whether what is left is still close to `levels`. */
function removeTap(bins: Float64Array, levels: Float64Array, floor: number, tap: number, frame: number): boolean {
  const angle = (-2 * Math.PI * frame) / (bins.length - 2);
  const stepRe = Math.cos(angle);
  const stepIm = Math.sin(angle);
  let isClose = true;
  for (let bin = 0, re = tap, im = 0; bin < levels.length; bin++) {
    bins[2 * bin] -= re;
    bins[2 * bin + 1] -= im;
    isClose &&=
      Math.abs(magnitude(bins[2 * bin], bins[2 * bin + 1]) - levels[bin]) <= TOLERANCE * Math.max(levels[bin], floor);
    const turned = re * stepRe - im * stepIm;
    im = re * stepIm + im * stepRe;
    re = turned;
  }
  return isClose;
}
