/** A gain that moves in straight lines to 0 or 1. Equal-power curves would lift two similar impulses by 3 dB. */
export class Ramp {
  /** Frames until the gain reaches its target. */
  framesLeft = 0;
  private target: 0 | 1;
  /** The change per frame, in an array so that storing it never boxes a number. */
  private readonly slope = new Float64Array(1);

  constructor(value: 0 | 1) {
    this.target = value;
  }

  restsAt(value: 0 | 1): boolean {
    return this.framesLeft === 0 && this.target === value;
  }

  headsFor(value: 0 | 1): boolean {
    return this.target === value;
  }

  /** Sets off from the present value. The next frame still has that value. */
  moveTo(target: 0 | 1, frames: number): void {
    if (this.restsAt(target)) return;
    const value = this.target - this.slope[0] * this.framesLeft;
    this.slope[0] = frames > 0 ? (target - value) / frames : 0;
    this.target = target;
    this.framesLeft = frames;
  }

  /** Writes the gains for the next block. */
  read(gains: Float32Array): Float32Array {
    gains.fill(this.target);
    const moving = Math.min(this.framesLeft, gains.length);
    for (let frame = 0; frame < moving; frame++) gains[frame] = this.target - this.slope[0] * (this.framesLeft - frame);
    return gains;
  }

  advance(frames: number): void {
    this.framesLeft = Math.max(0, this.framesLeft - frames);
  }
}
