import type { Allocation, Heap, Region } from '../memory/heap.js';
import type { Pool } from '../memory/pool.js';
import type { CompiledPlan } from '../plan/encode.js';
import type { RingSize } from '../plan/layout.js';
import { type Access, accessTo } from './access.js';
import type { History } from './history.js';
import type { Spectra } from './spectra.js';

/** What turns a history into output. No method allocates or throws, and every argument is an address or a count. */
export interface Filter {
  /** How long the output can go on after the input stops. */
  readonly tailFrames: number;
  readonly dryDelayFrames: number;
  /** How long it must run, once it has caught up, before its output is right. */
  readonly queueFrames: number;
  /** The history that a crossfade to it waits for. Older input that is not held counts as silence. */
  readonly minHistoryFrames: number;
  /** What it needs of its history, and of a pool. */
  readonly ring: RingSize;
  readonly floatCount: number;
  /** Takes its working memory from `pool`, unless it has that already. False if there is none. */
  takeMemory(pool: Pool): boolean;
  /** Frees its working memory. It can take some again. */
  freeMemory(): void;
  /** Starts on a history afresh. */
  attach(history: History): void;
  /** Returns what is left of `budget`, in modelled nanoseconds, or -1 if the filter is still behind. */
  catchUp(history: History, budget: number): number;
  /** Filters the history's newest quantum, with the wet gain at `gains` and the dry after it. False if that is silence, and was not written. */
  run(history: History, outlet: number, gains: number): boolean;
  dispose(): void;
}

/**
 * An impulse's spectra on their routes. runner/ does its work. Until it takes memory for its delay lines and results it
 * holds only its program, so a pending change costs little.
 */
export class PartitionedFilter implements Filter {
  readonly queueFrames: number;
  readonly minHistoryFrames: number;
  readonly floatCount: number;
  readonly tailFrames: number;
  readonly dryDelayFrames: number;
  readonly ring: RingSize;
  private readonly program: Allocation;
  private readonly spectra: Spectra;
  private readonly access: Access;
  private region: Region | undefined;
  private address = 0;

  constructor(heap: Heap, { program, floatCount, ring, minHistoryFrames }: CompiledPlan, spectra: Spectra) {
    // Numbers that were sent between threads may arrive as doubles. `| 0` keeps the field a small integer.
    this.floatCount = floatCount | 0;
    this.minHistoryFrames = minHistoryFrames | 0;
    this.ring = ring;
    this.program = heap.allocate(program.length);
    this.spectra = spectra.retain();
    const { memory, base } = this.program;
    memory.words.set(program, base);
    this.access = accessTo(memory);
    const record = this.access.filterAt(base);
    record.spectra = spectra.allocation.base;
    this.tailFrames = record.tailFrames;
    this.queueFrames = record.queueFrames;
    this.dryDelayFrames = record.dryDelayFrames;
  }

  takeMemory(pool: Pool): boolean {
    if (this.region) return true;
    this.region = pool.take();
    if (!this.region) return false;
    const { memory, base, length } = this.program;
    this.address = this.region.base;
    memory.words.copyWithin(this.address, base, base + length);
    this.access.filterAt(this.address).base = this.address;
    return true;
  }

  freeMemory(): void {
    this.region?.free();
    this.region = undefined;
  }

  attach(history: History): void {
    history.runner.attach(this.address, history.address);
  }

  catchUp(history: History, budget: number): number {
    return history.runner.catchUp(this.address, history.address, budget);
  }

  run(history: History, outlet: number, gains: number): boolean {
    return history.runner.filterQuantum(this.address, history.address, outlet, gains) !== 0;
  }

  /** Writes a quantum to the history and filters it, in one call. */
  process(history: History, inlet: number, outlet: number, gains: number): boolean {
    return history.runner.process(this.address, history.address, inlet, outlet, gains) !== 0;
  }

  /** Call it once. */
  dispose(): void {
    this.freeMemory();
    this.program.free();
    this.spectra.release();
  }
}
