import type { Reply, Request } from '../../worklet/messages.js';
import { ConvolverError } from '../common/error.js';

/** The main thread's end of a processor's port: requests in, replies out, and no promise left hanging. */
export class ProcessorPort {
  private readonly port: MessagePort;
  private readonly waiting: { resolve: (reply: Reply) => void; reject: (error: unknown) => void }[] = [];
  private readonly ending = new AbortController();
  /** Aborts when the link closes, with the error that pending and later work gets. */
  readonly closed = this.ending.signal;

  constructor(port: MessagePort) {
    this.port = port;
    port.addEventListener('message', ({ data }: MessageEvent<Reply>) => {
      const asker = this.waiting.shift();
      if (data.error) asker?.reject(new ConvolverError(data.error.code, data.error.message));
      else asker?.resolve(data);
    });
    port.start();
  }

  ask(request: Request, transfer: Transferable[] = []): Promise<Reply> {
    return new Promise((resolve, reject) => {
      this.closed.throwIfAborted();
      this.port.postMessage(request, transfer);
      this.waiting.push({ resolve, reject });
    });
  }

  close(reason: ConvolverError): void {
    if (this.closed.aborted) return;
    this.port.postMessage({ type: 'dispose' } satisfies Request);
    this.port.close();
    this.ending.abort(reason);
    for (const asker of this.waiting.splice(0)) asker.reject(reason);
  }
}
