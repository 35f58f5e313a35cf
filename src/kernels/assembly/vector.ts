// Sizes here are in bytes.
export const VECTOR: usize = 16;
export const GROUP: usize = 32;
export const TILE: usize = 128;

/** Turns an address or a count of floats into bytes. */
export function bytes(floats: usize): usize {
  return floats << 2;
}

export function plus(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function minus(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

export function times(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

/** a b + c. The build with relaxed SIMD does it in one instruction. */
export function timesPlus(a: v128, b: v128, c: v128): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? f32x4.relaxed_madd(a, b, c) : plus(times(a, b), c);
}

/** c - a b, likewise. */
export function minusTimes(c: v128, a: v128, b: v128): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? f32x4.relaxed_nmadd(a, b, c) : minus(c, times(a, b));
}

/** The real parts of a group. */
export function re(group: usize): v128 {
  return v128.load(group);
}

/** The imaginary parts of a group. */
export function im(group: usize): v128 {
  return v128.load(group, 16);
}

export function storeGroup(group: usize, real: v128, imaginary: v128): void {
  v128.store(group, real);
  v128.store(group, imaginary, 16);
}

/** The two parts of a b. */
export function productRe(aRe: v128, aIm: v128, bRe: v128, bIm: v128): v128 {
  return minusTimes(times(aRe, bRe), aIm, bIm);
}

export function productIm(aRe: v128, aIm: v128, bRe: v128, bIm: v128): v128 {
  return timesPlus(aRe, bIm, times(aIm, bRe));
}

/** The two parts of a / w, where |w| = 1. */
export function quotientRe(aRe: v128, aIm: v128, wRe: v128, wIm: v128): v128 {
  return timesPlus(aRe, wRe, times(aIm, wIm));
}

export function quotientIm(aRe: v128, aIm: v128, wRe: v128, wIm: v128): v128 {
  return minusTimes(times(aIm, wRe), aRe, wIm);
}

/** Column 0 to 3 of the matrix with rows a, b, c, d. The compiler shares the inner shuffles among the four. */
export function column0(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.shuffle(f32x4.shuffle(a, b, 0, 4, 1, 5), f32x4.shuffle(c, d, 0, 4, 1, 5), 0, 1, 4, 5);
}

export function column1(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.shuffle(f32x4.shuffle(a, b, 0, 4, 1, 5), f32x4.shuffle(c, d, 0, 4, 1, 5), 2, 3, 6, 7);
}

export function column2(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.shuffle(f32x4.shuffle(a, b, 2, 6, 3, 7), f32x4.shuffle(c, d, 2, 6, 3, 7), 0, 1, 4, 5);
}

export function column3(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.shuffle(f32x4.shuffle(a, b, 2, 6, 3, 7), f32x4.shuffle(c, d, 2, 6, 3, 7), 2, 3, 6, 7);
}
