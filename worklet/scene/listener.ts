import { LISTENER_PARTS } from './messages.js';
import { Track } from './track.js';

/** Turns a place in the world into a direction from the head. */
export class Listener {
  readonly tracks = LISTENER_PARTS.map(() => new Track());
  /** The head's ahead, left and up, each as x, y, z in the world. */
  private readonly axes = Float64Array.of(0, 0, -1, -1, 0, 0, 0, 1, 0);

  constructor() {
    this.tracks[1].reset([0, 0, -1]);
    this.tracks[2].reset([0, 1, 0]);
  }

  /** Tells whether the listener has moved or turned. */
  advance(frame: number): boolean {
    const hasMoved = this.tracks[0].advance(frame);
    const hasForward = this.tracks[1].advance(frame);
    const hasTurned = this.tracks[2].advance(frame) || hasForward;
    if (hasTurned) this.turn();
    return hasMoved || hasTurned;
  }

  /** Writes where `place` lies, on SOFA's axes. */
  see(place: Float64Array, seen: Float64Array): void {
    const { axes } = this;
    const head = this.tracks[0].value;
    for (let axis = 0; axis < 3; axis++) {
      seen[axis] = 0;
      for (let index = 0; index < 3; index++) seen[axis] += axes[3 * axis + index] * (place[index] - head[index]);
    }
  }

  /** While forward and up are parallel, the head stays as it was. */
  private turn(): void {
    const { axes } = this;
    const forward = this.tracks[1].value;
    const up = this.tracks[2].value;
    const x = up[1] * forward[2] - up[2] * forward[1];
    const y = up[2] * forward[0] - up[0] * forward[2];
    const z = up[0] * forward[1] - up[1] * forward[0];
    const leftLength = Math.sqrt(x * x + y * y + z * z);
    const length = Math.sqrt(forward[0] * forward[0] + forward[1] * forward[1] + forward[2] * forward[2]);
    if (!(leftLength * length > 0 && leftLength * length < Infinity)) return;
    for (let axis = 0; axis < 3; axis++) axes[axis] = forward[axis] / length;
    axes[3] = x / leftLength;
    axes[4] = y / leftLength;
    axes[5] = z / leftLength;
    axes[6] = axes[1] * axes[5] - axes[2] * axes[4];
    axes[7] = axes[2] * axes[3] - axes[0] * axes[5];
    axes[8] = axes[0] * axes[4] - axes[1] * axes[3];
  }
}
