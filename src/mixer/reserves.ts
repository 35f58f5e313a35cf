import type { Heap } from '../kernels/heap.js';
import { Pool } from '../kernels/pool.js';
import { MOST_PREPARING } from './change-queue.js';

/** The memory that one mixer's waiting changes take in turn. */
export class Reserves {
  readonly rings: Pool;
  private readonly heap: Heap;
  private readonly mostLayers: number;
  /** One for each power of two, so that one long impulse does not make every slot long. */
  private readonly filters: Pool[] = [];

  /** `mostLayers` is the most filters that are heard at once. */
  constructor(heap: Heap, mostHistories: number, mostLayers: number) {
    this.heap = heap;
    this.mostLayers = mostLayers;
    this.rings = new Pool(heap, mostHistories);
  }

  filtersOf(floatCount: number): Pool {
    const index = Math.clz32(floatCount);
    this.filters[index] ??= new Pool(this.heap, this.mostLayers + MOST_PREPARING);
    return this.filters[index];
  }
}
