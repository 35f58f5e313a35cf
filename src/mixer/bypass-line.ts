import { type BlockShape, History, historyFloats } from '../engine/history.js';
import type { Bus, ScratchBuffers } from '../engine/scratch-buffers.js';
import type { Heap } from '../memory/heap.js';
import { ringSize } from '../plan/layout.js';

/**
 * The input, delayed by the latency, for the bypass. Unlike a voice's history, it knows no fades and no resets.
 * While one filter plays alone its history holds the same, so those blocks are copied from there only if they are needed.
 */
export class BypassLine {
  private readonly line: History;
  private readonly scratch: ScratchBuffers;
  private readonly delayFrames: number;
  private skippedFrames = 0;

  constructor(heap: Heap, scratch: ScratchBuffers, shape: BlockShape, delayFrames: number) {
    const ring = ringSize(delayFrames + shape.blockFrames, 4);
    this.line = new History(scratch.memory, shape);
    this.line.place(heap.allocate(historyFloats(shape.inputs, ring)), ring);
    this.scratch = scratch;
    this.delayFrames = delayFrames | 0;
  }

  /** For a block that only the one voice's history is given. */
  skip(): void {
    if (this.skippedFrames < this.delayFrames) this.skippedFrames += this.scratch.blockFrames;
  }

  /** Adds the blocks that were skipped, from `history`, and then `input`. `unity` is the address of a 1. */
  write(input: Bus, history: History, spare: Bus, unity: number): void {
    const { scratch } = this;
    while (this.skippedFrames > 0) {
      this.skippedFrames -= scratch.blockFrames;
      scratch.clear(spare);
      history.runner.addDry(history.address, this.skippedFrames, spare.at, spare.channels, unity);
      this.line.write(spare.at);
    }
    this.line.write(input.at);
  }

  addTo(target: Bus, unity: number): void {
    this.line.runner.addDry(this.line.address, this.delayFrames, target.at, target.channels, unity);
  }

  dispose(): void {
    this.line.vacate();
  }
}
