import { ConvolverError } from '../src/common/error.js';
import { Engine } from '../src/engine/engine.js';
import type { Allocation, Heap } from '../src/kernels/heap.js';
import type { Mixer } from '../src/mixer/mixer.js';
import type { Reply, Request } from './messages.js';

/** Carries out the main thread's requests between quanta: it puts engines together, and works the mixer. */
export class Receiver {
  private readonly heap: Heap;
  private readonly mixer: Mixer;
  private arriving: { load: number; block: Allocation } | undefined;

  constructor(heap: Heap, mixer: Mixer) {
    this.heap = heap;
    this.mixer = mixer;
  }

  /** `frame` is the next to be rendered. */
  answer(request: Request, frame: number): Reply {
    try {
      return this.carryOut(request, frame);
    } catch (error) {
      this.discard();
      const code = error instanceof ConvolverError ? error.code : 'processor-failed';
      return { error: { code, message: (error as Error).message } };
    }
  }

  /** Frees the engine that was arriving. */
  discard(): void {
    if (this.arriving) this.arriving.block.freed = true;
    this.arriving = undefined;
  }

  private carryOut(request: Request, frame: number): Reply {
    if (request.type === 'bypass') this.mixer.setBypass(request.bypass);
    if (request.type === 'reset') this.mixer.resetAt(request.frame);
    if (request.type === 'begin') {
      this.discard();
      this.arriving = { load: request.load, block: this.heap.allocate(request.floatCount) };
    }
    const block = 'load' in request && request.load === this.arriving?.load ? this.arriving.block : undefined;
    if (block && request.type === 'fill') {
      block.floats.set(request.floats, request.at);
      // Clearing also touches each page for the first time, which would otherwise stall `process`.
      block.floats.fill(0, request.clearFrom, request.clearTo);
      return { floats: request.floats };
    }
    if (block && request.type === 'commit') {
      this.mixer.change(new Engine(request.design, block), request.change, frame);
      this.arriving = undefined;
    }
    if (block && request.type === 'cancel') this.discard();
    return { backend: block?.backend ?? this.heap.backend, heapBytes: this.heap.bytes };
  }
}
