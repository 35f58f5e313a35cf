// What the package's processors have in common: their clock, their replies, their end, and their registration.
import { ConvolverError } from '../src/common/error.js';
import type { Dispose, Reply, Report } from './messages.js';

/** Set by the build. It holds a hash of the processor's code, so different versions can share a context. */
declare const PROCESSOR_NAME: string;

export abstract class BaseProcessor<Request extends { type: string }> extends AudioWorkletProcessor {
  /** `process` must return true until this is set, because false ends a processor for good. */
  protected isDisposed = false;
  private renderedFrames = 0;

  constructor() {
    super();
    // Replies come from here, because `process` does not run in a suspended or unstarted context.
    this.port.onmessage = ({ data }: MessageEvent<Request | Dispose>) => {
      if (data.type === 'dispose') this.dispose();
      else this.reply(data as Request);
    };
  }

  /** Carries out a request, between two quanta. What it throws is the reply. */
  protected abstract answer(request: Request): Reply;

  /** Chromium keeps a finished context's processors alive, so this has to cut every path to their memory. */
  protected abstract release(): void;

  /** The next to be rendered. Chromium's currentFrame stands still for a quantum when the main thread holds the graph's lock. */
  protected get nextFrame(): number {
    return Math.max(currentFrame, this.renderedFrames);
  }

  /** For `process`: the first frame of this quantum, which has `frames` frames. */
  protected beginQuantum(frames: number): number {
    const frame = this.nextFrame;
    this.renderedFrames = frame + frames;
    return frame;
  }

  /** This allocates, so `process` may call it only for what is rare. */
  protected report<Contents>(report: Contents, transfer: Transferable[] = []): void {
    if (!this.isDisposed) this.port.postMessage({ report } satisfies Report<Contents>, transfer);
  }

  private reply(request: Request): void {
    try {
      const reply = this.answer(request);
      this.port.postMessage(reply, reply.floats ? [reply.floats.buffer] : []);
    } catch (error) {
      const code = error instanceof ConvolverError ? error.code : 'processor-failed';
      this.port.postMessage({ error: { code, message: (error as Error).message } } satisfies Reply);
    }
  }

  private dispose(): void {
    this.isDisposed = true;
    this.release();
    this.port.onmessage = null;
    this.port.close();
  }
}

export function register(processor: AudioWorkletProcessorConstructor): void {
  try {
    registerProcessor(PROCESSOR_NAME, processor);
  } catch (error) {
    // Another copy of the same version has registered it already.
    if ((error as Error).name !== 'NotSupportedError') throw error;
  }
}
