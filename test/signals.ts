// Test signals and the oracle: direct convolution in float64. Shared by unit tests, browser tests and the benchmark.

/** A seeded source of numbers in [0, 1): a Weyl sequence through an integer hash. */
export function seededRandom(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x2c1b3c6d);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

/** White noise between -level and level. */
export function noise(frames: number, seed: number, level = 1): Float32Array<ArrayBuffer> {
  const random = seededRandom(seed);
  return new Float32Array(frames).map(() => level * (2 * random() - 1));
}

/** A unit impulse at frame `at`. */
export function unitImpulse(at: number, frames = at + 1, level = 1): Float32Array<ArrayBuffer> {
  const samples = new Float32Array(frames);
  samples[at] = level;
  return samples;
}

/** One frame of x convolved with h. */
export function directAt(x: ArrayLike<number>, h: ArrayLike<number>, frame: number): number {
  let sum = 0;
  const last = Math.min(frame, h.length - 1);
  for (let tap = Math.max(0, frame - x.length + 1); tap <= last; tap++) sum += h[tap] * x[frame - tap];
  return sum;
}

/** The first `frames` frames of x convolved with h. */
export function direct(x: ArrayLike<number>, h: ArrayLike<number>, frames = x.length + h.length - 1): Float64Array {
  return new Float64Array(frames).map((_, frame) => directAt(x, h, frame));
}

/** The level of the difference, in dB relative to the level of `expected`. NaN, which passes no test, if either has one. */
export function errorDb(actual: ArrayLike<number>, expected: ArrayLike<number>): number {
  if (actual.length !== expected.length) throw new Error(`Got ${actual.length} frames, not ${expected.length}.`);
  let error = 0;
  let signal = 0;
  for (let frame = 0; frame < expected.length; frame++) {
    error += (actual[frame] - expected[frame]) ** 2;
    signal += expected[frame] ** 2;
  }
  return error === 0 ? -Infinity : 10 * Math.log10(error / signal);
}

/** Up to about `count` frames from 0 to `frames`: the first and last few, and the rest at an odd stride. */
export function sampledFrames(frames: number, count: number): number[] {
  const stride = Math.ceil(frames / count) | 1;
  const picked: number[] = [];
  for (let frame = 0; frame < frames; frame += frame < 8 || frame + stride >= frames - 8 ? 1 + (stride >> 4) : stride)
    picked.push(frame);
  return picked;
}

/** One path of a matrix, as the oracle takes it. */
export interface Path {
  x: ArrayLike<number>;
  h: ArrayLike<number>;
  gain?: number;
}

/** `errorDb` of an output against the sum of its paths, delayed by `latency`, at sampled frames. */
export function sampledErrorDb(actual: ArrayLike<number>, paths: Path[], latency = 0, count = 400): number {
  const frames = sampledFrames(actual.length - latency, count);
  return errorDb(
    frames.map((frame) => actual[frame + latency]),
    frames.map((frame) => paths.reduce((sum, { x, h, gain = 1 }) => sum + gain * directAt(x, h, frame), 0)),
  );
}

/** The largest magnitude, or NaN if there is one. */
export function peak(samples: ArrayLike<number>): number {
  let largest = 0;
  for (let frame = 0; frame < samples.length; frame++) largest = Math.max(largest, Math.abs(samples[frame]));
  return largest;
}

/** The largest change from one frame to the next. */
export function largestStep(samples: Float32Array): number {
  return peak(samples.subarray(1).map((sample, frame) => sample - samples[frame]));
}
