import { type Timed, Timeline } from '../../src/common/timeline.js';

class Move implements Timed {
  frame = 0;
  order = 0;
  // Not whole numbers, so that the fields are doubles from the start.
  x = Number.NaN;
  y = Number.NaN;
  z = Number.NaN;
  nextSpare: Move | undefined;
}

/** A vector that changes at set frames. */
export class Track {
  readonly value = new Float64Array(3);
  private moves = new Timeline<Move>();
  /** The move that was added last, while it waits. */
  private newest: Move | undefined;
  /** Moves that are over are used again, so that a steady stream of them leaves no garbage. */
  private spare: Move | undefined;
  private added = 0;

  /** Sets the value, and drops the moves to come. */
  reset(value: number[]): void {
    this.value.set(value);
    this.moves = new Timeline();
    this.newest = undefined;
  }

  /** Adds the frame and the x, y, z at `from` in `values`. A move that is overdue counts as due `now`. This may allocate. */
  add(values: Float64Array, from: number, now: number): void {
    const frame = Math.max(values[from], now);
    // Replacing a move of the same frame keeps the timeline short while a context is suspended.
    if (this.newest?.frame !== frame) {
      this.newest = this.spare ?? new Move();
      this.spare = this.newest.nextSpare;
      this.newest.frame = frame;
      this.newest.order = this.added++;
      this.moves.add(this.newest);
    }
    this.newest.x = values[from + 1];
    this.newest.y = values[from + 2];
    this.newest.z = values[from + 3];
  }

  /** Takes the moves that are due by `frame`, and tells whether the value changed. */
  advance(frame: number): boolean {
    const { value } = this;
    let hasChanged = false;
    for (let move = this.moves.takeDue(frame); move; move = this.moves.takeDue(frame)) {
      hasChanged ||= value[0] !== move.x || value[1] !== move.y || value[2] !== move.z;
      value[0] = move.x;
      value[1] = move.y;
      value[2] = move.z;
      if (move === this.newest) this.newest = undefined;
      move.nextSpare = this.spare;
      this.spare = move;
    }
    return hasChanged;
  }
}
