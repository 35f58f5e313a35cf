import { FOREVER } from '../plan/records.js';

/** Modelled nanoseconds for each frame of a block: a tenth of its time at 48 kHz. */
const SIMD_BUDGET_PER_FRAME = 2000;

/** The scalar kernels take several times as long as the model says. */
const SCALAR_BUDGET_PER_FRAME = 1000;

/** The time that filters may spend on catching up in one block. All the mixers on a thread share it, oldest change first. */
export class CatchUpBudget {
  /** What is left in this block. */
  private left = 0;
  private frame = -1;
  private tickets = 0;
  /** The oldest ticket that went unfinished in the last block, until it has had its turn in this one. */
  private first = FOREVER;
  private nextFirst = FOREVER;

  takeTicket(): number {
    this.tickets = (this.tickets + 1) % FOREVER;
    return this.tickets;
  }

  /** What the holder of `ticket` may spend in the block at `frame`. Call `settle` afterwards. */
  claim(ticket: number, frame: number, blockFrames: number, isScalar: boolean): number {
    if (frame > this.frame) {
      this.frame = frame;
      this.left = Math.min(FOREVER, blockFrames * (isScalar ? SCALAR_BUDGET_PER_FRAME : SIMD_BUDGET_PER_FRAME));
      this.first = this.nextFirst;
      this.nextFirst = FOREVER;
    }
    if (ticket > this.first) return 0;
    this.first = FOREVER;
    return this.left;
  }

  /** `unspent` is what is left of a claim, or -1 if that was not enough. */
  settle(ticket: number, claimed: number, unspent: number): void {
    this.left -= claimed - Math.max(0, unspent);
    if (unspent < 0) this.nextFirst = Math.min(this.nextFirst, ticket);
  }
}
