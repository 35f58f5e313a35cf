import type { Allocation, Heap, Memory } from '../kernels/heap.js';
import type { RingSize } from '../plan/layout.js';
import * as at from '../plan/program.js';
import { enter } from './machine.js';
import { addDelayed, addDry, attach, catchUp, filterBlock, process, remember } from './runner.js';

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
  /** It changes when the history grows. */
  address: number;
  private readonly heap: Heap;
  private readonly shape: BlockShape;
  private allocation: Allocation;
  private unitFrames: number;

  constructor(heap: Heap, shape: BlockShape, size: RingSize) {
    this.heap = heap;
    this.shape = shape;
    this.allocation = this.allocate(size);
    this.unitFrames = size.unitFrames;
    this.address = this.allocation.base;
    this.memory = this.allocation.memory;
    this.runner = runnerFor(this.memory);
    this.reset();
  }

  /** For how long back the input is known. A filter with no longer a tail can be exact at once. */
  get knownFrames(): number {
    return this.memory.words[this.address + at.KNOWN_FRAMES];
  }

  get silentFrames(): number {
    return this.memory.words[this.address + at.SILENT_FRAMES];
  }

  fits({ frames, unitFrames }: RingSize): boolean {
    return frames <= this.memory.words[this.address + at.RING_FRAMES] && unitFrames <= this.unitFrames;
  }

  /** Makes the rings at least this large. They keep their contents and their head, so the filters on them play on. */
  grow(size: RingSize): void {
    if (this.fits(size)) return;
    const { address, memory } = this;
    const [oldFrames, head, held] = [at.RING_FRAMES, at.HEAD, at.HELD_FRAMES].map(
      (word) => memory.words[address + word],
    );
    const unitFrames = Math.max(size.unitFrames, this.unitFrames);
    const grown = this.allocate({ frames: Math.max(size.frames, oldFrames), unitFrames });
    const { words } = memory;
    const frames = words[grown.base + at.RING_FRAMES];
    words.copyWithin(grown.base + at.HEAD, address + at.HEAD, address + at.HISTORY_WORDS);
    const wrapped = Math.max(0, held - head);
    for (let input = 0; input < this.shape.inputs; input++) {
      const from = address + at.HISTORY_WORDS + input * oldFrames;
      const to = grown.base + at.HISTORY_WORDS + input * frames;
      // A window that reaches a little past the oldest frame must meet silence.
      words.fill(0, to + Math.max(head, frames - wrapped - 2 * unitFrames), to + frames - wrapped);
      words.copyWithin(to, from, from + head);
      words.copyWithin(to + frames - wrapped, from + oldFrames - wrapped, from + oldFrames);
    }
    this.allocation.free();
    this.allocation = grown;
    this.address = grown.base;
    this.unitFrames = unitFrames;
  }

  /** Adds the block at the address `inlet`. */
  write(inlet: number): void {
    this.runner.remember(this.address, inlet);
  }

  /** Forgets all input. The filters on the history have to be attached again. */
  reset(): void {
    const { words } = this.memory;
    words[this.address + at.HEAD] = 0;
    words[this.address + at.HELD_FRAMES] = 0;
    words[this.address + at.KNOWN_FRAMES] = at.FOREVER;
    words[this.address + at.SILENT_FRAMES] = at.FOREVER;
  }

  dispose(): void {
    this.allocation.free();
  }

  private allocate({ frames, unitFrames }: RingSize): Allocation {
    const { inputs, blockFrames } = this.shape;
    const ringFrames = Math.ceil(frames / unitFrames) * unitFrames;
    const allocation = this.heap.allocate(at.HISTORY_WORDS + inputs * ringFrames);
    const header = allocation.memory.words.subarray(allocation.base);
    header[at.INPUTS] = inputs;
    header[at.BLOCK_FRAMES] = blockFrames;
    header[at.BLOCK_STRIDE] = blockStride(blockFrames);
    header[at.RING_FRAMES] = ringFrames;
    return allocation;
  }
}
