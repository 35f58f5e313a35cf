// Scans of float32 samples. They read the bits as integers, four at a time, which is several times as fast as reading floats.

const INFINITY_BITS = 0x7f800000;
const SIZE_MASK = 0x7fffffff;

const bits = new Int32Array(1);
const float = new Float32Array(bits.buffer);

/** The bits of `count` float32 samples, which must start at a multiple of four bytes. */
export function wordsOf({ buffer, byteOffset }: ArrayBufferView, count: number): Int32Array {
  return new Int32Array(buffer, byteOffset, count);
}

/** Without their signs, floats are in the order of their bits, and NaN is above infinity. */
function largestBits(samples: Float32Array): number {
  const words = wordsOf(samples, samples.length);
  let largest = 0;
  let at = 0;
  for (; at + 3 < words.length; at += 4) {
    const a = words[at] & SIZE_MASK;
    const b = words[at + 1] & SIZE_MASK;
    const c = words[at + 2] & SIZE_MASK;
    const d = words[at + 3] & SIZE_MASK;
    // One test of a sign for all four, and it is seldom true.
    if (((largest - a) | (largest - b) | (largest - c) | (largest - d)) < 0) largest = Math.max(largest, a, b, c, d);
  }
  for (; at < words.length; at++) largest = Math.max(largest, words[at] & SIZE_MASK);
  return largest;
}

/** The largest magnitude, or NaN if there is one. */
export function peakOf(samples: Float32Array): number {
  bits[0] = largestBits(samples);
  return float[0];
}

export function areFinite(samples: Float32Array): boolean {
  return largestBits(samples) < INFINITY_BITS;
}

export function areEqual(a: Float32Array, b: Float32Array): boolean {
  if (a.length !== b.length) return false;
  const [x, y] = [wordsOf(a, a.length), wordsOf(b, b.length)];
  let at = 0;
  for (; at + 3 < x.length; at += 4) {
    if ((x[at] ^ y[at]) | (x[at + 1] ^ y[at + 1]) | (x[at + 2] ^ y[at + 2]) | (x[at + 3] ^ y[at + 3])) return false;
  }
  for (; at < x.length; at++) if (x[at] !== y[at]) return false;
  return true;
}
