/** An overload goes on through gaps of this length, as between the peaks of a bass note. */
const GAP_SECONDS = 0.05;

/** It has lasted once its time adds up to this, which one loud sample does not reach. */
const LASTING_SECONDS = 0.2;

/** In a pause its time runs out this much more slowly, because a howl with a long delay starts as bursts. */
const FORGETTING = 0.1;

/** Tells an overload that lasts from a stray peak. */
export class Overload {
  /** Since the last quantum that was overloaded. */
  secondsSince = Infinity;
  private totalSeconds = 0;
  private readonly sampleRate: number;

  constructor(sampleRate: number) {
    this.sampleRate = sampleRate;
  }

  get isOn(): boolean {
    return this.secondsSince < GAP_SECONDS;
  }

  get isLasting(): boolean {
    return this.isOn && this.totalSeconds > LASTING_SECONDS;
  }

  advance(isOverloaded: boolean, frames: number): void {
    const seconds = frames / this.sampleRate;
    this.secondsSince = isOverloaded ? 0 : this.secondsSince + seconds;
    const total = this.totalSeconds + (this.isOn ? seconds : -FORGETTING * seconds);
    this.totalSeconds = Math.max(0, Math.min(2 * LASTING_SECONDS, total));
  }

  clear(): void {
    this.secondsSince = Infinity;
    this.totalSeconds = 0;
  }
}
