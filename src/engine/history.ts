import { TILE_FLOATS } from '../kernels/geometry.js';
import type { Allocation, Heap, Memory } from '../kernels/heap.js';
import type { View } from '../kernels/record-view.js';
import type { RingSize } from '../plan/layout.js';
import { HistoryView } from '../plan/record-views.js';
import { FOREVER, type HistoryRecord } from '../plan/records.js';
import { enter } from './machine.js';
import { addDelayed, addDry, attach, catchUp, filterBlock, process, remember } from './runner/index.js';

const runner = { addDelayed, addDry, attach, catchUp, filterBlock, process, remember };

export type Runner = typeof runner;

/** The blocks that a history is given. */
export interface BlockShape {
  inputs: number;
  blockFrames: number;
}

/** A block, padded to whole vectors. */
export function blockStride(blockFrames: number): number {
  return (blockFrames + 3) & ~3;
}

const scalarRunners = new WeakMap<Memory, Runner>();

/** The runner that works in a memory: WebAssembly's own, or the TypeScript one, pointed at the memory for each call. */
function runnerFor(memory: Memory): Runner {
  if (memory.backend === 'simd') return memory.kernels as unknown as Runner;
  type Call = (a: number, b: number, c: number, d: number, e: number) => unknown;
  const entered =
    (call: Call): Call =>
    (a, b, c, d, e) => {
      enter(memory);
      return call(a, b, c, d, e);
    };
  const calls = Object.entries(runner).map(([name, call]) => [name, entered(call)]);
  if (!scalarRunners.has(memory)) scalarRunners.set(memory, Object.fromEntries(calls));
  return scalarRunners.get(memory) as Runner;
}

/** The recent input, as samples. Any number of filters read it, and a new one catches up from it. Only `grow` allocates. */
export class History {
  readonly runner: Runner;
  readonly memory: Memory;
  private readonly heap: Heap;
  private readonly shape: BlockShape;
  private allocation: Allocation;
  private record: View<HistoryRecord>;
  private unitFrames: number;

  constructor(heap: Heap, shape: BlockShape, size: RingSize) {
    this.heap = heap;
    this.shape = shape;
    [this.allocation, this.record] = this.allocate(size);
    this.unitFrames = size.unitFrames;
    this.memory = this.allocation.memory;
    this.runner = runnerFor(this.memory);
    this.reset();
  }

  /** It changes when the history grows. */
  get address(): number {
    return this.record.at;
  }

  /** For how long back the input is known. A filter with no longer a tail can be exact at once. */
  get knownFrames(): number {
    return this.record.knownFrames;
  }

  get silentFrames(): number {
    return this.record.silentFrames;
  }

  /** Makes the rings at least this large. They keep their contents and their head, so the filters on them play on. */
  grow(size: RingSize): void {
    const { rings, ringFrames, head, heldFrames, knownFrames, silentFrames } = this.record;
    if (size.frames <= ringFrames && size.unitFrames <= this.unitFrames) return;
    const unitFrames = Math.max(size.unitFrames, this.unitFrames);
    const [allocation, grown] = this.allocate({ frames: Math.max(size.frames, ringFrames), unitFrames });
    Object.assign(grown, { head, heldFrames, knownFrames, silentFrames });
    const { words } = this.memory;
    const frames = grown.ringFrames;
    const wrapped = Math.max(0, heldFrames - head);
    for (let input = 0; input < this.shape.inputs; input++) {
      const from = rings + input * ringFrames;
      const to = grown.rings + input * frames;
      // A window that reaches a little past the oldest frame must meet silence.
      words.fill(0, to + Math.max(head, frames - wrapped - 2 * unitFrames), to + frames - wrapped);
      words.copyWithin(to, from, from + head);
      words.copyWithin(to + frames - wrapped, from + ringFrames - wrapped, from + ringFrames);
    }
    this.allocation.free();
    this.allocation = allocation;
    this.record = grown;
    this.unitFrames = unitFrames;
  }

  /** Adds the block at the address `inlet`. */
  write(inlet: number): void {
    this.runner.remember(this.address, inlet);
  }

  /** Forgets all input. The filters on the history have to be attached again. */
  reset(): void {
    const { record } = this;
    record.head = 0;
    record.heldFrames = 0;
    record.knownFrames = FOREVER;
    record.silentFrames = FOREVER;
  }

  dispose(): void {
    this.allocation.free();
  }

  private allocate({ frames, unitFrames }: RingSize): [Allocation, View<HistoryRecord>] {
    const { inputs, blockFrames } = this.shape;
    const ringFrames = Math.ceil(frames / unitFrames) * unitFrames;
    const allocation = this.heap.allocate(TILE_FLOATS + inputs * ringFrames);
    const record = new HistoryView(allocation.memory, allocation.base);
    const rings = allocation.base + TILE_FLOATS;
    Object.assign(record, { inputs, blockFrames, blockStride: blockStride(blockFrames), rings, ringFrames });
    return [allocation, record];
  }
}
