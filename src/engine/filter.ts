import type { Allocation, Heap, Room } from '../kernels/heap.js';
import type { CompiledPlan } from '../plan/encode.js';
import type { RingSize } from '../plan/layout.js';
import { type Access, accessTo } from './access.js';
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

/**
 * Spectra on routes. runner/ does its work. Until it is placed it holds only its program, so a change that waits costs
 * little: the delay lines and the blocks in progress come with its room.
 */
export class PartitionedFilter implements Filter {
  readonly latencyFrames: number;
  readonly tailFrames: number;
  readonly dryDelayFrames: number;
  readonly ring: RingSize;
  private readonly program: Allocation;
  private readonly spectra: Spectra;
  private readonly access: Access;
  private room: Room | undefined;
  private address = 0;

  constructor(heap: Heap, { program, latencyFrames, ring }: CompiledPlan, spectra: Spectra) {
    // Numbers that were sent between threads may arrive as doubles. `| 0` keeps the field a small integer.
    this.latencyFrames = latencyFrames | 0;
    this.ring = ring;
    this.program = heap.allocate(program.length);
    this.spectra = spectra.retain();
    const { memory, base } = this.program;
    memory.words.set(program, base);
    this.access = accessTo(memory);
    const record = this.access.filterAt(base);
    record.spectra = spectra.allocation.base;
    this.tailFrames = record.tailFrames;
    this.dryDelayFrames = record.dryDelayFrames;
  }

  get isPlaced(): boolean {
    return this.room !== undefined;
  }

  /** Takes over `room`, which must hold the plan's `floatCount`. */
  place(room: Room): void {
    const { memory, base, length } = this.program;
    this.room = room;
    this.address = room.base;
    memory.words.copyWithin(room.base, base, base + length);
    this.access.filterAt(room.base).base = room.base;
  }

  /** Gives up its room. It can be placed again. */
  vacate(): void {
    this.room?.free();
    this.room = undefined;
  }

  attach(history: History): void {
    history.runner.attach(this.address, history.address);
  }

  /** Returns what is left of `budget`, in modelled nanoseconds, or -1 if the filter is still behind. */
  catchUp(history: History, budget: number): number {
    return history.runner.catchUp(this.address, history.address, budget);
  }

  run(history: History, outlet: number, gains: number): boolean {
    return history.runner.filterBlock(this.address, history.address, outlet, gains) !== 0;
  }

  /** Writes a block to the history and filters it, in one call. */
  process(history: History, inlet: number, outlet: number, gains: number): boolean {
    return history.runner.process(this.address, history.address, inlet, outlet, gains) !== 0;
  }

  /** Call it once. */
  dispose(): void {
    this.vacate();
    this.program.free();
    this.spectra.release();
  }
}
