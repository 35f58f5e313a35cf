/** A frame, and x, y, z. */
const EVENT_VALUES = 4;

/** A vector that changes at set frames. */
export class Track {
  readonly value = new Float64Array(3);
  /** The events to come lie from `first` to `end`, in order of time. */
  private events = new Float64Array(8 * EVENT_VALUES);
  private first = 0;
  private end = 0;

  /** Sets the value, and drops the events to come. */
  reset(value: number[]): void {
    this.value.set(value);
    this.first = this.end;
  }

  /** Adds the event at `from` in `values`. One that is overdue counts as due `now`. This may allocate. */
  add(values: Float64Array, from: number, now: number): void {
    const frame = Math.max(values[from], now);
    if (this.end === this.events.length) this.makeRoom();
    const { events } = this;
    let at = this.end;
    while (at > this.first && events[at - EVENT_VALUES] > frame) at -= EVENT_VALUES;
    // Replacing an event of the same frame keeps the list short while a context is suspended.
    if (at > this.first && events[at - EVENT_VALUES] === frame) at -= EVENT_VALUES;
    else {
      if (at < this.end) events.copyWithin(at + EVENT_VALUES, at, this.end);
      this.end += EVENT_VALUES;
    }
    events[at] = frame;
    for (let index = 1; index < EVENT_VALUES; index++) events[at + index] = values[from + index];
  }

  /** Takes the events that are due by `frame`, and tells whether the value changed. */
  advance(frame: number): boolean {
    const { events, value } = this;
    let hasChanged = false;
    for (; this.first < this.end && events[this.first] <= frame; this.first += EVENT_VALUES) {
      for (let axis = 0; axis < 3; axis++) {
        hasChanged ||= value[axis] !== events[this.first + 1 + axis];
        value[axis] = events[this.first + 1 + axis];
      }
    }
    return hasChanged;
  }

  private makeRoom(): void {
    const old = this.events;
    if (this.first < old.length / 2) {
      this.events = new Float64Array(2 * old.length);
      this.events.set(old);
    }
    this.events.copyWithin(0, this.first, this.end);
    this.end -= this.first;
    this.first = 0;
  }
}
