// Tells a howl from loud singing by its cause: when the output is muted, a howl dips at the microphone too.
//
// The end of a note can pass for such a dip. But a howl comes back, and then never ends by itself. So it takes a second dip,
// after the sound has gone on unbroken for much longer than before the first. A sound that breaks off is in the clear.
// All times are in steps of 20 ms, and all levels in hundredths of a decibel.
import { DB, Levels, SILENT } from './levels.js';

/** Nothing is done unless a sample has come within 3 dB of full scale, at most this long ago. */
const HOT = 10 ** (-3 / 20);
const ARMED_STEPS = 250;

/** A sound goes on while its peaks reach this, and the microphone stays this near to its recent level. */
const LOUD = 10 ** (-8 / 20);
const MOST_DROP = 14 * DB;
const FORGETTING = DB / 5;

/** How long it must have gone on before the first probe, and how much longer before each later one, up to a limit. */
const FIRST_RUN_STEPS = 22;
const LATER_RUN_STEPS = 55;
const LONGEST_RUN_STEPS = 250;

/** A later probe also wants it steady for this long. */
const LATER_STEADY_STEPS = 55;

/** After a dip, a run of this length is held down, and clears the suspicion if it ends. So does this much loud time with no run. */
const WARY_RUN_STEPS = 12;
const MOST_BROKEN_STEPS = 100;
const RETURN_STEPS = 1500;

/** A quieter microphone than this is not what makes the output loud. */
const LEAST_MICROPHONE = -45 * DB;

/** A howl wavers by less than this, and does not sink as a string does. */
const MOST_WAVER = 7 * DB;
const MOST_SINK = (7 * DB) / 10;

/** A probe mutes for 0.24 s, and there are at most two in ten seconds. Its gap has this long to come round the loop. */
const MUTE_STEPS = 12;
const REST_STEPS = 500 + MUTE_STEPS;
const MOST_DELAY_STEPS = 14;

/** Two clear dips are enough. In a very live room they are slight, and it takes three. */
const CLEAR_DIP = 4 * DB;
const SLIGHT_DIP = (3 * DB) / 2;
const LEAST_DIP = DB / 4;
const ENOUGH_EVIDENCE = 6;

/** More than the loop gain of most howls, so that one cut ends them. What was on its way takes a moment to go. */
const CUT_DB = 24;
const SETTLING_STEPS = 100;

export class HowlFinder {
  readonly microphone = new Levels();
  /** What is to be played, before any gain. */
  readonly signal = new Levels();
  /** How far the output has been turned down. */
  gainDb = 0;
  /** The gain for the next step. */
  gain = 1;
  /** Steps since the last probe began, and since the one before. */
  private sinceProbe = RETURN_STEPS;
  private sinceEarlierProbe = RETURN_STEPS;
  private armedSteps = 0;
  private settlingSteps = 0;
  /** For how long the sound has gone on unbroken, and for how long it was loud since the last probe but broke off. */
  private runSteps = 0;
  private brokenSteps = 0;
  private evidence = 0;
  /** How long a run the next probe waits for. */
  private laterRunSteps = LATER_RUN_STEPS;
  /** The microphone's recent highest level, and how far it wavered before the last probe. */
  private recent = 0;
  private waver = 0;

  /** Whether the sound that goes on now is probably a howl. */
  get isWary(): boolean {
    return this.evidence > 0 && this.runSteps >= WARY_RUN_STEPS;
  }

  reset(): void {
    this.gainDb = 0;
    this.gain = 1;
    this.sinceProbe = RETURN_STEPS;
    this.sinceEarlierProbe = RETURN_STEPS;
    this.runSteps = 0;
    this.evidence = 0;
  }

