export const CEILING = 0.99;

/** Longer than a cycle of any bass note, so that a steady tone is turned down and not bent. */
const HOLD_SECONDS = 0.06;
const RELEASE_DB_PER_SECOND = 40;

/** A change of the gain before the limiter takes this long. */
const RAMP_SECONDS = 0.005;

/**
 * A gain, and then a stereo limiter that does not look ahead: its own gain falls on the very frame that would pass the
 * ceiling. While both are 1, samples pass unchanged.
 */
export class Limiter {
  /** Where the gain before the limiter is heading. */
  target = 1;
  /** Where the ceiling is heading. */
  targetCeiling = CEILING;
  private ceiling = CEILING;
  private gain = 1;
  private limit = 1;
  private framesHeld = 0;
  private readonly holdFrames: number;
  private readonly release: number;
  private readonly step: number;

  constructor(sampleRate: number) {
    this.holdFrames = Math.round(HOLD_SECONDS * sampleRate);
    this.release = 10 ** (RELEASE_DB_PER_SECOND / 20 / sampleRate);
    this.step = 1 / (RAMP_SECONDS * sampleRate);
  }

  /** A frame with a sample that is not finite comes out as zero. */
  process(left: Float32Array, right: Float32Array, leftOut: Float32Array, rightOut: Float32Array): void {
    const { target, targetCeiling, step } = this;
    let { ceiling, gain, limit, framesHeld } = this;
    for (let frame = 0; frame < leftOut.length; frame++) {
      if (gain !== target) gain = Math.max(gain - step, Math.min(gain + step, target));
      if (ceiling !== targetCeiling) ceiling = Math.max(ceiling - step, Math.min(ceiling + step, targetCeiling));
      if (limit < 1 && ++framesHeld > this.holdFrames) limit = Math.min(1, limit * this.release);
      const peak = gain * Math.max(Math.abs(left[frame]), Math.abs(right[frame]));
      const isFinitePeak = peak < Infinity;
      if (isFinitePeak && peak * limit > ceiling) {
        limit = ceiling / peak;
        framesHeld = 0;
      }
      leftOut[frame] = isFinitePeak ? left[frame] * gain * limit : 0;
      rightOut[frame] = isFinitePeak ? right[frame] * gain * limit : 0;
    }
    this.gain = gain;
    this.ceiling = ceiling;
    this.limit = limit;
    this.framesHeld = framesHeld;
  }
}
