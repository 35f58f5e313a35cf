import { HowlFinder } from './howl-finder.js';
import { STEP_SECONDS } from './levels.js';
import { CEILING, Limiter } from './limiter.js';

/** While the finder makes sure, a likely howl is held 6.5 dB down. */
const WARY_CEILING = 0.47;

/** The output guard, without Web Audio. `process` allocates nothing. */
export class Guard {
  readonly finder = new HowlFinder();
  private readonly limiter: Limiter;
  private readonly stepFrames: number;
  private framesInStep = 0;

  constructor(sampleRate: number) {
    this.limiter = new Limiter(sampleRate);
    this.stepFrames = Math.round(STEP_SECONDS * sampleRate);
  }

  /** `signal` and `output` are stereo, and either input may have no channels. Returns whether it has just found feedback. */
  process(
    signal: readonly Float32Array[],
    microphone: readonly Float32Array[],
    output: readonly Float32Array[],
  ): boolean {
    const { finder, limiter, stepFrames } = this;
    const frames = output[0].length;
    let isFeedback = false;
    for (let from = 0, to = 0; from < frames; from = to) {
      to = Math.min(frames, from + stepFrames - this.framesInStep);
      finder.signal.add(signal, from, to);
      finder.microphone.add(microphone, from, to);
      this.framesInStep = (this.framesInStep + to - from) % stepFrames;
      if (this.framesInStep === 0 && finder.endStep()) isFeedback = true;
    }
    limiter.target = finder.gain;
    limiter.targetCeiling = finder.isWary ? WARY_CEILING : CEILING;
    const hasSignal = signal.length > 0;
    limiter.process(hasSignal ? signal[0] : output[0].fill(0), hasSignal ? signal[1] : output[0], output[0], output[1]);
    return isFeedback;
  }
}
