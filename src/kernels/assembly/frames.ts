// Kernels that move real frames. Every count is a multiple of 16 frames.
import { bytes, GROUP, plus, VECTOR } from './vector';

/** The bit patterns of SMALLEST_SAMPLE and LARGEST_SAMPLE in ../geometry.ts. */
const SMALLEST_BITS: i32 = (127 - 60) << 23;
const LARGEST_BITS: i32 = (127 + 32) << 23;

export function sanitize(at: usize, count: usize): bool {
  const magnitudeMask = i32x4.splat(0x7fffffff);
  // Adding this puts the smallest magnitude at the least integer, so that one comparison checks both ends.
  const shift = i32x4.splat(i32.MIN_VALUE - SMALLEST_BITS);
  const tooLarge = i32x4.splat(i32.MIN_VALUE + (LARGEST_BITS - SMALLEST_BITS) + 1);
  let anyKept = i32x4.splat(0);
  for (let p = bytes(at), end = bytes(at + count); p !== end; p += VECTOR) {
    const samples = v128.load(p);
    // Compared as integers, NaN is larger than infinity and a denormal costs nothing.
    const magnitude = v128.and(samples, magnitudeMask);
    const kept = i32x4.gt_s(tooLarge, i32x4.add(magnitude, shift));
    v128.store(p, v128.and(samples, kept));
    anyKept = v128.or(anyKept, kept);
  }
  return v128.any_true(anyKept);
}

/** Copies whole runs of four vectors, which lie `targetStep` and `sourceStep` apart. */
function move(target: usize, targetStep: usize, source: usize, sourceStep: usize, frames: usize): void {
  for (let left = frames; left !== 0; left -= 16) {
    v128.store(target, v128.load(source));
    v128.store(target + targetStep, v128.load(source + sourceStep));
    v128.store(target + 2 * targetStep, v128.load(source + 2 * sourceStep));
    v128.store(target + 3 * targetStep, v128.load(source + 3 * sourceStep));
    target += 4 * targetStep;
    source += 4 * sourceStep;
  }
}

export function copy(
  target: usize,
  targetStride: usize,
  source: usize,
  sourceStride: usize,
  channels: usize,
  frames: usize,
): void {
  for (let channel: usize = 0; channel < channels; channel++) {
    move(bytes(target + channel * targetStride), VECTOR, bytes(source + channel * sourceStride), VECTOR, frames);
  }
}

export function add(
  target: usize,
  targetStride: usize,
  source: usize,
  sourceStride: usize,
  channels: usize,
  frames: usize,
): void {
  for (let channel: usize = 0; channel < channels; channel++) {
    let from = bytes(source + channel * sourceStride);
    let to = bytes(target + channel * targetStride);
    for (const end = to + bytes(frames); to !== end; to += 4 * VECTOR, from += 4 * VECTOR) {
      v128.store(to, plus(v128.load(to), v128.load(from)));
      v128.store(to, plus(v128.load(to, 16), v128.load(from, 16)), 16);
      v128.store(to, plus(v128.load(to, 32), v128.load(from, 32)), 32);
      v128.store(to, plus(v128.load(to, 48), v128.load(from, 48)), 48);
    }
  }
}

function frameAddress(work: usize, bins: usize, frame: usize): usize {
  return frame < bins ? bytes(work + 2 * frame) : bytes(work + 2 * (frame - bins)) + VECTOR;
}

/** The end of the run from `frame` that stays within one half of the window. */
function halfEnd(bins: usize, frame: usize, to: usize): usize {
  return frame < bins ? min(bins, to) : to;
}

export function pack(
  work: usize,
  bins: usize,
  ring: usize,
  ringFrames: usize,
  start: usize,
  silent: usize,
  from: usize,
  to: usize,
): void {
  for (; from < min(silent, to); from += 4) v128.store(frameAddress(work, bins, from), f32x4.splat(0));
  while (from < to) {
    const position = start + from < ringFrames ? start + from : start + from - ringFrames;
    const frames = min(halfEnd(bins, from, to) - from, ringFrames - position);
    move(frameAddress(work, bins, from), GROUP, bytes(ring + position), VECTOR, frames);
    from += frames;
  }
}

export function unpack(work: usize, bins: usize, target: usize, from: usize, to: usize): void {
  while (from < to) {
    const frames = halfEnd(bins, from, to) - from;
    move(bytes(target), VECTOR, frameAddress(work, bins, from), GROUP, frames);
    target += frames;
    from += frames;
  }
}
