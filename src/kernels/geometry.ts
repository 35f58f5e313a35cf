// The sizes and places that kernels and their callers agree on. kernels.ts draws the layout.
import { log2 } from '../common/powers-of-two.js';

export const GROUP_FLOATS = 8;
export const TILE_BINS = 16;
export const TILE_FLOATS = 32;

/** Samples outside this range count as zero. Inside it, no product overflows or becomes a slow denormal. */
export const SMALLEST_SAMPLE = 2 ** -60;
export const LARGEST_SAMPLE = 2 ** 32;

/** A gain of 1 for the `ramp` kernel. JavaScript that is not compiled yet would allocate for every fraction. */
export const RAMP_UNIT = 1 << 28;

/** A transform has a radix-2 pass if its size needs one, radix-4 passes, and a radix-16 pass within each tile. */
export function passCount(bins: number): number {
  return (log2(bins) - 1) >> 1;
}

/** The radix of the first pass of a transform of 32 bins or more. */
export function outerRadix(bins: number): number {
  return log2(bins) % 2 === 1 ? 2 : 4;
}

/** Where the real part of a bin lies. The imaginary part is four floats on. */
export function binOffset(bin: number): number {
  return ((bin << 1) - (bin & 3)) | 0;
}

/** Where a frame of a window lies. */
export function frameOffset(frame: number, bins: number): number {
  return frame < bins ? binOffset(frame) : binOffset(frame - bins) + 4;
}

/**
 * A radix-4 butterfly needs w, w^2 and w^3, as real and imaginary parts. The table holds:
 *
 *   for each tile       six vectors for its four last butterflies, then six floats for its first, padded to a tile
 *   for each section    six floats, padded to a group, at index `sections + section` for a pass with that many
 */
export function twiddleFloats(bins: number): number {
  return 2 * bins + Math.max(TILE_FLOATS, bins / 4);
}
