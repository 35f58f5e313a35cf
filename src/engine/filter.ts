import type { Allocation, Heap } from '../kernels/heap.js';
import type { CompiledPlan } from '../plan/encode.js';
import type { RingSize } from '../plan/layout.js';
import { FilterView } from '../plan/record-views.js';
import type { History } from './history.js';
import type { Spectra } from './spectra.js';

/** What turns a history into output. No method allocates or throws, and every argument is an address or a count. */
export interface Filter {
  readonly latencyFrames: number;
  /** How long the output can go on after the input stops. */
  readonly tailFrames: number;
  readonly dryDelayFrames: number;
  /** What it needs of its history. */
  readonly ring: RingSize;
  /** Starts on a history afresh. */
  attach(history: History): void;
  /** Filters the history's newest block, with the wet gain at `gains` and the dry after it. False if that is silence, and was not written. */
  run(history: History, outlet: number, gains: number): boolean;
  dispose(): void;
}

/** Spectra on routes, with the delay lines and the blocks in progress. runner/ does its work. */
export class PartitionedFilter implements Filter {
  readonly latencyFrames: number;
  readonly tailFrames: number;
  readonly dryDelayFrames: number;
  readonly ring: RingSize;
  private readonly allocation: Allocation;
  private readonly spectra: Spectra;

  constructor(heap: Heap, { program, floatCount, latencyFrames, ring }: CompiledPlan, spectra: Spectra) {
    // Numbers that were sent between threads may arrive as doubles. `| 0` keeps the field a small integer.
    this.latencyFrames = latencyFrames | 0;
    this.ring = ring;
    this.allocation = heap.allocate(floatCount);
    this.spectra = spectra.retain();
    const { memory, base } = this.allocation;
    memory.words.set(program, base);
    const record = new FilterView(memory, base);
    record.base = base;
    record.spectra = spectra.allocation.base;
    this.tailFrames = record.tailFrames;
    this.dryDelayFrames = record.dryDelayFrames;
  }

  attach(history: History): void {
    history.runner.attach(this.allocation.base, history.address);
  }

  /** Returns what is left of `budget`, in modelled nanoseconds, or -1 if the filter is still behind. */
  catchUp(history: History, budget: number): number {
    return history.runner.catchUp(this.allocation.base, history.address, budget);
  }

  run(history: History, outlet: number, gains: number): boolean {
    return history.runner.filterBlock(this.allocation.base, history.address, outlet, gains) !== 0;
  }

  /** Writes a block to the history and filters it, in one call. */
  process(history: History, inlet: number, outlet: number, gains: number): boolean {
    return history.runner.process(this.allocation.base, history.address, inlet, outlet, gains) !== 0;
  }

  /** Call it once. */
  dispose(): void {
    this.allocation.free();
    this.spectra.release();
  }
}
