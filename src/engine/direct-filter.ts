import type { Allocation, Heap } from '../memory/heap.js';
import { edgeFramesOf, type RingSize, ringSize } from '../plan/layout.js';
import { SHORT_TICK_FRAMES, type Timing } from '../plan/timing.js';
import type { Filter } from './filter.js';
import { type History, quantumStride } from './history.js';

/** One tap of one route. */
export interface SparseTap {
  input: number;
  output: number;
  delayFrames: number;
  gain: number;
}

/** The taps that pass the input through unchanged: each to the output of its number, or a single one to all. */
export function passThrough(inputs: number, outputs: number): SparseTap[] {
  return Array.from({ length: outputs }, (_, output) => ({ input: output % inputs, output, delayFrames: 0, gain: 1 }));
}

/** Sums a few taps with no transform, and so with none of a transform's rounding. It gives the wet signal alone. */
export class DirectFilter implements Filter {
  readonly queueFrames = 0;
  readonly floatCount = 0;
  readonly dryDelayFrames: number;
  readonly tailFrames: number;
  readonly minHistoryFrames: number;
  readonly ring: RingSize;
  private taps: SparseTap[];
  private readonly gains: Allocation;
  private readonly quantumFrames: number;
  private readonly outputs: number;

  constructor(heap: Heap, timing: Timing, outputs: number, taps: SparseTap[]) {
    const { mode, quantumFrames, tickFrames, latencyFrames } = timing;
    this.taps = taps;
    this.quantumFrames = quantumFrames | 0;
    this.outputs = outputs | 0;
    this.dryDelayFrames = latencyFrames | 0;
    this.tailFrames = (latencyFrames + Math.max(0, ...taps.map((tap) => tap.delayFrames))) | 0;
    this.minHistoryFrames = this.tailFrames;
    // The filter that follows it finds its ticks by their places in these rings.
    this.ring = ringSize(this.tailFrames + quantumFrames + edgeFramesOf(mode), Math.max(SHORT_TICK_FRAMES, tickFrames));
    this.gains = heap.allocate(taps.length + 1);
    this.gains.floats.set(taps.map((tap) => tap.gain));
  }

  /** Makes it give nothing. */
  silence(): void {
    this.taps = [];
  }

  takeMemory(): boolean {
    return true;
  }

  freeMemory(): void {}

  attach(): void {}

  catchUp(_: History, budget: number): number {
    return budget;
  }

  run(history: History, outlet: number): boolean {
    if (history.silentFrames >= this.tailFrames + this.quantumFrames) return false;
    const stride = quantumStride(this.quantumFrames);
    history.memory.floats.fill(0, outlet, outlet + this.outputs * stride);
    for (let index = 0; index < this.taps.length; index++) {
      const { input, output, delayFrames } = this.taps[index];
      const target = outlet + output * stride;
      history.runner.addDelayed(
        history.address,
        input,
        this.dryDelayFrames + delayFrames,
        target,
        this.gains.base + index,
      );
    }
    return true;
  }

  dispose(): void {
    this.gains.free();
  }
}
