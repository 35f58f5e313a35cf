import { isBefore, type Timed, Timeline } from '../common/timeline.js';
import type { Waiting } from './waiting.js';

/** How many changes get ready ahead of their time. */
const MOST_UPCOMING = 2;

/** Two that are due, and the upcoming. */
export const MOST_PREPARING = 2 + MOST_UPCOMING;

/**
 * The changes that have not started, in order of time. Only the first few are listed, for a mode to get ready:
 *
 *   first -> oldest due -> newest due -> upcoming -> upcoming | the rest, on a timeline
 *
 * The oldest that is due is kept so that a stream of changes is heard, and the newest so that the last one stands.
 * `add` and `remove` allocate.
 */
export class ChangeQueue {
  first: Waiting | undefined;
  /** The change that started last. */
  readonly started: Timed = { frame: -1, order: -1 };
  private readonly timeline = new Timeline<Waiting>();

  /** `now` is the next frame to be rendered. */
  add(waiting: Waiting, now: number): void {
    if (waiting.origin !== 'scheduled') {
      this.remove(({ origin, frame }) => origin !== 'scheduled' && (frame > now || frame === waiting.frame), now);
    }
    if (waiting.origin === 'scheduled' && isBefore(waiting, this.started)) waiting.drop();
    else this.reorder(now, () => this.timeline.add(waiting));
  }

  /** Drops the changes that match. */
  remove(matches: (waiting: Waiting) => boolean, now: number): void {
    this.reorder(now, () => {
      for (const waiting of this.timeline.remove(matches)) waiting.drop();
    });
  }

  /** Lists the changes that are due by `frame` and the next few, and drops those that can no longer be heard. */
  advanceTo(frame: number): void {
    const { timeline } = this;
    let last: Waiting | undefined;
    let upcoming = 0;
    for (
      let waiting = this.first ?? timeline.first;
      waiting;
      last = waiting, waiting = waiting.next ?? timeline.first
    ) {
      if (waiting.frame > frame && waiting.frame !== last?.frame) upcoming++;
      if (waiting !== timeline.first) continue;
      if (upcoming > MOST_UPCOMING) break;
      timeline.take();
      if (last) last.next = waiting;
      else this.first = waiting;
    }

    while (this.first?.isOverruled && this.first.frame <= frame) this.dropAfter(undefined);
    const { first } = this;
    while (first?.next?.next && first.next.next.frame <= frame) this.dropAfter(first);
  }

  /** The newest change that is due. */
  lastDue(frame: number): Waiting | undefined {
    let last: Waiting | undefined;
    for (let waiting = this.first; waiting && waiting.frame <= frame; waiting = waiting.next) last = waiting;
    return last;
  }

  /** Takes out a listed change that starts now, and drops those before it. */
  start(waiting: Waiting): void {
    while (this.first !== waiting) this.dropAfter(undefined);
    this.first = waiting.next;
    this.advanceTo(waiting.frame - 1);
    waiting.releaseClaims();
    this.started.frame = waiting.frame;
    this.started.order = waiting.order;
  }

  /** With no `previous`, it drops the first. */
  private dropAfter(previous: Waiting | undefined): void {
    const waiting = (previous ? previous.next : this.first) as Waiting;
    if (previous) previous.next = waiting.next;
    else this.first = waiting.next;
    waiting.drop();
  }

  /** Edits the timeline with every change on it. Those that are listed again keep their progress. */
  private reorder(now: number, edit: () => void): void {
    const listed = this.list();
    this.first = undefined;
    for (const waiting of listed) {
      waiting.next = undefined;
      this.timeline.add(waiting);
    }
    edit();
    this.advanceTo(now - 1);
    const kept = new Set(this.list());
    for (const waiting of listed) if (!kept.has(waiting)) waiting.requeue();
  }

  private list(): Waiting[] {
    const listed: Waiting[] = [];
    for (let waiting = this.first; waiting; waiting = waiting.next) listed.push(waiting);
    return listed;
  }
}
