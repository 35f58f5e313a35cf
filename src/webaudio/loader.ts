import { abortable, nextTask } from '../common/turns.js';
import type { Delivery } from './delivery.js';
import { checkLoad, frameAt } from './load-request.js';
import type { ImpulseInput, PreparedImpulse, SetImpulseOptions } from './types.js';

const SUPERSEDED = Symbol();

/**
 * A node's `setImpulse`. One load works at a time and is let finish, so that a stream of them is heard.
 * Behind it only the newest waits. Every promise settles.
 */
export class Loader {
  readonly #delivery: Delivery;
  #working: Promise<unknown> | undefined;
  #waiting: AbortController | undefined;

  constructor(delivery: Delivery) {
    this.#delivery = delivery;
  }

  async load(
    input: ImpulseInput | PreparedImpulse,
    options: SetImpulseOptions | undefined,
    isFirst = false,
  ): Promise<'applied' | 'superseded'> {
    const delivery = this.#delivery;
    const { port, settings } = delivery;
    port.closed.throwIfAborted();
    // An invalid request fails here, and leaves the one before it going.
    const when = options?.when;
    const load = checkLoad(settings, input, options, {
      origin: when === undefined ? 'now' : 'timed',
      frame: when === undefined ? 0 : frameAt(when, settings.context.sampleRate),
      order: delivery.nextOrder(),
      ...(isFirst && { transition: 'cut' }),
    });
    try {
      this.#waiting?.abort(SUPERSEDED);
      const waiting = new AbortController();
      this.#waiting = waiting;
      const signals = [port.closed, load.signal];
      const impulse = await abortable([...signals, waiting.signal], async (signal) => {
        const read = await load.read(signal);
        // Of several calls in one task, only the last is worth any work.
        if (!isFirst) await nextTask();
        await this.#working;
        return read;
      });
      waiting.signal.throwIfAborted();
      this.#waiting = undefined;
      const work = delivery.deliver(impulse, load, signals);
      this.#working = work.catch(() => {});
      await work;
    } catch (error) {
      if (error === SUPERSEDED) return 'superseded';
      throw error;
    } finally {
      load.shared?.giveBack();
    }
    load.onProgress?.(1);
    return 'applied';
  }
}
