//   signal -> cut -+-> limiter -> test tones -> output
//                  `-> loop detector
//
// An overload that lasts brings in the test tones. If they come round loudly, that is feedback. If they come round faintly,
// the level test decides. Feedback deepens the cut, which then stays.
import { Fader } from './fader.js';
import { LevelTest } from './level-test.js';
import { Limiter } from './limiter.js';
import { LoopDetector } from './loop-detector.js';
import { Overload } from './overload.js';

/** A microphone that reaches this is clipping. */
const CLIP_LEVEL = 0.98;

/** While it goes on clipping the ceiling is eased down, because clipping hides the tones. With their room, this is under 12 dB. */
const EASING_DB = -10;
const EASING_DOWN_DB_PER_SECOND = 40;
const EASING_UP_DB_PER_SECOND = 6;

/** The tones may take this long to come round. */
const LISTENING_SECONDS = 2;

/** In a howl the limiter holds the loop's gain at 0 dB. The cut is as deep as the limiter is then, and this much more. */
const CUT_MARGIN_DB = 9;
const DEEPEST_CUT_DB = 36;

/** The output guard, without Web Audio. `process` allocates nothing. */
export class Guard {
  /** Without one, this is only a limiter. */
  hasMicrophone = false;
  /** How far feedback has turned the output down. */
  gainDb = 0;
  private readonly sampleRate: number;
  private readonly cut: Fader;
  private readonly limiter: Limiter;
  private readonly detector: LoopDetector;
  private readonly levelTest: LevelTest;
  private readonly clipping: Overload;
  /** Of the limiter or of the microphone. */
  private readonly overload: Overload;
  private isListening = false;
  private easingDb = 0;

  /** `random` tosses the coins. */
  constructor(sampleRate: number, random: () => number = Math.random) {
    this.sampleRate = sampleRate;
    this.cut = new Fader(sampleRate);
    this.limiter = new Limiter(sampleRate);
    this.detector = new LoopDetector(sampleRate, random);
    this.levelTest = new LevelTest(sampleRate);
    this.clipping = new Overload(sampleRate);
    this.overload = new Overload(sampleRate);
  }

  reset(): void {
    this.setGain(0);
  }

  /** `signal` and `output` are stereo, but any of the three may have no channels. Returns whether it has just found feedback. */
  process(
    signal: readonly Float32Array[],
    microphone: readonly Float32Array[],
    output: readonly Float32Array[],
  ): boolean {
    if (output.length === 0) return false;
    const { limiter, detector, overload } = this;
    for (let side = 0; side < 2; side++) {
      if (signal.length > 0) output[side].set(signal[side]);
      else output[side].fill(0);
    }
    this.cut.process(output[0], output[1]);
    if (this.isListening) detector.listen(output);
    limiter.process(output[0], output[1]);

    const isClipping = this.hasMicrophone && clips(microphone);
    const isOverloaded = isClipping || (this.hasMicrophone && limiter.isLimiting);
    if (!isOverloaded && !this.isListening) return false;
    // Time is passed in frames, because passing a fraction can allocate.
    const frames = output[0].length;
    this.clipping.advance(isClipping, frames);
    overload.advance(isOverloaded, frames);
    this.levelTest.advance(detector, limiter, overload, frames);
    this.moveCeiling(frames);
    detector.tones.mix(output, detector.isReady && overload.isLasting);

    const isFeedback = this.hasMicrophone && (detector.hasLoudLoop || this.levelTest.isHowl);
    if (isFeedback) {
      const cutDb = Math.min(DEEPEST_CUT_DB, CUT_MARGIN_DB - 20 * Math.log10(limiter.gain));
      this.setGain(this.gainDb - Math.round(cutDb));
    }
    this.isListening = overload.secondsSince < LISTENING_SECONDS || limiter.lowering < 1;
    if (!this.isListening) this.rest();
    return isFeedback;
  }

  private moveCeiling(frames: number): void {
    const { limiter, levelTest } = this;
    // The level test wants nothing else to change while it runs.
    if (!levelTest.isRunning) {
      const speed = this.clipping.isLasting ? -EASING_DOWN_DB_PER_SECOND : EASING_UP_DB_PER_SECOND;
      this.easingDb = Math.max(EASING_DB, Math.min(0, this.easingDb + (speed * frames) / this.sampleRate));
    }
    limiter.lowering = 10 ** ((this.easingDb + levelTest.ceilingDb) / 20);
  }

  private setGain(db: number): void {
    this.gainDb = db;
    this.cut.target = 10 ** (db / 20);
    this.detector.restart();
    this.levelTest.stop();
  }

  private rest(): void {
    this.detector.restart();
    this.clipping.clear();
    this.overload.clear();
  }
}

function clips(channels: readonly Float32Array[]): boolean {
  for (let channel = 0; channel < channels.length; channel++) {
    const samples = channels[channel];
    for (let frame = 0; frame < samples.length; frame++) if (Math.abs(samples[frame]) >= CLIP_LEVEL) return true;
  }
  return false;
}
