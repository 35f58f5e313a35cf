import type { Filter } from '../engine/filter.js';
import { blockStride, type History } from '../engine/history.js';
import type { Allocation, Heap } from '../kernels/heap.js';
import { type RingSize, ringSize } from '../plan/layout.js';
import { SHORT_TICK_FRAMES, type Timing } from '../plan/timing.js';

/** One tap of one route. */
export interface SparseTap {
  input: number;
  output: number;
  delayFrames: number;
  gain: number;
}

/** The input that an output carries unfiltered: its own, or a single input. -1 if there is none. */
export function dryInput(output: number, inputs: number): number {
  return inputs === 1 ? 0 : output < inputs ? output : -1;
}

/** The taps that pass each input through unchanged. */
export function passThrough(inputs: number, outputs: number): SparseTap[] {
  const taps = Array.from({ length: outputs }, (_, output) => ({
    input: dryInput(output, inputs),
    output,
    delayFrames: 0,
    gain: 1,
  }));
  return taps.filter(({ input }) => input >= 0);
}

/** Sums a few taps with no transform, and so with none of a transform's rounding. It gives the wet signal alone. */
export class DirectFilter implements Filter {
  readonly latencyFrames: number;
  readonly dryDelayFrames: number;
  readonly tailFrames: number;
  readonly ring: RingSize;
  private readonly taps: SparseTap[];
  private readonly gains: Allocation;
  private readonly blockFrames: number;
  private readonly outputs: number;

  constructor(heap: Heap, { blockFrames, tickFrames, latencyFrames }: Timing, outputs: number, taps: SparseTap[]) {
    this.taps = taps;
    this.blockFrames = blockFrames | 0;
    this.outputs = outputs | 0;
    this.latencyFrames = latencyFrames | 0;
    this.dryDelayFrames = this.latencyFrames;
    this.tailFrames = (latencyFrames + Math.max(0, ...taps.map((tap) => tap.delayFrames))) | 0;
    // The filter that follows it finds its ticks by their places in these rings.
    this.ring = ringSize(this.tailFrames + blockFrames, Math.max(SHORT_TICK_FRAMES, tickFrames));
    this.gains = heap.allocate(taps.length + 1);
    this.gains.floats.set(taps.map((tap) => tap.gain));
  }

  attach(): void {}

  run(history: History, outlet: number): boolean {
    if (history.silentFrames >= this.tailFrames + this.blockFrames) return false;
    const stride = blockStride(this.blockFrames);
    history.memory.floats.fill(0, outlet, outlet + this.outputs * stride);
    for (let index = 0; index < this.taps.length; index++) {
      const { input, output, delayFrames } = this.taps[index];
      const target = outlet + output * stride;
      history.runner.addDelayed(
        history.address,
        input,
        this.latencyFrames + delayFrames,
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
