// Kernels that move real frames into and out of a window. Every count is a multiple of 16 frames.
import { bytes, GROUP, VECTOR } from './vector';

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
