/** Something that is to happen at a frame. Of two at one frame, that with the higher `order` comes later. */
export interface Timed {
  frame: number;
  order: number;
}

export function isBefore(a: Timed, b: Timed): boolean {
  return a.frame < b.frame || (a.frame === b.frame && a.order < b.order);
}

/** Events that are added in any order and taken in order of time: a binary heap. `take` allocates nothing. */
export class Timeline<Event extends Timed> {
  /** The first `count` are the heap. The array never shrinks, as that could allocate. */
  private readonly events: (Event | undefined)[] = [];
  private count = 0;

  /** The earliest. */
  get first(): Event | undefined {
    return this.count > 0 ? this.events[0] : undefined;
  }

  add(event: Event): void {
    const events = this.events as Event[];
    let at = this.count++;
    for (; at > 0 && isBefore(event, events[(at - 1) >> 1]); at = (at - 1) >> 1) events[at] = events[(at - 1) >> 1];
    events[at] = event;
  }

  /** Removes the earliest. */
  take(): Event | undefined {
    const { first } = this;
    if (!first) return undefined;
    const events = this.events as Event[];
    const last = events[--this.count];
    let at = 0;
    for (let child = 1; child < this.count; at = child, child = 2 * at + 1) {
      if (child + 1 < this.count && isBefore(events[child + 1], events[child])) child++;
      if (!isBefore(events[child], last)) break;
      events[at] = events[child];
    }
    events[at] = last;
    this.events[this.count] = undefined;
    return first;
  }

  /** Removes the earliest, if its time has come by `frame`. */
  takeDue(frame: number): Event | undefined {
    const { first } = this;
    return first && first.frame <= frame ? this.take() : undefined;
  }
}
