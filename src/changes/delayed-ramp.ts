import type { Bus, ScratchBuffers } from '../engine/scratch-buffers.js';
import { RAMP_UNIT } from '../kernels/geometry.js';
import { Ramp } from './ramp.js';

/** A layer fades in once and out at most twice, and each fade may be shortened. Twelve moves are more than that needs. */
const MAX_MOVES = 12;

/** One straight line. `elapsed` is negative until it is heard. */
class Move {
  start = RAMP_UNIT;
  end = RAMP_UNIT;
  elapsed = 0;
  length = 0;
}

/** A ramp that is moved in the input's time, and read `delayFrames` later, in the output's. */
export class DelayedRamp extends Ramp {
  private readonly delayFrames: number;
  /** A ring of `count` moves from `first`: the one that is heard, and those still to come. */
  private readonly moves = Array.from({ length: MAX_MOVES }, () => new Move());
  private first = 0;
  private count = 1;

  constructor(scratch: ScratchBuffers, delayFrames: number) {
    super(scratch);
    this.delayFrames = delayFrames | 0;
  }

  override isHeardAt(value: 0 | 1): boolean {
    const { elapsed, length, end } = this.moveAt(0);
    return this.count === 1 && elapsed === length && end === value * RAMP_UNIT;
  }

  override moveTo(target: 0 | 1, frames: number): void {
    if (this.restsAt(target)) return;
    super.moveTo(target, frames);
    if (this.count < MAX_MOVES) this.count++;
    const move = this.moveAt(this.count - 1);
    move.start = this.start;
    move.end = target * RAMP_UNIT;
    move.elapsed = -this.delayFrames;
    move.length = frames;
  }

  /** The gain is 0 until the delayed fade begins. */
  override fadeIn(frames: number): void {
    this.moveAt(0).end = 0;
    super.fadeIn(frames);
  }

  override read(gains: Bus): Bus {
    const { memory, stride } = this.scratch;
    for (let index = 0; index < this.count; index++) {
      const { start, end, elapsed, length } = this.moveAt(index);
      const from = Math.max(0, -elapsed);
      if (from < stride) memory.kernels.ramp(gains.at + from, stride - from, start, end, elapsed + from, length);
    }
    return gains;
  }

  override advance(frames: number): void {
    super.advance(frames);
    for (let index = 0; index < this.count; index++) {
      const move = this.moveAt(index);
      move.elapsed = Math.min(move.length, move.elapsed + frames);
    }
    for (; this.count > 1 && this.moveAt(1).elapsed >= 0; this.count--) this.first = (this.first + 1) % MAX_MOVES;
  }

  private moveAt(index: number): Move {
    return this.moves[(this.first + index) % MAX_MOVES];
  }
}
