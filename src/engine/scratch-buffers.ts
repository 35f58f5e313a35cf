import type { Memory } from '../kernels/kernels.js';
import type { Allocation, Heap } from '../memory/heap.js';
import { quantumStride } from './history.js';

/** One quantum for each of several channels, end to end. `views` keeps up as the memory moves. */
export interface Bus {
  readonly at: number;
  readonly channels: number;
  readonly views: Float32Array[];
}

/** Working memory for quanta of audio. Its sums run in the kernels, where they are quick and allocate nothing. */
export class ScratchBuffers {
  readonly memory: Memory;
  readonly quantumFrames: number;
  readonly stride: number;
  private readonly allocation: Allocation;
  private readonly viewed: Bus[] = [];
  private taken = 0;

  constructor(heap: Heap, quantumFrames: number, channels: number) {
    this.quantumFrames = quantumFrames | 0;
    this.stride = quantumStride(quantumFrames);
    this.allocation = heap.allocate(channels * this.stride);
    this.memory = this.allocation.memory;
    this.allocation.floats.fill(0);
    this.allocation.keepViews(() => {
      for (const bus of this.viewed) this.view(bus);
    });
  }

  /** Hands out the next channels, with no views. */
  take(channels: number): Bus {
    const at = (this.allocation.base + this.taken * this.stride) | 0;
    this.taken += channels;
    return { at, channels: channels | 0, views: [] };
  }

  takeWithViews(channels: number): Bus {
    const bus = this.take(channels);
    this.viewed.push(bus);
    this.view(bus);
    return bus;
  }

  /** target = source gains. `gains` has one channel. */
  scale(target: Bus, source: Bus, gains: Bus): void {
    this.memory.kernels.scale(target.at, source.at, gains.at, source.channels, this.stride, 0);
  }

  /** target += source gains. */
  addScaled(target: Bus, source: Bus, gains: Bus): void {
    this.memory.kernels.scale(target.at, source.at, gains.at, source.channels, this.stride, 1);
  }

  clear({ at, channels }: Bus): void {
    this.memory.floats.fill(0, at, at + channels * this.stride);
  }

  dispose(): void {
    this.allocation.free();
  }

  private view({ at, channels, views }: Bus): void {
    for (let channel = 0; channel < channels; channel++) {
      const start = at + channel * this.stride;
      views[channel] = this.memory.floats.subarray(start, start + this.quantumFrames);
    }
  }
}
