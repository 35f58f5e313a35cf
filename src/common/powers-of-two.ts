/** The base-two logarithm of a power of two. */
export function log2(size: number): number {
  return 31 - Math.clz32(size);
}

/** The least power of two that is at least `size`. */
export function ceilPowerOfTwo(size: number): number {
  let power = 1;
  while (power < size) power *= 2;
  return power;
}

/** A power of two near `peak`, by which scaling is exact. */
export function powerOfTwoBelow(peak: number): number {
  return peak === 0 ? 1 : 2 ** Math.max(-1000, Math.floor(Math.log2(peak) - 1e-9));
}
