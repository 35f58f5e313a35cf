import type { Filter } from '../engine/filter.js';
import type { History } from '../engine/history.js';
import { FOREVER } from '../plan/records.js';

/** Modelled nanoseconds for each frame of a block: a tenth of its time at 48 kHz. */
const SIMD_BUDGET_PER_FRAME = 2000;

/** The scalar kernels take several times as long as the model says. */
const SCALAR_BUDGET_PER_FRAME = 1000;

/** The time that filters may spend on catching up in one block. All the mixers on a thread share it, oldest change first. */
export class CatchUpBudget {
  /** An offline render has no deadline. */
  readonly isUnlimited: boolean;
  /** What is left in this block. */
  private left = 0;
  private frame = -1;
  private tickets = 0;
  /** The oldest ticket that went unfinished in the last block, until it has had its turn in this one. */
  private first = FOREVER;
  private nextFirst = FOREVER;

  constructor(isUnlimited = false) {
    this.isUnlimited = isUnlimited;
  }

  takeTicket(): number {
    this.tickets = (this.tickets + 1) % FOREVER;
    return this.tickets;
  }

  /** Lets a filter catch up for as long as its ticket allows in the block at `frame`. Returns whether it is done. */
  spend(ticket: number, frame: number, blockFrames: number, filter: Filter, history: History): boolean {
    if (this.isUnlimited) {
      while (filter.catchUp(history, FOREVER) < 0);
      return true;
    }
    if (frame > this.frame) {
      const perFrame = history.memory.backend === 'scalar' ? SCALAR_BUDGET_PER_FRAME : SIMD_BUDGET_PER_FRAME;
      this.frame = frame;
      this.left = Math.min(FOREVER, blockFrames * perFrame);
      this.first = this.nextFirst;
      this.nextFirst = FOREVER;
    }
    const hasTurn = ticket <= this.first;
    const unspent = filter.catchUp(history, hasTurn ? this.left : 0);
    if (hasTurn) {
      this.first = FOREVER;
      this.left = Math.max(0, unspent);
    }
    if (unspent < 0) this.nextFirst = Math.min(this.nextFirst, ticket);
    return unspent >= 0;
  }
}
