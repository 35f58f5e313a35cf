import { ConvolverError } from '../common/error.js';
import { TILE_FLOATS } from '../kernels/geometry.js';
import type { Backend, Kernels, Memory } from '../kernels/kernels.js';

const PAGE_FLOATS = 2 ** 14;

/** 4 MiB. Untouched pages cost nothing. */
const GROWTH_FLOATS = 2 ** 20;

/** 256 KiB: the system takes about 0.1 ms to hand over that much fresh memory. */
const TOUCH_FLOATS = 2 ** 16;

type FallbackKernels = new (memory: Memory) => Kernels;

/** A run of floats in a memory. Its contents start out undefined. */
export interface Region {
  /** The address of its first float. */
  readonly base: number;
  /** Gives it back. This allocates nothing. */
  free(): void;
}

/** A region that comes straight from the heap. */
export class Allocation implements Region {
  readonly base: number;
  readonly length: number;
  readonly memory: Arena;
  nextFreed: Allocation | undefined;
  #isFreed = false;

  constructor(memory: Arena, base: number, length: number) {
    this.memory = memory;
    this.base = base | 0;
    this.length = length | 0;
  }

  /** A new view, which holds until the next allocation. */
  get floats(): Float32Array {
    return this.memory.floats.subarray(this.base, this.base + this.length);
  }

  /** Calls `callback` now, and whenever views of the memory have to be made again. */
  keepViews(callback: () => void): void {
    this.memory.viewers.set(this, callback);
    callback();
  }

  /** This only links the allocation into a list, so `process` may call it. */
  free(): void {
    if (this.#isFreed) return;
    this.#isFreed = true;
    this.nextFreed = this.memory.freed;
    this.memory.freed = this;
  }
}

/** A first-fit allocator over a WebAssembly memory or, for the scalar kernels, a plain array. */
class Arena implements Memory {
  readonly backend: Backend;
  readonly kernels: Kernels;
  floats: Float32Array = new Float32Array(0);
  words: Int32Array = new Int32Array(0);
  freed: Allocation | undefined;
  readonly viewers = new Map<Allocation, () => void>();
  readonly #wasm: WebAssembly.Memory | undefined;
  /** The free runs, in order of address. The first tile is left to the kernels, which also take address 0 to mean none. */
  readonly #gaps = [{ from: TILE_FLOATS, to: Infinity }];
  /** Memory below this address has been in use. */
  #usedFloats = 0;

  constructor(source: WebAssembly.Instance | FallbackKernels) {
    const isScalar = typeof source === 'function';
    this.backend = isScalar ? 'scalar' : 'simd';
    this.kernels = isScalar ? new source(this) : (source.exports as unknown as Kernels);
    this.#wasm = isScalar ? undefined : (source.exports.memory as WebAssembly.Memory);
  }

  allocate(length: number): Allocation {
    const index = this.#findGap(length);
    const gap = this.#gaps[index];
    const allocation = new Allocation(this, gap.from, length);
    gap.from += length;
    if (gap.from === gap.to) this.#gaps.splice(index, 1);
    this.#usedFloats = Math.max(this.#usedFloats, gap.from);
    return allocation;
  }

  touch(length: number): boolean {
    const end = this.#gaps[this.#findGap(length)].from + length;
    const touched = Math.min(end, this.#usedFloats + TOUCH_FLOATS);
    this.floats.fill(0, this.#usedFloats, touched);
    this.#usedFloats = Math.max(this.#usedFloats, touched);
    return touched === end;
  }

  #findGap(length: number): number {
    for (; this.freed; this.freed = this.freed.nextFreed) this.#takeBack(this.freed);
    const index = this.#gaps.findIndex(({ from, to }) => to - from >= length);
    const missing = this.#gaps[index].from + length - this.floats.length;
    if (missing > 0) this.#grow(missing);
    return index;
  }

  #takeBack(allocation: Allocation): void {
    const gaps = this.#gaps;
    const { base, length } = allocation;
    this.viewers.delete(allocation);
    const index = gaps.findIndex(({ from }) => from > base);
    const from = gaps[index - 1]?.to === base ? gaps[index - 1].from : base;
    const to = gaps[index].from === base + length ? gaps[index].to : base + length;
    const joinsBelow = Number(from < base);
    gaps.splice(index - joinsBelow, joinsBelow + Number(to > base + length), { from, to });
  }

