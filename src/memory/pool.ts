import type { Allocation, Heap, Region } from './heap.js';

/** A region that goes back to its pool. */
class Slot implements Region {
  readonly base: number;
  readonly allocation: Allocation;
  nextSpare: Slot | undefined;
  generation = 0;
  private readonly pool: Pool;

  constructor(pool: Pool, allocation: Allocation) {
    this.base = allocation.base;
    this.allocation = allocation;
    this.pool = pool;
  }

  free(): void {
    this.pool.takeBack(this);
  }
}

/**
 * Lets `process` have memory without allocating. The message handler makes a claim for each pending change, and the pool
 * keeps a slot for each claim, up to the most that can be in use at once. Only `claim` allocates.
 */
export class Pool {
  private readonly heap: Heap;
  private readonly maxSlots: number;
  private claims = 0;
  private slotFloats = 0;
  /** Rises when the slots are replaced. One that is still out then goes back to the heap. */
  private generation = 0;
  private spare: Slot | undefined;
  private spareCount = 0;
  private lentCount = 0;

  /** `maxSlots` is the most that can be in use at once. */
  constructor(heap: Heap, maxSlots: number) {
    this.heap = heap;
    this.maxSlots = maxSlots;
  }

  /** The floats that `claim` would allocate. */
  floatsToClaim(floatCount: number, claims: 0 | 1): number {
    return this.slotsToAdd(floatCount, claims) * Math.max(floatCount, this.slotFloats);
  }

  /** Adds a claim, or none, and makes every slot at least this large. If it throws, nothing changes. */
  claim(floatCount: number, claims: 0 | 1): void {
    if (this.claims + claims === 0) return;
    const size = Math.max(floatCount, this.slotFloats);
    const added: Allocation[] = [];
    try {
      for (let left = this.slotsToAdd(floatCount, claims); left > 0; left--) added.push(this.heap.allocate(size));
    } catch (error) {
      for (const allocation of added) allocation.free();
      throw error;
    }
    if (size > this.slotFloats) this.empty();
    this.slotFloats = size;
    this.claims += claims;
    for (const allocation of added) this.keep(new Slot(this, allocation));
  }

  /** Ends a claim, whether or not it took a slot. */
  release(): void {
    if (--this.claims === 0) this.empty();
  }

  /** A slot for one of the claims, or undefined until one comes back. */
  take(): Region | undefined {
    const slot = this.spare;
    if (!slot) return undefined;
    this.spare = slot.nextSpare;
    this.spareCount--;
    this.lentCount++;
    slot.generation = this.generation;
    return slot;
  }

  takeBack(slot: Slot): void {
    if (slot.generation !== this.generation) slot.allocation.free();
    else {
      this.lentCount--;
      this.keep(slot);
    }
  }

  /** A spare slot for each claim, until there are as many as can be in use. */
  private slotsToAdd(floatCount: number, claims: number): number {
    const wanted = floatCount + this.slotFloats === 0 ? 0 : Math.min(this.claims + claims, this.maxSlots);
    if (floatCount > this.slotFloats) return wanted;
    return Math.max(0, Math.min(wanted, this.maxSlots - this.lentCount) - this.spareCount);
  }

  private keep(slot: Slot): void {
    slot.nextSpare = this.spare;
    this.spare = slot;
    this.spareCount++;
  }

  private empty(): void {
    for (; this.spare; this.spare = this.spare.nextSpare) this.spare.allocation.free();
    this.spareCount = 0;
    this.lentCount = 0;
    this.slotFloats = 0;
    this.generation++;
  }
}
