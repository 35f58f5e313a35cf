import type { Filter } from '../engine/filter.js';
import type { Reporter } from './change.js';
import type { Ramp } from './ramp.js';

/** One change's filter, and the gain after it. It reports when the change is heard, and when it has ended. */
export class Layer {
  readonly filter: Filter;
  readonly gain: Ramp;
  private readonly order: number;
  private readonly report: Reporter;
  /** Counts the latency down, from the change's start. */
  private framesUntilHeard = 0;

  constructor(filter: Filter, gain: Ramp, order: number, report: Reporter) {
    this.filter = filter;
    this.gain = gain;
    this.order = order | 0;
    this.report = report;
  }

  /** Whether it is heard at full gain, with nothing left to report. */
  get isSettled(): boolean {
    return this.framesUntilHeard <= 0 && this.gain.isHeardAt(1);
  }

  start(latencyFrames: number): void {
    this.framesUntilHeard = latencyFrames;
    if (latencyFrames === 0) this.report(this.order, 'heard');
  }

  advance(frames: number): void {
    this.gain.advance(frames);
    if (this.framesUntilHeard <= 0) return;
    this.framesUntilHeard -= frames;
    if (this.framesUntilHeard <= 0) this.report(this.order, 'heard');
  }

  dispose(): void {
    // In silence, a change can be over before its latency has passed.
    if (this.framesUntilHeard > 0) this.report(this.order, 'heard');
    this.filter.dispose();
    this.report(this.order, 'ended');
  }
}
