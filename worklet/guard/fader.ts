/** A move from 1 to 0 would take this long. */
const FADE_SECONDS = 0.005;

/** A stereo gain that moves to its target along a straight line. At 1, samples pass unchanged. */
export class Fader {
  target = 1;
  private gain = 1;
  private readonly step: number;

  constructor(sampleRate: number) {
    this.step = 1 / (FADE_SECONDS * sampleRate);
  }

  /** Works in place. */
  process(left: Float32Array, right: Float32Array): void {
    const { target, step } = this;
    let { gain } = this;
    if (gain === 1 && target === 1) return;
    for (let frame = 0; frame < left.length; frame++) {
      gain = Math.max(gain - step, Math.min(gain + step, target));
      left[frame] *= gain;
      right[frame] *= gain;
    }
    this.gain = gain;
  }
}
