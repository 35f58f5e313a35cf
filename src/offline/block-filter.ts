import { runNow } from '../common/steps.js';
import { binOffset, passCount, TILE_BINS, TILE_FLOATS, twiddleFloats } from '../kernels/geometry.js';
import type { Block } from '../kernels/heap.js';
import { sharedHeap } from '../kernels/shared-heap.js';
import { writeTwiddles } from '../kernels/twiddles.js';
import type { Signal } from './signal.js';

/** The kernels' least transform is one tile. A smaller window is padded to it. */
const MIN_WINDOW_FRAMES = 2 * TILE_BINS;

/** Convolves one window at a time with a fixed impulse. What runs past the window's end wraps round, negated. */
export class BlockFilter {
  private readonly block: Block;
  private readonly bins: number;
  private readonly x: Signal;
  private readonly outputScale: number;
  // The block holds a window, the impulse's spectrum, the twiddles and a gain.
  private readonly spectrum: number;
  private readonly twiddles: number;
  private readonly gain: number;

  constructor(x: Signal, h: Signal, fftSize: number) {
    const frames = Math.max(fftSize, MIN_WINDOW_FRAMES);
    this.bins = frames / 2;
    this.x = x;
    this.outputScale = x.level * h.level;
    this.spectrum = frames;
    this.twiddles = 2 * frames;
    this.gain = this.twiddles + twiddleFloats(this.bins);
    this.block = sharedHeap().allocate(this.gain + 1);
    this.block.floats[this.gain] = 1 / this.bins;
    runNow(writeTwiddles(this.block, this.twiddles, this.bins));
    this.transform(h, 0, h.samples.length, this.spectrum);
  }

  /** Filters a window that holds `count` frames of x from `start`, then zeros. Frames outside x are zeros too. */
  filter(start: number, count: number): void {
    const { base, kernels } = this.block;
    const tiles = this.bins / TILE_BINS;
    this.transform(this.x, start, count, 0);
    kernels.multiply(base, 0, base, base + this.spectrum, TILE_FLOATS, base + this.gain, tiles);
    kernels.inverse(base, this.bins, base + this.twiddles, 0, passCount(this.bins) * tiles);
  }

  /** Adds frames `from..to` of the filtered window to `target`, in which the window begins at `start`. */
  addTo(target: Float32Array | Float64Array, start: number, from: number, to: number): void {
    const { bins, outputScale } = this;
    const { floats } = this.block;
    const end = Math.min(to, target.length - start);
    for (let frame = from; frame < Math.min(end, bins); frame++)
      target[start + frame] += floats[binOffset(frame)] * outputScale;
    for (let frame = Math.max(from, bins); frame < end; frame++)
      target[start + frame] += floats[binOffset(frame - bins) + 4] * outputScale;
  }

  dispose(): void {
    this.block.freed = true;
  }

  private transform({ samples, level }: Signal, start: number, count: number, target: number): void {
    const { bins } = this;
    const { base, floats, kernels } = this.block;
    const scale = 1 / level;
    const from = Math.max(0, -start);
    const end = Math.min(count, samples.length - start);
    if (end - from < 2 * bins) floats.fill(0, 0, 2 * bins);
    for (let frame = from; frame < Math.min(end, bins); frame++)
      floats[binOffset(frame)] = samples[start + frame] * scale;
    for (let frame = Math.max(from, bins); frame < end; frame++)
      floats[binOffset(frame - bins) + 4] = samples[start + frame] * scale;
    kernels.forward(
      base,
      bins,
      base + this.twiddles,
      base + target,
      TILE_FLOATS,
      0,
      (passCount(bins) * bins) / TILE_BINS,
    );
  }
}
