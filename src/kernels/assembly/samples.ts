// Kernels for plain runs of samples.
import { bytes, plus, times, timesPlus, VECTOR } from './vector';

/** As in ../geometry.ts. */
const RAMP_UNIT = <f64>(1 << 28);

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

export function copy(target: usize, source: usize, frames: usize): void {
  let to = bytes(target);
  let from = bytes(source);
  for (const end = to + bytes(frames & ~7); to !== end; to += 2 * VECTOR, from += 2 * VECTOR) {
    v128.store(to, v128.load(from));
    v128.store(to, v128.load(from, 16), 16);
  }
  for (const end = bytes(target + frames); to !== end; to += 4, from += 4) store<f32>(to, load<f32>(from));
}

export function mix(target: usize, source: usize, gain: usize, frames: usize, adding: i32): void {
  const factor = v128.load32_splat(bytes(gain));
  let to = bytes(target);
  let from = bytes(source);
  for (const end = to + bytes(frames & ~7); to !== end; to += 2 * VECTOR, from += 2 * VECTOR) {
    if (adding) {
      v128.store(to, timesPlus(v128.load(from), factor, v128.load(to)));
      v128.store(to, timesPlus(v128.load(from, 16), factor, v128.load(to, 16)), 16);
    } else {
      v128.store(to, times(v128.load(from), factor));
      v128.store(to, times(v128.load(from, 16), factor), 16);
    }
  }
  for (const end = bytes(target + frames); to !== end; to += 4, from += 4) {
    store<f32>(to, load<f32>(from) * load<f32>(bytes(gain)) + (adding ? load<f32>(to) : 0));
  }
}

export function scale(target: usize, source: usize, gains: usize, channels: usize, frames: usize, adding: bool): void {
  let to = bytes(target);
  let from = bytes(source);
  for (let channel: usize = 0; channel < channels; channel++) {
    for (let gain = bytes(gains); gain !== bytes(gains + frames); gain += VECTOR, from += VECTOR, to += VECTOR) {
      const scaled = times(v128.load(from), v128.load(gain));
      v128.store(to, adding ? plus(v128.load(to), scaled) : scaled);
    }
  }
}

export function ramp(target: usize, frames: i32, start: i32, end: i32, elapsed: i32, length: i32): i32 {
  const slope = <f64>(end - start) / <f64>max(1, length);
  const left = length - elapsed;
  const resting = f32x4.splat(<f32>(<f64>end / RAMP_UNIT));
  // Whole vectors at rest, from the end backwards. Then the other frames, one at a time.
  let moving = frames;
  for (; moving - 4 >= max(0, left); moving -= 4) v128.store(bytes(target + moving - 4), resting);
  for (let frame = 0; frame < moving; frame++) {
    store<f32>(bytes(target + frame), <f32>((<f64>end - slope * <f64>max(0, left - frame)) / RAMP_UNIT));
  }
  return <i32>(<f64>end - slope * <f64>left);
}
