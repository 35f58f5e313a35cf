// The first and last passes of a stage whose hop is half its window, fused with the packing and unpacking.
import { butterfly, splitPair } from './forward';
import { bytes, GROUP, im, minus, plus, productIm, productRe, quotientIm, re, times, VECTOR } from './vector';

function hasRadix2(bins: usize): bool {
  return (ctz(bins) & 1) !== 0;
}

/** The twiddles of a pass with one section. */
function outerTwiddles(twiddles: usize, bins: usize): usize {
  return bytes(twiddles + 2 * bins) + GROUP;
}

export function packFirstPass(
  work: usize,
  bins: usize,
  twiddles: usize,
  older: usize,
  newer: usize,
  from: usize,
  to: usize,
): void {
  const hasOlder = i32x4.splat(older !== 0 ? -1 : 0);
  const real = bytes(older !== 0 ? older : newer);
  const imaginary = bytes(newer);
  if (hasRadix2(bins)) {
    const half = bytes(bins >> 1);
    for (let at = from * 2 * VECTOR, end = to * 2 * VECTOR; at !== end; at += VECTOR) {
      const aRe = v128.and(v128.load(real + at), hasOlder);
      const bRe = v128.and(v128.load(real + at + half), hasOlder);
      splitPair(bytes(work) + 2 * at, 2 * half, aRe, v128.load(imaginary + at), bRe, v128.load(imaginary + at + half));
    }
    return;
  }
  const gap = bytes(bins >> 2);
  const w = outerTwiddles(twiddles, bins);
  for (let at = from * VECTOR, end = to * VECTOR; at !== end; at += VECTOR) {
    const x = real + at;
    const y = imaginary + at;
    butterfly(
      bytes(work) + 2 * at,
      2 * gap,
      v128.and(v128.load(x), hasOlder),
      v128.load(y),
      turnedRe(x + gap, y + gap, hasOlder, w),
      turnedIm(x + gap, y + gap, hasOlder, w),
      turnedRe(x + 2 * gap, y + 2 * gap, hasOlder, w + 8),
      turnedIm(x + 2 * gap, y + 2 * gap, hasOlder, w + 8),
      turnedRe(x + 3 * gap, y + 3 * gap, hasOlder, w + 16),
      turnedIm(x + 3 * gap, y + 3 * gap, hasOlder, w + 16),
    );
  }
}

function turnedRe(real: usize, imaginary: usize, mask: v128, w: usize): v128 {
  return productRe(
    v128.and(v128.load(real), mask),
    v128.load(imaginary),
    v128.load32_splat(w),
    v128.load32_splat(w, 4),
  );
}

function turnedIm(real: usize, imaginary: usize, mask: v128, w: usize): v128 {
  return productIm(
    v128.and(v128.load(real), mask),
    v128.load(imaginary),
    v128.load32_splat(w),
    v128.load32_splat(w, 4),
  );
}

/** Only the imaginary parts are worked out, as overlap-save drops the real ones. */
export function unpackLastPass(work: usize, bins: usize, twiddles: usize, target: usize, from: usize, to: usize): void {
  if (hasRadix2(bins)) {
    const half = bytes(bins >> 1);
    const scale = f32x4.splat(<f32>Math.SQRT1_2);
    for (let at = from * 2 * VECTOR, end = to * 2 * VECTOR; at !== end; at += VECTOR) {
      const a = bytes(work) + 2 * at;
      const aIm = im(a);
      const bIm = im(a + 2 * half);
      const turned = minus(minus(aIm, bIm), minus(re(a), re(a + 2 * half)));
      v128.store(bytes(target) + at, plus(aIm, bIm));
      v128.store(bytes(target) + at + half, times(turned, scale));
    }
    return;
  }
  const gap = bytes(bins >> 2);
  const w = outerTwiddles(twiddles, bins);
  for (let at = from * VECTOR, end = to * VECTOR; at !== end; at += VECTOR) {
    const a = bytes(work) + 2 * at,
      b = a + 2 * gap,
      c = b + 2 * gap,
      d = c + 2 * gap;
    const aRe = re(a),
      aIm = im(a),
      bRe = re(b),
      bIm = im(b),
      cRe = re(c),
      cIm = im(c),
      dRe = re(d),
      dIm = im(d);
    const evenIm = plus(aIm, bIm),
      acIm = plus(cIm, dIm);
    const oddRe = minus(aRe, bRe),
      oddIm = minus(aIm, bIm),
      bdRe = minus(cIm, dIm),
      bdIm = minus(dRe, cRe);
    const y = bytes(target) + at;
    v128.store(y, plus(evenIm, acIm));
    storeUnturned(y + 2 * gap, minus(plus(aRe, bRe), plus(cRe, dRe)), minus(evenIm, acIm), w + 8);
    storeUnturned(y + gap, plus(oddRe, bdRe), plus(oddIm, bdIm), w);
    storeUnturned(y + 3 * gap, minus(oddRe, bdRe), minus(oddIm, bdIm), w + 16);
  }
}

function storeUnturned(target: usize, xRe: v128, xIm: v128, w: usize): void {
  v128.store(target, quotientIm(xRe, xIm, v128.load32_splat(w), v128.load32_splat(w, 4)));
}
