import { ConvolverError } from '../common/error.js';
import { ceilPowerOfTwo } from '../common/powers-of-two.js';
import { runNow } from '../common/steps.js';
import type { Impulse, Taps } from '../common/types.js';
import { spectrumSteps } from '../dsp/fft.js';
import { magnitudeErrorDb, minimumPhaseSteps } from '../dsp/minimum-phase.js';
import { padded, soundingSpan } from '../dsp/taps.js';
import { checkImpulse, checkResult, withMarksOf } from './checks.js';

const MAX_TAPS = 2 ** 21;
const TOLERANCE_DB = 0.02;

/**
 * The filter with the same magnitude and the least delay, for each channel. It has the same length.
 * The timing between channels is lost, so it suits equalisers and cabinets, not rooms or ears.
 *
 * @example
 * const live = minimumPhase(await loadImpulse('/linear-phase.wav'));
 */
export function minimumPhase(impulse: Impulse): Impulse<Taps> {
  checkImpulse(impulse);
  const spans = impulse.channels.map((taps) => soundingSpan([taps]));
  const longest = Math.max(...spans.map(({ from, to }) => to - from));
  if (longest > MAX_TAPS) {
    throw new ConvolverError('too-large', `The impulse has ${longest} taps, and minimumPhase takes 2^21. Shorten it.`);
  }
  const channels = impulse.channels.map((taps, index) =>
    padded(leastDelayed(taps.subarray(spans[index].from, spans[index].to)), taps.length),
  );
  return withMarksOf(impulse, checkResult({ channels, sampleRate: impulse.sampleRate }));
}

/** A deep, narrow notch needs a fine spectrum. Most filters have none, so a coarse one is tried first. */
function leastDelayed(taps: Float32Array): Float32Array {
  const checkSize = Math.max(4096, ceilPowerOfTwo(4 * taps.length));
  const wanted = runNow(spectrumSteps(taps, checkSize));
  const finest = Math.max(2 ** 22, 2 * checkSize);
  for (let size = checkSize; ; size = Math.min(finest, 8 * size)) {
    const bins = size === checkSize ? wanted.slice() : runNow(spectrumSteps(taps, size));
    const result = new Float32Array(runNow(minimumPhaseSteps(bins)).subarray(0, taps.length));
    if (size === finest || magnitudeErrorDb(runNow(spectrumSteps(result, checkSize)), wanted) < TOLERANCE_DB)
      return result;
  }
}
