import { isBefore } from '../common/timeline.js';
import type { Change } from './change.js';
import type { Waiting } from './waiting.js';

/** How many changes get ready ahead of their time. */
const MOST_UPCOMING = 2;

/** Two that are due, and the upcoming. */
export const MOST_PREPARING = 2 + MOST_UPCOMING;

/**
 * The changes that have not started, as one list in order of time. Only those before `end` are got ready.
 *
 *   first: oldest due -> newest due -> upcoming -> upcoming -> end: the rest
 *
 * The oldest that is due is kept so that a stream of changes is heard, and the newest so that the last one stands.
 */
export class ChangeQueue {
  first: Waiting | undefined;
  end: Waiting | undefined;
  /** The change that started last, and the frame at which it really did. */
  private readonly started = { frame: -1, order: -1, atFrame: -1 };

  /** A change's frame in the queue, given the first block at or after its time. `now` is the next frame to be rendered. */
  placeOf({ origin, calledFrame = 0 }: Change, frame: number, now: number): number {
    // A scheduled change that is late keeps its place among the others, but a call comes after what had started by then.
    const keepsPlace = origin === 'scheduled' && (frame >= this.started.frame || calledFrame <= this.started.atFrame);
    return keepsPlace ? frame : Math.max(frame, now);
  }

  add(waiting: Waiting, now: number): void {
    const isScheduled = waiting.origin === 'scheduled';
    if (isScheduled && isBefore(waiting, this.started)) {
      waiting.drop();
      return;
    }
    let previous: Waiting | undefined;
    for (let other = this.first; other && isBefore(other, waiting); other = other.next) previous = other;
    waiting.next = previous ? previous.next : this.first;
    this.link(previous, waiting);
    const isReplaced = (old: Waiting): boolean =>
      old !== waiting && old.origin !== 'scheduled' && (old.frame > now || old.frame === waiting.frame);
    this.remove((old) => !isScheduled && isReplaced(old), now);
  }

  /** Drops the changes that match. */
  remove(matches: (waiting: Waiting) => boolean, now: number): void {
    let previous: Waiting | undefined;
    for (let waiting = this.first; waiting; waiting = waiting.next) {
      if (matches(waiting)) this.drop(previous, waiting);
      else previous = waiting;
    }
    this.advanceTo(now - 1);
    // Sooner changes may have pushed some back that had begun to get ready.
    for (let waiting = this.end; waiting; waiting = waiting.next) waiting.requeue();
  }

  /** Drops the changes that are due by `frame` and can no longer be heard, and moves `end`. */
  advanceTo(frame: number): void {
    while (this.first?.isOverruled && this.first.frame <= frame) this.drop(undefined, this.first);
    const { first } = this;
    while (first?.next?.next && first.next.next.frame <= frame) this.drop(first, first.next);
    let end = first;
    for (let upcoming = 0; end && upcoming < MOST_UPCOMING; end = end.next) {
      if (end.frame > frame && !end.isOverruled) upcoming++;
    }
    this.end = end;
  }

  /** The newest change that is due. */
  lastDue(frame: number): Waiting | undefined {
    let last: Waiting | undefined;
    for (let waiting = this.first; waiting && waiting.frame <= frame; waiting = waiting.next) last = waiting;
    return last;
  }

  /** Takes out a change that starts at `frame`, and drops those before it. */
  start(waiting: Waiting, frame: number): void {
    while (this.first && this.first !== waiting) this.drop(undefined, this.first);
    this.first = waiting.next;
    this.advanceTo(waiting.frame - 1);
    waiting.releaseClaims();
    this.started.frame = waiting.frame;
    this.started.order = waiting.order;
    this.started.atFrame = frame;
  }

  private drop(previous: Waiting | undefined, waiting: Waiting): void {
    this.link(previous, waiting.next);
    waiting.drop();
  }

  private link(previous: Waiting | undefined, next: Waiting | undefined): void {
    if (previous) previous.next = next;
    else this.first = next;
  }
}
