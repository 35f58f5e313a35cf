import { runNow } from '../common/steps.js';
import { GROUP_FLOATS, passCount, TILE_BINS, twiddleFloats } from '../kernels/geometry.js';
import { writeTwiddles } from '../kernels/twiddles.js';
import type { Allocation } from '../memory/heap.js';
import { sharedHeap } from '../memory/shared-heap.js';
import type { Samples, Signal } from './signal.js';

/** The kernels' least transform is one tile. A smaller window is padded to it. */
const MIN_WINDOW_FRAMES = 2 * TILE_BINS;

/** Within this factor of 1, a signal's spectra and their products are safe in float32. */
const SAFE_LEVEL = 2 ** 24;

/** Convolves one window at a time with a fixed impulse. What runs past the window's end wraps round, negated. */
export class BlockFilter {
  private readonly allocation: Allocation;
  /** Nothing else allocates during a synchronous convolution, so this view holds. */
  private readonly floats: Float32Array;
  private readonly frames: number;
  private readonly x: Samples;
  private readonly outputScale: number;
  // The allocation holds a window as frames, the same as bins, the impulse's spectrum, the twiddles and a gain.
  private readonly work: number;
  private readonly spectrum: number;
  private readonly twiddles: number;
  private readonly gain: number;
  /** The target of `addTo` is still zero from this frame on. */
  private reached = 0;

  constructor(x: Signal, h: Signal, fftSize: number) {
    const [safeX, safeH] = [toSafeLevel(x), toSafeLevel(h)];
    const frames = Math.max(fftSize, MIN_WINDOW_FRAMES);
    const allocation = sharedHeap().allocate(3 * frames + twiddleFloats(frames / 2) + 1);
    this.allocation = allocation;
    this.floats = allocation.floats;
    this.frames = frames;
    this.x = safeX.samples;
    this.outputScale = safeX.level * safeH.level;
    this.work = allocation.base + frames;
    this.spectrum = allocation.base + 2 * frames;
    this.twiddles = allocation.base + 3 * frames;
    this.gain = this.twiddles + twiddleFloats(frames / 2);
    allocation.floats[this.gain - allocation.base] = 2 / frames;
    runNow(writeTwiddles(allocation.memory, this.twiddles, frames / 2));
    this.transform(safeH.samples, 0, safeH.samples.length, this.spectrum);
  }

  /** Filters a window that holds `count` frames of x from `start`, then zeros. Frames outside x are zeros too. */
  filter(start: number, count: number): void {
    const { work, frames } = this;
    const { base } = this.allocation;
    const { kernels } = this.allocation.memory;
    const bins = frames / 2;
    const tiles = bins / TILE_BINS;
    this.transform(this.x, start, count, work);
    kernels.multiply(work, 0, work, this.spectrum, this.gain, tiles);
    kernels.inverse(work, bins, this.twiddles, 0, passCount(bins) * tiles);
    kernels.unpack(work, bins, base, 0, frames);
  }

  /** Adds frames `from..to` of the filtered window to `target`, in which the window begins at `start`. */
  addTo(target: Samples, start: number, from: number, to: number): void {
    const { floats } = this;
    const end = Math.min(to, target.length - start);
    const plainFrom = this.outputScale === 1 ? Math.min(end, Math.max(from, this.reached - start)) : end;
    for (let frame = from; frame < plainFrom; frame++) target[start + frame] += floats[frame] * this.outputScale;
    target.set(floats.subarray(plainFrom, end), start + plainFrom);
    this.reached = start + end;
  }

  dispose(): void {
    this.allocation.free();
  }

  private transform(samples: Samples, start: number, count: number, target: number): void {
    const { work, frames } = this;
    const { floats } = this;
    const { base } = this.allocation;
    const { kernels } = this.allocation.memory;
    const bins = frames / 2;
    const from = Math.max(0, -start);
    const end = Math.min(count, samples.length - start);
    if (from > 0) floats.fill(0, 0, from);
    floats.set(samples.subarray(start + from, start + end), from);
    if (end < frames) floats.fill(0, end, frames);
    kernels.pack(work, bins, base, frames, 0, 0, 0, frames);
    kernels.forward(work, bins, this.twiddles, target, GROUP_FLOATS, 0, (passCount(bins) * bins) / TILE_BINS);
  }
}

/** Samples at a safe level, and the factor that was taken out of them. */
function toSafeLevel({ samples, level }: Signal): Signal {
  if (level <= SAFE_LEVEL && level >= 1 / SAFE_LEVEL) return { samples, level: 1 };
  return { samples: samples.map((sample) => sample / level), level };
}
