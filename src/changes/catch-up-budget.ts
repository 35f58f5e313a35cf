import type { Filter } from '../engine/filter.js';
import type { History } from '../engine/history.js';
import { MAX_COUNT } from '../plan/records.js';

/** Modelled nanoseconds for each frame of a quantum: a tenth of its time at 48 kHz. */
const SIMD_BUDGET_PER_FRAME = 2000;

/** The cost model is of the SIMD kernels, so the slower scalar ones get less. */
const SCALAR_BUDGET_PER_FRAME = 1000;

/** The time that filters may spend on catching up in one quantum. All the mixers on a thread share it, oldest change first. */
export class CatchUpBudget {
  /** An offline render has no deadline. */
  readonly isUnlimited: boolean;
  /** What is left in this quantum. */
  private left = 0;
  private frame = -1;
  private tickets = 0;
  /** The oldest ticket that did not finish in the last quantum. Newer tickets get nothing until it has had its turn. */
  private first = MAX_COUNT;
  private nextFirst = MAX_COUNT;

  constructor(isUnlimited = false) {
    this.isUnlimited = isUnlimited;
  }

  takeTicket(): number {
    this.tickets = (this.tickets + 1) % MAX_COUNT;
    return this.tickets;
  }

  /** Lets a filter catch up for as long as its ticket allows in the quantum at `frame`. Returns whether it is done. */
  spend(ticket: number, frame: number, quantumFrames: number, filter: Filter, history: History): boolean {
    if (this.isUnlimited) {
      while (filter.catchUp(history, MAX_COUNT) < 0);
      return true;
    }
    if (frame > this.frame) {
      const perFrame = history.memory.backend === 'scalar' ? SCALAR_BUDGET_PER_FRAME : SIMD_BUDGET_PER_FRAME;
      this.frame = frame;
      this.left = Math.min(MAX_COUNT, quantumFrames * perFrame);
      this.first = this.nextFirst;
      this.nextFirst = MAX_COUNT;
    }
    const hasTurn = ticket <= this.first;
    const unspent = filter.catchUp(history, hasTurn ? this.left : 0);
    if (hasTurn) {
      this.first = MAX_COUNT;
      this.left = Math.max(0, unspent);
    }
    if (unspent < 0) this.nextFirst = Math.min(this.nextFirst, ticket);
    return unspent >= 0;
  }
}
