import { checkSeconds } from '../common/checks.js';
import { ConvolverError } from '../common/error.js';
import { MAX_WAITING_CHANGES } from '../common/limits.js';
import { type Timed, Timeline } from '../common/timeline.js';
import { abortable, nextTask } from '../common/turns.js';
import type { ChangeSender } from './change-sender.js';
import { type ChangeTime, checkLoad, frameAt, type Load } from './load-request.js';
import { holdRender } from './render-hold.js';
import type { NodeImpulse, ScheduleImpulseOptions, SetImpulseOptions } from './types.js';

/** The abort reason of a load that is superseded or cancelled. */
const WITHDRAWN = Symbol();

/** A load that has been read, and waits to be sent. */
interface QueuedLoad extends Timed {
  signal: AbortSignal;
  begin(): void;
}

/**
 * A node's one queue of loads. Files are read side by side, and the rest is done for one change at a time, soonest first.
 * A `setImpulse` supersedes earlier ones that still wait. The current one finishes, so that a turning knob is heard.
 * Every promise settles.
 */
export class Loader {
  readonly #sender: ChangeSender;
  /** The changes that the processor does not hold yet, by their `order`. Only scheduled ones have a `when`. */
  readonly #loads = new Map<number, Pick<Load, 'when' | 'endsDryPath'> & { stop: AbortController }>();
  readonly #queue = new Timeline<QueuedLoad>();
  #current: QueuedLoad | undefined;
  #calls = 1;

  constructor(sender: ChangeSender) {
    this.#sender = sender;
    const { closed } = sender.port;
    closed.addEventListener('abort', () => {
      for (const { stop } of this.#loads.values()) stop.abort(closed.reason);
    });
  }

  /** False also while routes with no dry path are on their way. */
  get hasDryPath(): boolean {
    return this.#sender.settings.hasDry && ![...this.#loads.values()].some((load) => load.endsDryPath);
  }

  /** A node's first impulse, whose `order` is 0. */
  async open(load: Load): Promise<void> {
    await this.#run(load);
  }

  async set(input: NodeImpulse, options: SetImpulseOptions | undefined): Promise<'applied' | 'superseded'> {
    const { context } = this.#sender.settings;
    const when = options?.when;
    // An invalid request fails here, and leaves the one before it going.
    const load = this.#check(
      input,
      options,
      when === undefined ? { origin: 'now', frame: 0 } : { origin: 'timed', frame: frameAt(when, context.sampleRate) },
    );
    for (const [order, old] of this.#loads)
      if (old.when === undefined && order !== this.#current?.order) old.stop.abort(WITHDRAWN);
    return (await holdRender(context, this.#run(load))) ? 'applied' : 'superseded';
  }

  async schedule(input: NodeImpulse, when: number, options: ScheduleImpulseOptions | undefined): Promise<void> {
    const { held, settings } = this.#sender;
    const frame = frameAt(when, settings.context.sampleRate);
    if (this.#loads.size + held.size > MAX_WAITING_CHANGES && this.#scheduledFrom(0).size >= MAX_WAITING_CHANGES) {
      throw new ConvolverError(
        'too-large',
        `${MAX_WAITING_CHANGES} changes are waiting, which is the limit. Schedule more once some have played, or cancel some.`,
      );
    }
    const load = this.#check(input, options, { origin: 'scheduled', frame, calledFrame: held.now });
    await holdRender(settings.context, this.#run({ ...load, when }));
  }

  cancel(when: number): void {
    const { port, held, settings } = this.#sender;
    // Loads are included, because one may be on its way to the processor already. The cancel arrives after it.
    const orders = this.#scheduledFrom(checkSeconds('when', when));
    for (const order of orders) {
      this.#loads.get(order)?.stop.abort(WITHDRAWN);
      this.#loads.delete(order);
    }
    for (const change of held.scheduled)
      if (orders.has(change.order) && change.frame >= held.now) change.isCancelled = true;
    if (orders.size > 0) holdRender(settings.context, port.ask({ type: 'cancel', orders: [...orders] }));
  }

  /** The `order` of each scheduled change at or after a time, loading or held. */
  #scheduledFrom(seconds: number): Set<number> {
    const orders = new Set<number>();
    for (const { order, when = -1 } of this.#sender.held.scheduled) if (when >= seconds) orders.add(order);
    for (const [order, { when = -1 }] of this.#loads) if (when >= seconds) orders.add(order);
    return orders;
  }

  #check(input: NodeImpulse, options: SetImpulseOptions | undefined, time: Omit<ChangeTime, 'order'>): Load {
    const { port, settings } = this.#sender;
    port.closed.throwIfAborted();
    return checkLoad(settings, input, options, { ...time, order: this.#calls++ });
  }

  /** Resolves false if the load was withdrawn. */
  async #run(load: Load): Promise<boolean> {
    const { frame, order, origin, transition } = load.change;
    const stop = new AbortController();
    const signals = [stop.signal, load.signal];
    this.#loads.set(order, { when: load.when, endsDryPath: load.endsDryPath, stop });
    try {
      const source = await abortable(signals, async (signal) => {
        const read = await load.read(signal);
        // Of several calls of setImpulse in one task, only the last is worth any work.
        if (origin !== 'scheduled' && transition !== 'cut') await nextTask();
        await new Promise<void>((begin) => {
          this.#queue.add({ frame, order, signal, begin });
          if (!this.#current) this.#startNext();
        });
        return read;
      });
      await this.#sender.send(source, load, signals);
      load.onProgress?.(1);
      return true;
    } catch (error) {
      if (error !== WITHDRAWN) throw error;
      return false;
    } finally {
      if (this.#current?.order === order) this.#startNext();
      this.#loads.delete(order);
      load.prepared?.release();
    }
  }

  #startNext(): void {
    do this.#current = this.#queue.take();
    while (this.#current?.signal.aborted);
    this.#current?.begin();
  }
}
