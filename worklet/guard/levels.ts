/** Levels are read in steps of this length. */
export const STEP_SECONDS = 0.02;

/** More than any question looks back. It is a power of two. */
const KEPT_STEPS = 128;

/** Levels are whole numbers, because code that runs too seldom to be compiled allocates for every fraction. */
export const DB = 100;
export const SILENT = -100 * DB;

/**
 * A sound's level over the last two seconds. It is read from the share of samples that lie below half the peak, which
 * still tells how large a tone is after a microphone has clipped it.
 */
export class Levels {
  /** The highest sample of the last step. */
  peak = 0;
  private readonly levels = new Int32Array(KEPT_STEPS).fill(SILENT);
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
    this.levels[this.newest] = Math.max(SILENT, 20 * DB * Math.log10(size));
    this.peak = this.risingPeak;
    this.risingPeak = 0;
    this.lowCount = 0;
    this.count = 0;
  }

  /** The mean of `steps` steps, the newest of which is `age` steps old. */
  average(age: number, steps: number): number {
    let sum = 0;
    for (let step = age; step < age + steps; step++) sum += this.levels[(this.newest - step) & (KEPT_STEPS - 1)];
    return (sum / steps) | 0;
  }
}
