import { checkSeconds } from '../common/checks.js';
import { ConvolverError } from '../common/error.js';
import { MAX_WAITING_CHANGES } from '../common/limits.js';
import { type Timed, Timeline } from '../common/timeline.js';
import { abortable } from '../common/turns.js';
import type { Delivery } from './delivery.js';
import { checkLoad, frameAt } from './load-request.js';
import { holdRender } from './render-hold.js';
import type { ImpulseInput, PreparedImpulse, ScheduleImpulseOptions } from './types.js';

const CANCELLED = Symbol();

/** A change that has its taps, and waits to be delivered. */
interface Turn extends Timed {
  signal: AbortSignal;
  begin(): void;
}

/** A node's `scheduleImpulse`. Files are read side by side, and the rest is done for one change at a time, soonest first. */
export class Scheduler {
  readonly #delivery: Delivery;
  /** The changes that the processor does not hold yet, by their `order`. */
  readonly #loading = new Map<number, { when: number; stop: AbortController }>();
  readonly #turns = new Timeline<Turn>();
  #working: Turn | undefined;

  constructor(delivery: Delivery) {
    this.#delivery = delivery;
    delivery.port.closed.addEventListener('abort', () => {
      for (const { stop } of this.#loading.values()) stop.abort(delivery.port.closed.reason);
    });
  }

  async schedule(input: ImpulseInput | PreparedImpulse, when: number, options?: ScheduleImpulseOptions): Promise<void> {
    const loading = this.#load(input, when, options);
    holdRender(this.#delivery.settings.context, loading);
    await loading;
  }

  cancel(when: number): void {
    const { port, log, settings } = this.#delivery;
    checkSeconds('when', when);
    const orders = new Set(log.scheduledFrom(when));
    for (const [order, loading] of this.#loading) {
      if (loading.when < when) continue;
      // It may be on its way to the processor, which then has the cancel after it.
      orders.add(order);
      loading.stop.abort(CANCELLED);
      this.#loading.delete(order);
    }
    if (orders.size === 0) return;
    log.cancel(orders);
    const asking = port.ask({ type: 'cancel', orders: [...orders] });
    holdRender(
      settings.context,
      asking.then(({ keptOrders = [] }) => log.settle(orders, keptOrders)),
    );
  }

  async #load(input: ImpulseInput | PreparedImpulse, when: number, options?: ScheduleImpulseOptions): Promise<void> {
    const delivery = this.#delivery;
    const { port, log, settings } = delivery;
    port.closed.throwIfAborted();
    const asked = frameAt(when, settings.context.sampleRate);
    if (this.#loading.size + log.waiting.filter(({ origin }) => origin === 'scheduled').length >= MAX_WAITING_CHANGES) {
      throw new ConvolverError(
        'too-large',
        `${MAX_WAITING_CHANGES} changes are waiting, which is the limit. Schedule more once some have played, or cancel some.`,
      );
    }
    // A call comes after whatever has started before it, whatever its time.
    const frame = asked > log.playing.frame ? asked : log.now;
    const order = delivery.nextOrder();
    const load = checkLoad(settings, input, options, { origin: 'scheduled', frame, order });
    const stop = new AbortController();
    const signals = [stop.signal, load.signal];
    this.#loading.set(order, { when, stop });
    try {
      const impulse = await abortable(signals, async (signal) => {
        const read = await load.read(signal);
        await this.#takeTurn({ frame, order }, signal);
        return read;
      });
      await delivery.deliver(impulse, { ...load, when }, signals);
      load.onProgress?.(1);
    } catch (error) {
      if (error !== CANCELLED) throw error;
    } finally {
      if (this.#working?.order === order) this.#passTurn();
      this.#loading.delete(order);
      load.shared?.giveBack();
    }
  }

  /** Resolves once no change is being delivered, and no sooner one waits. */
  #takeTurn(place: Timed, signal: AbortSignal): Promise<void> {
    return new Promise((begin) => {
      this.#turns.add({ ...place, signal, begin });
      if (!this.#working) this.#passTurn();
    });
  }

  #passTurn(): void {
    do this.#working = this.#turns.take();
    while (this.#working?.signal.aborted);
    this.#working?.begin();
  }
}
