/** Levels are read in steps of this length. */
export const STEP_SECONDS = 0.02;

/** More than any question looks back. It is a power of two. */
const KEPT_STEPS = 128;
const SILENT_DB = -100;

/**
 * A sound's level over the last two seconds, in dB. It is read from the share of samples that lie below half the peak, which
 * still tells how large a tone is after a microphone has clipped it.
 */
export class Levels {
  /** The highest sample of the last step. */
  peak = 0;
  /** What `average` gave. A fraction that is returned would be allocated. */
  meanDb = 0.5;
  private readonly decibels = new Float64Array(KEPT_STEPS).fill(SILENT_DB);
  private newest = 0;
  private risingPeak = 0;
  private lowCount = 0;
  private count = 0;

  /** Frames `from..to` of each channel. */
  add(channels: readonly Float32Array[], from: number, to: number): void {
    const half = this.peak / 2;
    let { risingPeak, lowCount } = this;
    for (let frame = from; frame < to; frame++) {
      let size = 0;
      for (let channel = 0; channel < channels.length; channel++)
        size = Math.max(size, Math.abs(channels[channel][frame]));
      if (size > risingPeak && size < Infinity) risingPeak = size;
      if (!(size > half)) lowCount++;
    }
    this.risingPeak = risingPeak;
    this.lowCount = lowCount;
    this.count += to - from;
  }

  endStep(): void {
    const share = Math.max(0.02, this.lowCount / this.count);
    // After a sudden fall or rise, the last peak is no measure for this step.
    const isMeasured = share < 0.95 && this.risingPeak < 4 * this.peak;
    const size = isMeasured ? this.peak / 2 / Math.sin((Math.PI / 2) * share) : this.risingPeak / 2;
    this.newest = (this.newest + 1) % KEPT_STEPS;
    this.decibels[this.newest] = Math.max(SILENT_DB, 20 * Math.log10(size));
    this.peak = this.risingPeak;
    this.risingPeak = 0;
    this.lowCount = 0;
    this.count = 0;
  }

  /** Sets `meanDb` to the mean of `steps` steps, the newest of which is `age` steps old. */
  average(age: number, steps: number): this {
    let sum = 0;
    for (let step = age; step < age + steps; step++) sum += this.decibels[(this.newest - step) & (KEPT_STEPS - 1)];
    this.meanDb = sum / steps;
    return this;
  }
}
