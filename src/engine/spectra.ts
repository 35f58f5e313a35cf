import { inSlices, type Steps } from '../common/steps.js';
import { GROUP_FLOATS, passCount, TILE_BINS } from '../kernels/geometry.js';
import { writeTwiddles } from '../kernels/twiddles.js';
import type { Allocation, Heap } from '../memory/heap.js';
import type { SpectraLayout } from '../plan/layout.js';

/** About how many floats are handled between pauses. */
const STEP_FLOATS = 2 ** 16;

/** One impulse's twiddles and transformed partitions. They never change, so filters share them, and count their uses. */
export class Spectra {
  readonly allocation: Allocation;
  private readonly onFreed: (() => void) | undefined;
  private uses = 1;

  constructor(allocation: Allocation, onFreed?: () => void) {
    this.allocation = allocation;
    this.onFreed = onFreed;
  }

  get isFreed(): boolean {
    return this.uses === 0;
  }

  retain(): Spectra {
    this.uses++;
    return this;
  }

  release(): void {
    if (--this.uses > 0) return;
    this.allocation.free();
    this.onFreed?.();
  }
}

/** Transforms an impulse whose taps are finite. Whoever is given the spectra releases them. */
export function* spectraSteps(heap: Heap, layout: SpectraLayout, channels: readonly Float32Array[]): Steps<Spectra> {
  const spectra = new Spectra(heap.allocate(layout.floatCount));
  try {
    yield* writeSpectra(heap, layout, channels, spectra.allocation);
    return spectra;
  } catch (error) {
    spectra.release();
    throw error;
  }
}

/** Each channel is brought to a peak near 1, so that zeroing its tiny bins only drops what is far below hearing. */
function* writeSpectra(
  heap: Heap,
  layout: SpectraLayout,
  channels: readonly Float32Array[],
  target: Allocation,
): Steps<void> {
  const { stages, places, levels } = layout;
  // A window as frames, the same as bins, and a gain.
  const scratch = heap.allocate(2 * stages[stages.length - 1].fftSize + 1);
  const { memory, base } = target;
  try {
    for (const [index, { fftSize, hop, offset, partitions }] of stages.entries()) {
      const bins = fftSize / 2;
      const twiddles = base + places[index].twiddles;
      const partitionTaps = layout.mode === 'single-fft' ? layout.taps : hop;
      yield* writeTwiddles(memory, twiddles, bins);
      for (const channel of stages[index].channels) {
        const start = places[index].channels[channel];
        for (let partition = 0; partition < partitions; partition++) {
          const first = offset + partition * partitionTaps;
          const taps = channels[channel].subarray(first, first + partitionTaps);
          // The first partition's spectrum is in one piece, and the rest follow it as rows.
          const place =
            partition === 0
              ? { address: base + start, stride: GROUP_FLOATS }
              : {
                  address: base + start + fftSize + (partition - 1) * GROUP_FLOATS,
                  stride: (partitions - 1) * GROUP_FLOATS,
                };
          yield* transformPartition(scratch, bins, twiddles, taps, levels[channel], place);
        }
        const sanitize = (from: number, to: number): unknown => memory.kernels.sanitize(base + start + from, to - from);
        yield* inSlices(fftSize * partitions, sanitize, STEP_FLOATS);
      }
    }
  } finally {
    scratch.free();
  }
}

function* transformPartition(
  { memory, base: frames }: Allocation,
  bins: number,
  twiddles: number,
  taps: Float32Array,
  level: number,
  { address, stride }: { address: number; stride: number },
): Steps<void> {
  const { kernels } = memory;
  const work = frames + 2 * bins;
  const gain = work + 2 * bins;
  // The inverse transform's factor of `bins` is taken out here. One float might not hold both factors, but holds their root.
  const root = 2 ** Math.round(-0.5 * Math.log2(level * bins));
  const pack = (from: number, to: number): void => {
    const part = taps.subarray(from, to);
    memory.floats.fill(0, frames + from + part.length, frames + to).set(part, frames + from);
    for (const factor of [root, 1 / (level * bins * root)]) {
      memory.floats[gain] = factor;
      kernels.mix(frames + from, frames + from, gain, part.length, 0);
    }
    kernels.pack(work, bins, frames, 2 * bins, 0, 0, from, to);
  };
  yield* inSlices(2 * bins, pack, STEP_FLOATS);
  const forward = (from: number, to: number): void => kernels.forward(work, bins, twiddles, address, stride, from, to);
  yield* inSlices((passCount(bins) * bins) / TILE_BINS, forward, STEP_FLOATS / 4);
}
