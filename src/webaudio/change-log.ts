import { isBefore } from '../common/timeline.js';
import type { Plan } from '../common/types.js';
import type { Change } from '../mixer/change.js';

/** What a node reports of an impulse. */
export interface Description {
  plan: Plan;
  tailFrames: number;
  leadInFrames: number;
  gainDb: number;
}

/** A change that the processor has taken. */
interface Placed extends Pick<Change, 'origin' | 'frame' | 'order'> {
  /** For a scheduled change: its time as it was given. */
  when?: number;
}

interface Entry extends Description, Placed {
  /** Its frame, or that at which it arrived if it was late. It has not started before this. */
  earliestFrame: number;
  isCancelled: boolean;
}

/**
 * The main thread's picture of a node's timeline, from the change that is known to have started on. It cannot see a
 * change start, so it counts one as playing once its time has passed.
 */
export class ChangeLog {
  readonly #context: BaseAudioContext;
  /** In order of time. */
  #entries: Entry[];

  constructor(context: BaseAudioContext, first: Description) {
    this.#context = context;
    this.#entries = [{ ...first, origin: 'now', frame: -1, order: -1, earliestFrame: -1, isCancelled: false }];
  }

  /** The next frame to be rendered. */
  get now(): number {
    return Math.round(this.#context.currentTime * this.#context.sampleRate);
  }

  /** The change that is latest in time. */
  get latest(): Description {
    return this.#entries.findLast(({ isCancelled }) => !isCancelled) as Entry;
  }

  get playing(): Entry {
    const { now } = this;
    return this.#entries.findLast(({ earliestFrame }) => earliestFrame < now) as Entry;
  }

  get tailFrames(): number {
    const { waiting } = this;
    if (!waiting.some(({ origin }) => origin === 'scheduled')) return this.latest.tailFrames;
    return Math.max(this.playing.tailFrames, ...waiting.map(({ tailFrames }) => tailFrames));
  }

  get waiting(): Entry[] {
    const { now } = this;
    return this.#entries.filter(({ earliestFrame, isCancelled }) => earliestFrame >= now && !isCancelled);
  }

  add(description: Description, { origin, frame, order, when }: Placed, startedOrder: number): void {
    const { now } = this;
    const entry = {
      ...description,
      origin,
      frame,
      order,
      when,
      earliestFrame: Math.max(frame, now),
      isCancelled: false,
    };
    const isReplaced = (old: Entry): boolean =>
      origin !== 'scheduled' &&
      old.origin !== 'scheduled' &&
      old.order !== startedOrder &&
      (old.frame > now || old.frame === frame);
    const entries = this.#entries.filter((old) => !isReplaced(old));
    entries.splice(entries.findLastIndex((old) => isBefore(old, entry)) + 1, 0, entry);
    this.#entries = entries.slice(
      Math.max(
        0,
        entries.findIndex((old) => old.order === startedOrder),
      ),
    );
    this.#entries[0].earliestFrame = -1;
  }

  /** The `order` of each scheduled change at or after a time. */
  scheduledFrom(seconds: number): number[] {
    return this.#entries.filter(({ when = -1 }) => when >= seconds).map(({ order }) => order);
  }

  /** Leaves these changes out at once, as far as they are known not to have started. */
  cancel(orders: Set<number>): void {
    for (const entry of this.waiting) entry.isCancelled ||= orders.has(entry.order);
  }

  /** Follows the processor's answer to a cancel. */
  settle(orders: Set<number>, keptOrders: number[]): void {
    this.#entries = this.#entries.filter(
      ({ order }, index) => index === 0 || !orders.has(order) || keptOrders.includes(order),
    );
    for (const entry of this.#entries) entry.isCancelled &&= !keptOrders.includes(entry.order);
  }
}
