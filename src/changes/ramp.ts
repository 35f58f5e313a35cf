import type { Bus, ScratchBuffers } from '../engine/scratch-buffers.js';
import { RAMP_UNIT } from '../kernels/geometry.js';

/** A gain that starts at 1 and moves in straight lines. Equal-power curves would lift two similar impulses by 3 dB. */
export class Ramp {
  protected readonly scratch: ScratchBuffers;
  protected start = RAMP_UNIT;
  protected target: 0 | 1 = 1;
  protected elapsed = 0;
  protected length = 0;

  constructor(scratch: ScratchBuffers) {
    this.scratch = scratch;
  }

  restsAt(value: 0 | 1): boolean {
    return this.elapsed === this.length && this.target === value;
  }

  /** Whether `read` gives this value from now on. */
  isHeardAt(value: 0 | 1): boolean {
    return this.restsAt(value);
  }

  hasTarget(value: 0 | 1): boolean {
    return this.target === value;
  }

  /** Starts from the current value. The next frame still has that value. */
  moveTo(target: 0 | 1, frames: number): void {
    if (this.restsAt(target)) return;
    // With no frames to write, the kernel only gives the current value. Arithmetic here would run too seldom to be compiled,
    // and would allocate.
    this.start = this.scratch.memory.kernels.ramp(0, 0, this.start, this.target * RAMP_UNIT, this.elapsed, this.length);
    this.target = target;
    this.elapsed = 0;
    this.length = frames;
  }

  get framesLeft(): number {
    return this.length - this.elapsed;
  }

  /** Speeds up a move that would take more than `frames` frames. */
  finishWithin(frames: number): void {
    if (this.framesLeft > frames) this.moveTo(this.target, frames);
  }

  fadeIn(frames: number): void {
    this.moveTo(0, 0);
    this.moveTo(1, frames);
  }

  /** Writes the gains for the next quantum. */
  read(gains: Bus): Bus {
    this.scratch.memory.kernels.ramp(
      gains.at,
      this.scratch.stride,
      this.start,
      this.target * RAMP_UNIT,
      this.elapsed,
      this.length,
    );
    return gains;
  }

  advance(frames: number): void {
    this.elapsed = Math.min(this.length, this.elapsed + frames);
  }
}
