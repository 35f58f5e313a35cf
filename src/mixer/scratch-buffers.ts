import type { Allocation, Heap } from '../kernels/heap.js';
import type { Kernels } from '../kernels/kernels.js';

/** One block for each of several channels, end to end. `views` keeps up as the memory moves. */
export interface Bus {
  readonly at: number;
  readonly views: Float32Array[];
}

/** Working memory for blocks of audio. Its sums run in the kernels, where they are quick and allocate nothing. */
export class ScratchBuffers {
  readonly kernels: Kernels;
  readonly blockFrames: number;
  /** A block, padded to whole vectors. */
  readonly stride: number;
  private readonly block: Allocation;
  private readonly buses: Bus[] = [];
  private taken = 0;

  constructor(heap: Heap, blockFrames: number, channels: number) {
    this.blockFrames = blockFrames | 0;
    this.stride = (blockFrames + 3) & ~3;
    this.block = heap.allocate(channels * this.stride);
    this.kernels = this.block.kernels;
    this.block.floats.fill(0);
    this.block.onMove = () => {
      for (const bus of this.buses) this.view(bus);
    };
  }

  /** Hands out the next of the scratch's channels. */
  take(channels: number): Bus {
    const bus = {
      at: (this.block.base + this.taken * this.stride) | 0,
      views: Array.from({ length: channels }, () => this.block.floats),
    };
    this.taken += channels;
    this.buses.push(bus);
    this.view(bus);
    return bus;
  }

  /** Copies channels onto a bus with their bad samples zeroed. */
  takeIn({ at, views }: Bus, channels: readonly Float32Array[]): void {
    for (let channel = 0; channel < views.length; channel++) views[channel].set(channels[channel]);
    this.kernels.sanitize(at, views.length * this.stride);
  }

  /** target = source gains. `gains` has one channel. */
  scale(target: Bus, source: Bus, gains: Bus): void {
    this.kernels.scale(target.at, source.at, gains.at, source.views.length, this.stride, 0);
  }

  /** target += source gains. */
  addScaled(target: Bus, source: Bus, gains: Bus): void {
    this.kernels.scale(target.at, source.at, gains.at, source.views.length, this.stride, 1);
  }

  /** Copies `frames` frames between two addresses, which may overlap. */
  move(target: number, source: number, frames: number): void {
    const { floats, base } = this.block;
    floats.copyWithin(target - base, source - base, source - base + frames);
  }

  clear({ views }: Bus): void {
    for (let channel = 0; channel < views.length; channel++) views[channel].fill(0);
  }

  dispose(): void {
    this.block.freed = true;
  }

  private view({ at, views }: Bus): void {
    for (let channel = 0; channel < views.length; channel++) {
      const start = at - this.block.base + channel * this.stride;
      views[channel] = this.block.floats.subarray(start, start + this.blockFrames);
    }
  }
}
