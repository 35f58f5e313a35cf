/**
 * The inner loops, written twice: `assembly/` in WebAssembly SIMD, and `scalar/` as its reference and fallback.
 * Kernels own nothing. An address counts floats from the start of the memory, so it is always a small integer.
 *
 * A window of N real frames becomes N/2 complex bins: its older half is the real part, its newer half the imaginary
 * part. Transforms work modulo x^bins - i, so a product of spectra is a convolution whose wrap is negated. Nothing is
 * ever bit-reversed, and no bin is special.
 *
 *   group   re re re re im im im im           four bins
 *   tile    group group group group           sixteen bins
 *   row     group group ... group             the same four bins of several spectra
 */
export interface Kernels {
  /** Zeroes every sample that is not finite, or is huge or tiny. Returns 1 if any sample is left that is not zero. */
  sanitize(at: number, count: number): number;

  /** Copies any number of frames. The two runs may overlap if `target` comes first. */
  copy(target: number, source: number, frames: number): void;

  /** target = gain source, or target += gain source if `adding` is 1, for any number of frames. `gain` is an address. */
  mix(target: number, source: number, gain: number, frames: number, adding: number): void;

  /** target = source gains, or target += source gains if `adding` is 1, for `channels` channels that lie end to end. */
  scale(target: number, source: number, gains: number, channels: number, frames: number, adding: number): void;

  /**
   * Writes `frames` gains of a straight line that takes `length` frames from `start` to `end`, from `elapsed` frames in.
   * Returns the first of them. The three levels are whole numbers, with RAMP_UNIT for a gain of 1.
   */
  ramp(target: number, frames: number, start: number, end: number, elapsed: number, length: number): number;

  /** Fills frames `from..to` of a window from a ring in which it begins at `start`. Its first `silent` frames are zero. */
  pack(
    work: number,
    bins: number,
    ring: number,
    ringFrames: number,
    start: number,
    silent: number,
    from: number,
    to: number,
  ): void;

  /** Writes frames `from..to` of a window to `target` and on. */
  unpack(work: number, bins: number, target: number, from: number, to: number): void;

  /**
   * Runs steps `from..to` of a transform, where step `pass * tiles + tile` is one tile's worth of one pass.
   * All passes but the last work in place. The last writes its groups to `target`, a stride apart.
   */
  forward(work: number, bins: number, twiddles: number, target: number, stride: number, from: number, to: number): void;

  /** Undoes `forward` in place, but for a factor of `bins`. */
  inverse(work: number, bins: number, twiddles: number, from: number, to: number): void;

  /** `pack` and the first pass of `forward` in one, for a window in two unbroken halves. An `older` of 0 is silence. */
  packFirstPass(
    work: number,
    bins: number,
    twiddles: number,
    older: number,
    newer: number,
    from: number,
    to: number,
  ): void;

  /** The last pass of `inverse` and `unpack` in one, for the newer half of the window. `work` is then undefined. */
  unpackLastPass(work: number, bins: number, twiddles: number, target: number, from: number, to: number): void;

  /** sum = addend + gain x h, over `tiles` tiles. An `addend` of 0 is none. */
  multiply(sum: number, addend: number, x: number, h: number, gain: number, tiles: number): void;

  /**
   * One pass over the rows of `tiles` tiles that serves two blocks, because long impulses are bound by memory:
   *
   *   sum   = gain (x0 h0 + x1 h1 + ...)   this block
   *   ahead = gain (x0 h1 + x1 h2 + ...)   all of the next block that is known yet
   *
   * The record in rows.ts says where each of these lies.
   */
  multiplyRows(tiles: number): void;
}

/** Which set of kernels runs. */
export type Backend = 'simd' | 'scalar';

/** One memory, and the kernels that work in it. Its arrays are replaced when it grows, so never keep them. */
export interface Memory {
  readonly backend: Backend;
  readonly kernels: Kernels;
  readonly floats: Float32Array;
  readonly words: Int32Array;
}
