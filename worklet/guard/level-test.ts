// Tells a howl from a held note, where the test tones come round too faintly to say. A room's highest resonance can lie 20 dB
// above what the tones find, so both are possible.
//
// It lowers the ceiling. A howl is the output itself, so the guard's input then falls as far and stays there, still limited.
// A performer's note keeps its level, dies away or ends.
import type { Limiter } from './limiter.js';
import type { LoopDetector } from './loop-detector.js';
import type { Overload } from './overload.js';

/** The test runs while one frequency has been strong for at least this long. */
const STEADY_SECONDS = 0.4;

/** It starts during an overload or just after, because easing can end the overload before the tones have come round. */
const LATEST_START_SECONDS = 0.3;

const STEP_DB = -7;
const STEP_DB_PER_SECOND = 70;

/** The input has followed the ceiling once it is this share of its highest peak: half of the step. */
const FOLLOWED = 10 ** (STEP_DB / 40);

/** It must then stay for this long, without sinking to half. A plucked string sinks faster. */
const HOWL_SECONDS = 3;

/** A howl that is barely unstable can take this long to climb back to the lowered ceiling. */
const PATIENCE_SECONDS = 8;

export class LevelTest {
  isRunning = false;
  /** How far the ceiling is lowered. */
  ceilingDb = 0;
  private highestPeak = 0;
  /** The input's peak when `followedSeconds` began. */
  private followedPeak = 0;
  private followedSeconds = 0;
  private readonly sampleRate: number;

  constructor(sampleRate: number) {
    this.sampleRate = sampleRate;
  }

  get isHowl(): boolean {
    return this.followedSeconds >= HOWL_SECONDS;
  }

  advance(detector: LoopDetector, { peak }: Limiter, overload: Overload, frames: number): void {
    const seconds = frames / this.sampleRate;
    if (detector.steadySeconds < STEADY_SECONDS || overload.secondsSince > PATIENCE_SECONDS) this.stop();
    else if (detector.hasLoop && overload.secondsSince < LATEST_START_SECONDS) this.isRunning = true;
    const speed = this.isRunning ? -STEP_DB_PER_SECOND : STEP_DB_PER_SECOND;
    this.ceilingDb = Math.max(STEP_DB, Math.min(0, this.ceilingDb + speed * seconds));
    if (!this.isRunning) return;

    this.highestPeak = Math.max(this.highestPeak, peak);
    if (peak < this.followedPeak / 2) this.followedSeconds = 0;
    if (this.followedSeconds === 0) this.followedPeak = peak;
    if (overload.isOn && peak < FOLLOWED * this.highestPeak) this.followedSeconds += seconds;
  }

  stop(): void {
    this.isRunning = false;
    this.highestPeak = 0;
    this.followedSeconds = 0;
  }
}
