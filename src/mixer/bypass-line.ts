import { History, historyFloats, type QuantumShape } from '../engine/history.js';
import type { Bus, ScratchBuffers } from '../engine/scratch-buffers.js';
import type { Heap } from '../memory/heap.js';
import { ringSize } from '../plan/layout.js';

/**
 * The input, delayed by the latency, for the bypass. A voice's history will not do, because fades and resets change it.
 * While one filter plays alone its history does hold the plain input, so this line skips those quanta and copies them when needed.
 */
export class BypassLine {
  private readonly line: History;
  private readonly scratch: ScratchBuffers;
  private readonly delayFrames: number;
  private skippedFrames = 0;

  constructor(heap: Heap, scratch: ScratchBuffers, shape: QuantumShape, delayFrames: number) {
    const ring = ringSize(delayFrames + shape.quantumFrames, 4);
    this.line = new History(scratch.memory, shape);
    this.line.takeMemory(heap.allocate(historyFloats(shape.inputs, ring)), ring);
    this.scratch = scratch;
    this.delayFrames = delayFrames | 0;
  }

  /** Counts a quantum that was not written here. */
  skip(): void {
    if (this.skippedFrames < this.delayFrames) this.skippedFrames += this.scratch.quantumFrames;
  }

  /** Adds the quanta that were skipped, from `history`, and then `input`. `unity` is the address of a 1. */
  write(input: Bus, history: History, spare: Bus, unity: number): void {
    const { scratch } = this;
    while (this.skippedFrames > 0) {
      this.skippedFrames -= scratch.quantumFrames;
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
    this.line.freeMemory();
  }
}
