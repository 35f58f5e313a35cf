// The safety limiter and the meters. Input 0 is limited; input 1 is only measured.
// The gain falls on the very frame that would pass the ceiling, so there is no look-ahead and no delay.
// Below the ceiling the gain is exactly 1.
import { scope } from './worklet-scope.js';

export interface Levels {
  inputPeak: number;
  outputPeak: number;
  isLimiting: boolean;
}

const CEILING = 0.99;

/** Longer than a cycle of any bass note, so that a steady tone is turned down and not bent. */
const HOLD_FRAMES = 0.06 * scope.sampleRate;

/** Per frame: 40 dB a second. */
const RELEASE_FACTOR = 100 ** (1 / scope.sampleRate);

const REPORT_FRAMES = 0.05 * scope.sampleRate;

class Limiter extends scope.AudioWorkletProcessor {
  private gain = 1;
  private holdFrames = 0;
  private unreportedFrames = 0;
  private readonly levels: Levels = { inputPeak: 0, outputPeak: 0, isLimiting: false };

  process([signal, measured]: Float32Array[][], [[leftOut, rightOut]]: Float32Array[][]): boolean {
    const { levels } = this;
    for (let frame = 0; frame < leftOut.length; frame++) {
      // An input with no source has no channels.
      const left = signal[0]?.[frame] ?? 0;
      const right = signal[1]?.[frame] ?? 0;
      const peak = Math.max(Math.abs(left), Math.abs(right));
      const isFinitePeak = Number.isFinite(peak);
      if (isFinitePeak) this.follow(peak);
      leftOut[frame] = isFinitePeak ? left * this.gain : 0;
      rightOut[frame] = isFinitePeak ? right * this.gain : 0;
      for (const samples of measured) levels.inputPeak = Math.max(levels.inputPeak, Math.abs(samples[frame]) || 0);
    }
    this.unreportedFrames += leftOut.length;
    if (this.unreportedFrames >= REPORT_FRAMES) this.report();
    return true;
  }

  private follow(peak: number): void {
    if (--this.holdFrames < 0) this.gain = Math.min(1, this.gain * RELEASE_FACTOR);
    if (peak * this.gain > CEILING) {
      this.gain = CEILING / peak;
      this.holdFrames = HOLD_FRAMES;
      this.levels.isLimiting = true;
    }
    this.levels.outputPeak = Math.max(this.levels.outputPeak, peak * this.gain);
  }

  private report(): void {
    this.port.postMessage(this.levels);
    this.levels.inputPeak = 0;
    this.levels.outputPeak = 0;
    this.levels.isLimiting = false;
    this.unreportedFrames = 0;
  }
}

scope.registerProcessor('limiter', Limiter);
