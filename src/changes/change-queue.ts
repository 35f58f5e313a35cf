import { isBefore } from '../common/timeline.js';
import type { Change } from './change.js';
import type { PendingChange } from './pending-change.js';

/** How many changes get ready ahead of their time. */
const MAX_UPCOMING = 2;

/** The most that catch up at once: two that are due, and the upcoming ones. */
export const MAX_PREPARING = 2 + MAX_UPCOMING;

/**
 * The changes that have not started, as one list in order of time. Only those before `end` catch up.
 *
 *   first: oldest due -> newest due -> upcoming -> upcoming -> end: the rest
 *
 * Of the changes that are due, two are kept: the oldest, so that a turning knob is heard, and the newest, which must play last.
 */
export class ChangeQueue {
  first: PendingChange | undefined;
  end: PendingChange | undefined;
  /** The change that started last, and the frame at which it really did. */
  private readonly started = { frame: -1, order: -1, atFrame: -1 };

  /** A change's frame in the queue, given the first quantum at or after its time. `now` is the next frame to be rendered. */
  queuedFrameOf({ origin, calledFrame = 0 }: Change, frame: number, now: number): number {
    // A scheduled change that arrives late keeps its frame, unless a later change had started before it was even called.
    const keepsPlace = origin === 'scheduled' && (frame >= this.started.frame || calledFrame <= this.started.atFrame);
    return keepsPlace ? frame : Math.max(frame, now);
  }

  add(pending: PendingChange, now: number): void {
    const isScheduled = pending.origin === 'scheduled';
    if (isScheduled && isBefore(pending, this.started)) {
      pending.drop();
      return;
    }
    let previous: PendingChange | undefined;
    for (let other = this.first; other && isBefore(other, pending); other = other.next) previous = other;
    pending.next = previous ? previous.next : this.first;
    this.link(previous, pending);
    const isReplaced = (old: PendingChange): boolean =>
      old !== pending && old.origin !== 'scheduled' && (old.frame > now || old.frame === pending.frame);
    this.remove((old) => !isScheduled && isReplaced(old), now);
  }

  /** Drops the changes that match. */
  remove(matches: (pending: PendingChange) => boolean, now: number): void {
    let previous: PendingChange | undefined;
    for (let pending = this.first; pending; pending = pending.next) {
      if (matches(pending)) this.drop(previous, pending);
      else previous = pending;
    }
    this.advanceTo(now - 1);
    // A new, sooner change may have pushed one that was catching up past `end`.
    for (let pending = this.end; pending; pending = pending.next) pending.requeue();
  }

  /** Drops the changes that are due by `frame` and can no longer be heard, and moves `end`. */
  advanceTo(frame: number): void {
    while (this.first?.isOverruled && this.first.frame <= frame) this.drop(undefined, this.first);
    const { first } = this;
    while (first?.next?.next && first.next.next.frame <= frame) this.drop(first, first.next);
    let end = first;
    for (let upcoming = 0; end && upcoming < MAX_UPCOMING; end = end.next) {
      if (end.frame > frame && !end.isOverruled) upcoming++;
    }
    this.end = end;
  }

  /** The newest change that is due. */
  lastDue(frame: number): PendingChange | undefined {
    let last: PendingChange | undefined;
    for (let pending = this.first; pending && pending.frame <= frame; pending = pending.next) last = pending;
    return last;
  }

  /** Takes out a change that starts at `frame`, and drops those before it. */
  start(pending: PendingChange, frame: number): void {
    while (this.first && this.first !== pending) this.drop(undefined, this.first);
    this.first = pending.next;
    this.advanceTo(pending.frame - 1);
    pending.releaseClaims();
    this.started.frame = pending.frame;
    this.started.order = pending.order;
    this.started.atFrame = frame;
  }

  private drop(previous: PendingChange | undefined, pending: PendingChange): void {
    this.link(previous, pending.next);
    pending.drop();
  }

  private link(previous: PendingChange | undefined, next: PendingChange | undefined): void {
    if (previous) previous.next = next;
    else this.first = next;
  }
}
