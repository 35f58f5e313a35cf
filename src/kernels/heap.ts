import { ConvolverError } from '../common/error.js';
import { TILE_FLOATS } from './geometry.js';
import type { Backend, Kernels } from './kernels.js';

const PAGE_BYTES = 65536;

/** The memory grows by multiples of this many pages. Untouched pages cost nothing, and each growth remakes every view. */
const GROWTH_PAGES = 64;

/** A run of floats, and the kernels that can reach it. Its contents start out undefined. */
export interface Allocation {
  readonly backend: Backend;
  readonly kernels: Kernels;
  /** What to add to an index of `floats` to get an address for the kernels. */
  readonly base: number;
  /** Replaced whenever the memory grows, so never keep it across an allocation. */
  floats: Float32Array;
  /** Called after `floats` was replaced. */
  onMove?: () => void;
  /** Set it to give the block back. That is a plain store, so the audio thread may do it at any time. */
  freed: boolean;
}

type FallbackKernels = new (floats: Float32Array) => Kernels;

/** A WebAssembly memory with its kernels, and its blocks in order of address. */
interface Arena {
  memory: WebAssembly.Memory;
  kernels: Kernels;
  blocks: Allocation[];
}

/**
 * Hands out blocks of one WebAssembly memory, because Chromium allows a process only about 120 memories.
 * Without WebAssembly, each block is an array of its own with scalar kernels.
 */
export class Heap {
  /** The scalar kernels. Without them, an allocation fails where SIMD is not to be had. */
  Fallback: FallbackKernels | undefined;
  private readonly module: WebAssembly.Module | undefined;
  /** The memory is held only by its blocks, so it can be collected once they are all dropped. */
  private arena: WeakRef<Arena> | undefined;

  /** With no `simdBinary`, or one that may not be compiled here, the heap is scalar. */
  constructor(simdBinary?: Uint8Array<ArrayBuffer>, Fallback?: FallbackKernels) {
    this.Fallback = Fallback;
    try {
      this.module = simdBinary && new WebAssembly.Module(simdBinary);
    } catch {
      // Blocked by a content security policy, or no SIMD.
    }
  }

  get backend(): Backend {
    return this.module ? 'simd' : 'scalar';
  }

  /** The size of the WebAssembly memory. */
  get bytes(): number {
    return this.arena?.deref()?.memory.buffer.byteLength ?? 0;
  }

  allocate(floatCount: number): Allocation {
    const length = Math.ceil(floatCount / TILE_FLOATS) * TILE_FLOATS;
    try {
      const arena = this.arena?.deref() ?? this.openArena();
      if (arena) return allocateIn(arena, length);
      if (!this.Fallback) throw new Error('No kernels');
      const floats = new Float32Array(length);
      return { backend: 'scalar', kernels: new this.Fallback(floats), base: 0, floats, freed: false };
    } catch (cause) {
      const message = `There is no room for another ${Math.ceil(length / 2 ** 18)} MiB. Dispose of other convolvers, or use a shorter impulse.`;
      throw new ConvolverError('too-large', message, { cause });
    }
  }

  private openArena(): Arena | undefined {
    if (!this.module) return undefined;
    try {
      const { exports } = new WebAssembly.Instance(this.module);
      const arena = {
        memory: exports.memory as WebAssembly.Memory,
        kernels: exports as unknown as Kernels,
        blocks: [],
      };
      this.arena = new WeakRef(arena);
      return arena;
    } catch {
      // The process has used up its memories.
      return undefined;
    }
  }
}

/** First fit. Address 0 is never given out, so kernels can take it to mean none. */
function allocateIn(arena: Arena, length: number): Allocation {
  const { memory, kernels } = arena;
  arena.blocks = arena.blocks.filter((block) => !block.freed);
  let base = TILE_FLOATS;
  let index = 0;
  for (const block of arena.blocks) {
    if (block.base - base >= length) break;
    base = block.base + block.floats.length;
    index++;
  }

  const missingBytes = 4 * (base + length) - memory.buffer.byteLength;
  if (missingBytes > 0) {
    const lengths = arena.blocks.map((block) => block.floats.length);
    memory.grow(GROWTH_PAGES * Math.ceil(missingBytes / (GROWTH_PAGES * PAGE_BYTES)));
    arena.blocks.forEach((block, at) => {
      block.floats = new Float32Array(memory.buffer, 4 * block.base, lengths[at]);
      block.onMove?.();
    });
  }

  const floats = new Float32Array(memory.buffer, 4 * base, length);
  const block: Allocation & { arena: Arena } = { backend: 'simd', kernels, base, floats, freed: false, arena };
  arena.blocks.splice(index, 0, block);
  return block;
}
