import { peakOf } from '../common/samples.js';

/** A step of 16-bit samples. */
const STEP = 2 ** -15;

/**
 * Whether a recording clipped: it sits at full scale, or has flat tops at some lower ceiling. A slow sine is flat at its
 * top too, but unlike a clipped one it gets there gently.
 */
export function isClipped(samples: Float32Array): boolean {
  const peak = peakOf(samples);
  const isAtFullScale = peak <= 1 && peak >= 1 - 2 * STEP;
  let flatTops = 0;
  for (let frame = 1, run = 0; frame < samples.length; frame++) {
    run =
      Math.abs(samples[frame]) >= peak - STEP && samples[frame] * samples[frame - Math.min(run, 1)] > 0 ? run + 1 : 0;
    const isAbrupt = run === 4 && Math.abs(samples[frame - 4]) < peak - 30 * STEP;
    if (isAbrupt || (isAtFullScale && run === 2)) flatTops++;
  }
  return flatTops >= 3;
}
