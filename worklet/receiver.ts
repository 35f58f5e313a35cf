import { Spectra } from '../src/engine/spectra.js';
import type { Heap } from '../src/memory/heap.js';
import type { Mixer } from '../src/mixer/mixer.js';
import type { Reply, Request } from './messages.js';

const BYPASS_SECONDS = 0.02;

/** The spectra of every processor of the scope, by id. */
const store = new Map<number, Spectra>();

/** Carries out the main thread's requests between quanta: it stores spectra, and works the mixer. */
export class Receiver {
  private readonly heap: Heap;
  private readonly mixer: Mixer;
  private readonly isOffline: boolean;
  private readonly bypassFrames: number;
  /** The ids that this processor holds, apart from its filters. One may be held several times. */
  private readonly held: number[] = [];

  constructor(heap: Heap, mixer: Mixer, isOffline: boolean, sampleRate: number) {
    this.heap = heap;
    this.mixer = mixer;
    this.isOffline = isOffline;
    this.bypassFrames = Math.round(BYPASS_SECONDS * sampleRate) | 0;
  }

  /** `frame` is the next to be rendered. */
  answer(request: Request, frame: number): Reply {
    return { ...this.carryOut(request, frame), backend: this.heap.backend, heapBytes: this.heap.bytes };
  }

  dispose(): void {
    for (const id of [...this.held]) this.release(id);
  }

  private carryOut(request: Request, frame: number): Reply | undefined {
    const { mixer } = this;
    if (request.type === 'bypass') mixer.setBypass(request.bypass, this.bypassFrames);
    if (request.type === 'reset') mixer.resetAt(request.frame);
    if (request.type === 'cancel') mixer.cancel(request.orders, frame);
    if (request.type === 'release') this.release(request.id);
    if (request.type === 'hold') {
      if (!store.get(request.id)?.retain()) return { isGone: true };
      this.held.push(request.id);
    }
    if (request.type === 'fill') {
      if (request.at === 0) this.add(request.id, request.floatCount);
      store.get(request.id)?.allocation.floats.set(request.floats, request.at);
      return { floats: request.floats };
    }
    return request.type === 'commit' ? this.commit(request, frame) : undefined;
  }

  private commit({ impulse, change, endsDryPath }: Request & { type: 'commit' }, now: number): Reply | undefined {
    const { heap, mixer } = this;
    const spectra = impulse && store.get(impulse.id);
    if (spectra === undefined) return { isGone: true };
    // A first impulse meets its fresh memory little by little, but catching up would meet it all at once.
    const isUrgent = change.transition !== 'cut' && !this.isOffline;
    if (impulse && isUrgent && !heap.touch(mixer.floatsToChange(impulse.compiled, change))) return undefined;
    const frame = mixer.change(impulse && spectra && { compiled: impulse.compiled, spectra }, change, now);
    if (endsDryPath) mixer.endDryPath();
    return { frame };
  }

  private add(id: number, floatCount: number): void {
    store.set(id, new Spectra(this.heap.allocate(floatCount), () => store.delete(id)));
    this.held.push(id);
  }

  private release(id: number): void {
    if (!this.held.includes(id)) return;
    this.held.splice(this.held.indexOf(id), 1);
    store.get(id)?.release();
  }
}