  /** Each growth remakes every view, so it is larger the more views there are. A plain array has to be copied, so it doubles. */
  #grow(missing: number): void {
    const extra = Math.max(missing, GROWTH_FLOATS + 1024 * this.viewers.size);
    if (this.#wasm) {
      this.#wasm.grow(Math.ceil(extra / PAGE_FLOATS));
      this.words = new Int32Array(this.#wasm.buffer);
    } else {
      const words = new Int32Array(this.words.length + Math.max(extra, this.words.length));
      words.set(this.words.subarray(0, this.#usedFloats));
      this.words = words;
    }
    this.floats = new Float32Array(this.words.buffer);
    for (const remakeViews of this.viewers.values()) remakeViews();
  }
}

/** Hands out parts of one memory, because Chromium allows a process only about 120 WebAssembly memories. */
export class Heap {
  /** The scalar kernels. Without them, an allocation fails where SIMD is not to be had. */
  Fallback: FallbackKernels | undefined;
  readonly #module: WebAssembly.Module | undefined;
  /** The memory is held only by its allocations, so it can be collected once they are all dropped. */
  #arena: WeakRef<Arena> | undefined;

  /** With no `simdBinary`, or one that may not be compiled here, the heap is scalar. */
  constructor(simdBinary?: Uint8Array<ArrayBuffer>, Fallback?: FallbackKernels) {
    this.Fallback = Fallback;
    try {
      this.#module = simdBinary && new WebAssembly.Module(simdBinary);
    } catch {
      // Blocked by a content security policy, or no SIMD.
    }
  }

  get backend(): Backend {
    return this.#arena?.deref()?.backend ?? (this.#module ? 'simd' : 'scalar');
  }

  /** The size of the memory. */
  get bytes(): number {
    return this.#arena?.deref()?.floats.byteLength ?? 0;
  }

  /** False where SIMD cannot run and there is no `Fallback`. */
  get hasKernels(): boolean {
    return this.#openArena() !== undefined;
  }

  allocate(floatCount: number): Allocation {
    return this.#withArena(floatCount, (arena, length) => arena.allocate(length));
  }

  /**
   * Writes to a little more of the fresh memory that an allocation of this size would get, and tells whether none is left.
   * The first write to a page is slow, and this keeps a burst of them out of `process`.
   */
  touch(floatCount: number): boolean {
    return this.#withArena(floatCount, (arena, length) => arena.touch(length));
  }

  #withArena<Result>(floatCount: number, action: (arena: Arena, length: number) => Result): Result {
    const length = Math.ceil(floatCount / TILE_FLOATS) * TILE_FLOATS;
    try {
      const arena = this.#openArena();
      if (!arena) throw new Error('No kernels');
      return action(arena, length);
    } catch (cause) {
      const message = `There is no room for another ${Math.ceil(length / 2 ** 18)} MiB. Dispose of other convolvers, or use a shorter impulse.`;
      throw new ConvolverError('too-large', message, { cause });
    }
  }

  #openArena(): Arena | undefined {
    const open = this.#arena?.deref();
    if (open) return open;
    let source: WebAssembly.Instance | FallbackKernels | undefined = this.Fallback;
    try {
      if (this.#module) source = new WebAssembly.Instance(this.#module);
    } catch {
      // The process has used up its memories.
    }
    if (!source) return undefined;
    const arena = new Arena(source);
    this.#arena = new WeakRef(arena);
    return arena;
  }
}