  /** Call it when the two levels have had a step. Returns whether it has just found feedback. */
  endStep(): boolean {
    const { microphone, signal, gainDb } = this;
    microphone.endStep();
    signal.endStep();
    const peak = Math.max(microphone.peak, signal.peak * 10 ** (gainDb / 20));
    this.armedSteps = peak >= HOT ? ARMED_STEPS : Math.max(0, this.armedSteps - 1);
    this.settlingSteps = Math.max(0, this.settlingSteps - 1);
    this.sinceProbe = Math.min(RETURN_STEPS, this.sinceProbe + 1);
    this.sinceEarlierProbe = Math.min(RETURN_STEPS, this.sinceEarlierProbe + 1);

    if (this.sinceProbe === MUTE_STEPS + MOST_DELAY_STEPS) this.judgeProbe();
    else if (this.sinceProbe > MUTE_STEPS + MOST_DELAY_STEPS) {
      this.followRun(peak >= LOUD);
      if (this.shouldProbe()) {
        this.sinceEarlierProbe = this.sinceProbe;
        this.sinceProbe = 0;
      }
    }
    this.gain = this.sinceProbe < MUTE_STEPS ? 0 : 10 ** (this.gainDb / 20);
    return this.gainDb < gainDb;
  }

  private followRun(isLoud: boolean): void {
    const level = this.microphone.average(0, 3);
    this.recent = Math.max(this.recent - FORGETTING, Math.min(6 * DB, level));
    const holds = level > Math.max(LEAST_MICROPHONE, this.recent - MOST_DROP);
    // A tone that beats falls short of its peaks for a step or two.
    if (holds) this.runSteps = isLoud ? Math.min(LONGEST_RUN_STEPS, this.runSteps + 1) : Math.max(0, this.runSteps - 3);
    else {
      if (this.runSteps >= 2 * WARY_RUN_STEPS) this.evidence = 0;
      this.runSteps = 0;
    }
    if (isLoud && !this.isWary) this.brokenSteps = Math.min(MOST_BROKEN_STEPS, this.brokenSteps + 1);
    if (this.brokenSteps === MOST_BROKEN_STEPS || this.sinceProbe === RETURN_STEPS) this.evidence = 0;
  }

  private shouldProbe(): boolean {
    if (this.armedSteps === 0 && this.evidence === 0) return false;
    if (this.settlingSteps > 0 || this.sinceEarlierProbe < REST_STEPS) return false;
    const isFirst = this.evidence === 0 && this.sinceProbe >= REST_STEPS;
    if (this.runSteps < (isFirst ? FIRST_RUN_STEPS : this.laterRunSteps)) return false;

    const { microphone } = this;
    let highest = SILENT;
    this.waver = 0;
    for (let age = (isFirst ? FIRST_RUN_STEPS : LATER_STEADY_STEPS) - 3; age >= 0; age--) {
      const level = microphone.average(age, 3);
      highest = Math.max(highest, level);
      this.waver = Math.max(this.waver, highest - level);
    }
    const earlier = microphone.average(7, 7);
    return this.waver < MOST_WAVER && microphone.average(0, 7) > earlier - MOST_SINK;
  }

  /** The gap reaches the microphone after some delay, and is deepest at its end. */
  private judgeProbe(): void {
    const { microphone } = this;
    let dip = 0;
    for (let gapEnd = 0; gapEnd <= MOST_DELAY_STEPS; gapEnd++) {
      const before = microphone.average(gapEnd + MUTE_STEPS, 4);
      dip = Math.max(dip, before - microphone.average(gapEnd, 5));
    }
    this.laterRunSteps = Math.min(LONGEST_RUN_STEPS, LATER_RUN_STEPS + this.runSteps);
    // The smoother the level was, the less of a dip it takes.
    if (dip < Math.min(SLIGHT_DIP, LEAST_DIP + (this.waver >> 1))) this.evidence = 0;
    else this.evidence += dip < CLEAR_DIP ? 2 : 3;
    this.runSteps = 0;
    this.brokenSteps = 0;
    this.recent = LEAST_MICROPHONE;
    if (this.evidence < ENOUGH_EVIDENCE) return;
    this.evidence = 0;
    this.gainDb -= CUT_DB;
    this.settlingSteps = SETTLING_STEPS;
  }
}
