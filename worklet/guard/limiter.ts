import { SAFE_PEAK } from '../../src/common/limits.js';

/** Longer than a cycle of any bass note, so that a steady tone is turned down and not bent. */
const HOLD_SECONDS = 0.06;

/** The release's time constant. It aims a little too high, so that it arrives: from any depth, in under 0.3 s. */
const RELEASE_SECONDS = 0.06;
const RELEASE_AIM = 1.01;

/** A stereo limiter that does not look ahead: its gain falls on the very frame that would pass the ceiling. */
export class Limiter {
  /**
   * Below 1, this lowers the ceiling: to this share of the highest peak since it was lowered, so that it acts on a sound of any
   * level, and takes nothing further down than by this factor.
   */
  lowering = 1;
  gain = 1;
  /** The input's highest sample in this hold period and the one before. */
  peak = 0;
  private ceiling = SAFE_PEAK;
  private highestPeak = 0;
  private periodPeak = 0;
  private periodFrames = 0;
  private readonly holdFrames: number;
  private readonly release: number;

  constructor(sampleRate: number) {
    this.holdFrames = Math.round(HOLD_SECONDS * sampleRate);
    this.release = 1 / (RELEASE_SECONDS * sampleRate);
  }

  get isLimiting(): boolean {
    return this.peak > this.ceiling;
  }

  /** Works in place. A frame with a sample that is not finite comes out as zero. */
  process(left: Float32Array, right: Float32Array): void {
    const { release } = this;
    let { gain, peak, periodPeak } = this;
    if (this.lowering === 1) this.highestPeak = 0;
    let target = this.gainFor(peak);
    for (let frame = 0; frame < left.length; frame++) {
      const size = Math.max(Math.abs(left[frame]), Math.abs(right[frame]));
      if (!(size < Infinity)) {
        left[frame] = 0;
        right[frame] = 0;
        continue;
      }
      if (size > periodPeak) periodPeak = size;
      if (size > peak) {
        peak = size;
        target = this.gainFor(peak);
      }
      if (gain === 1 && target === 1) continue;
      gain = Math.min(target, gain + release * (RELEASE_AIM * target - gain));
      left[frame] *= gain;
      right[frame] *= gain;
    }
    this.gain = gain;
    this.periodFrames += left.length;
    const isPeriodOver = this.periodFrames >= this.holdFrames;
    this.peak = isPeriodOver ? periodPeak : peak;
    this.periodPeak = isPeriodOver ? 0 : periodPeak;
    if (isPeriodOver) this.periodFrames = 0;
  }

  private gainFor(peak: number): number {
    this.highestPeak = Math.max(this.highestPeak, peak);
    this.ceiling = this.lowering * Math.min(SAFE_PEAK, this.highestPeak);
    return peak > this.ceiling ? this.ceiling / peak : 1;
  }
}
