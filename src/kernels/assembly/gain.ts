import { bytes, plus, times, VECTOR } from './vector';

/** As in ../geometry.ts. */
const RAMP_UNIT = <f64>(1 << 28);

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
  for (let frame = 0; frame < frames; frame += 4) v128.store(bytes(target + frame), resting);
  for (let frame = 0; frame < min(left, frames); frame++) {
    store<f32>(bytes(target + frame), <f32>((<f64>end - slope * <f64>(left - frame)) / RAMP_UNIT));
  }
  return <i32>(<f64>end - slope * <f64>left);
}
