import type { Heap } from '../kernels/heap.js';
import { Pool } from '../kernels/pool.js';
import { MOST_PREPARING } from './change-queue.js';
import { MAX_SOUNDING } from './voice.js';

/** The memory that one mixer's waiting changes take in turn. */
export class Reserves {
  readonly rings: Pool;
  private readonly heap: Heap;
  /** One for each power of two, so that one long impulse does not make every slot long. */
  private readonly filters: Pool[] = [];

  constructor(heap: Heap, mostHistories: number) {
    this.heap = heap;
    this.rings = new Pool(heap, mostHistories);
  }

  filtersOf(floatCount: number): Pool {
    const index = Math.clz32(floatCount);
    this.filters[index] ??= new Pool(this.heap, MAX_SOUNDING ** 2 + MOST_PREPARING);
    return this.filters[index];
  }
}
