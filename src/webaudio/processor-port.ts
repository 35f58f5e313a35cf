import type { ChangeReport, Dispose, Reply, Report, Request } from '../../worklet/messages.js';
import { ConvolverError } from '../common/error.js';
import { contextClosedError, onContextEnd } from './context-end.js';

/** The most large requests that may be on their way to one audio thread. Each takes it about 0.1 ms. */
export const MAX_IN_FLIGHT = 4;

/** The large requests of one context: how many are on their way, and those that wait, in order. */
interface Traffic {
  inFlight: number;
  waiting: (() => void)[];
}

const traffic = new WeakMap<BaseAudioContext, Traffic>();

/** The main thread's end of a processor's port: requests in, replies out, and no promise left hanging. */
export class ProcessorPort<Asked = Request, Reported = ChangeReport> {
  onReport: ((report: Reported) => void) | undefined;
  readonly #port: MessagePort;
  readonly #traffic: Traffic;
  readonly #waiting: { resolve: (reply: Reply) => void; reject: (error: unknown) => void }[] = [];
  readonly #ending = new AbortController();
  /** Aborts when the port closes, with the error that pending and later work gets. */
  readonly closed = this.#ending.signal;

  /** The port closes by itself when the context ends or the processor fails. */
  constructor(worklet: AudioWorkletNode, context: BaseAudioContext) {
    const { port } = worklet;
    this.#port = port;
    this.#traffic = traffic.get(context) ?? { inFlight: 0, waiting: [] };
    traffic.set(context, this.#traffic);
    port.addEventListener('message', ({ data }: MessageEvent<Reply | Report<Reported>>) => {
      if ('report' in data) return this.onReport?.(data.report);
      const asker = this.#waiting.shift();
      if (data.error) asker?.reject(new ConvolverError(data.error.code, data.error.message));
      else asker?.resolve(data);
    });
    port.start();
    this.closed.addEventListener(
      'abort',
      // An offline render can end before its last reports arrive, so then the processor closes the port.
      onContextEnd(context, () => this.end(contextClosedError())),
    );
    // Chromium names this event 'error'.
    for (const type of ['processorerror', 'error']) {
      worklet.addEventListener(type, () =>
        this.close(
          new ConvolverError('processor-failed', 'The audio processor stopped with an error. Make a new node.'),
        ),
      );
    }
  }

  ask(request: Asked, transfer: Transferable[] = []): Promise<Reply> {
    return new Promise((resolve, reject) => {
      this.closed.throwIfAborted();
      this.#port.postMessage(request, transfer);
      this.#waiting.push({ resolve, reject });
    });
  }

  /**
   * As `ask`, but takes turns with the other nodes, so that many loads at once do not hold up the audio.
   * `signals` can abort the request until it is sent.
   */
  async askInTurn(
    request: Asked,
    transfer?: Transferable[],
    signals: (AbortSignal | undefined)[] = [],
  ): Promise<Reply> {
    const traffic = this.#traffic;
    if (traffic.inFlight < MAX_IN_FLIGHT) traffic.inFlight++;
    else await new Promise<void>((resolve) => traffic.waiting.push(resolve));
    try {
      for (const signal of signals) signal?.throwIfAborted();
      return await this.ask(request, transfer);
    } finally {
      const next = traffic.waiting.shift();
      if (next) next();
      else traffic.inFlight--;
    }
  }

  close(reason: ConvolverError): void {
    this.end(reason);
    this.#port.close();
  }

  private end(reason: ConvolverError): void {
    if (this.closed.aborted) return;
    this.#port.postMessage({ type: 'dispose' } satisfies Dispose);
    this.#ending.abort(reason);
    for (const asker of this.#waiting.splice(0)) asker.reject(reason);
  }
}
