import {
  bytes,
  column0,
  column1,
  column2,
  column3,
  GROUP,
  im,
  minus,
  plus,
  productIm,
  productRe,
  re,
  storeGroup,
  TILE,
  times,
} from './vector';

export function forward(
  work: usize,
  bins: usize,
  twiddles: usize,
  target: usize,
  stride: usize,
  from: usize,
  to: usize,
): void {
  const tiles = bins >> 4;
  const tileBits = ctz(tiles);
  while (from < to) {
    const first = from & (tiles - 1);
    const end = min(tiles, first + to - from);
    // Before this pass the transform has 2^level sections.
    const level = <isize>(((from >> tileBits) << 1) - (tileBits & 1));
    if (level < 0) radix2Pass(bytes(work), bytes(bins), first, end);
    else if (<usize>level < tileBits)
      radix4Pass(bytes(work), bytes(twiddles + 2 * bins) + (GROUP << level), tileBits - level, first, end);
    else finishTiles(bytes(work), bytes(twiddles), bytes(target), bytes(stride), first, end);
    from += end - first;
  }
}

function radix2Pass(work: usize, half: usize, from: usize, to: usize): void {
  for (let a = work + from * 2 * GROUP, end = work + to * 2 * GROUP; a !== end; a += GROUP) {
    splitPair(a, half, re(a), im(a), re(a + half), im(a + half));
  }
}

/** Stores a radix-2 butterfly. Its one twiddle is an eighth of a turn. */
export function splitPair(at: usize, gap: usize, aRe: v128, aIm: v128, bRe: v128, bIm: v128): void {
  const scale = f32x4.splat(<f32>Math.SQRT1_2);
  const turnedRe = times(minus(bRe, bIm), scale);
  const turnedIm = times(plus(bRe, bIm), scale);
  storeGroup(at, plus(aRe, turnedRe), plus(aIm, turnedIm));
  storeGroup(at + gap, minus(aRe, turnedRe), minus(aIm, turnedIm));
}

/** A radix-4 pass, over sections of 2^sectionBits butterflies that share their twiddles. */
function radix4Pass(work: usize, twiddles: usize, sectionBits: usize, from: usize, to: usize): void {
  const gap = GROUP << sectionBits;
  while (from < to) {
    const section = from >> sectionBits;
    const stop = min((section + 1) << sectionBits, to);
    const w = twiddles + section * GROUP;
    const w1Re = v128.load32_splat(w),
      w1Im = v128.load32_splat(w, 4);
    const w2Re = v128.load32_splat(w, 8),
      w2Im = v128.load32_splat(w, 12);
    const w3Re = v128.load32_splat(w, 16),
      w3Im = v128.load32_splat(w, 20);
    const base = work + section * 3 * gap;
    for (let a = base + from * GROUP, end = base + stop * GROUP; a !== end; a += GROUP) {
      const b = a + gap,
        c = b + gap,
        d = c + gap;
      const bRe = re(b),
        bIm = im(b);
      const b1Re = productRe(bRe, bIm, w1Re, w1Im),
        b1Im = productIm(bRe, bIm, w1Re, w1Im);
      const dRe = re(d),
        dIm = im(d);
      const d3Re = productRe(dRe, dIm, w3Re, w3Im),
        d3Im = productIm(dRe, dIm, w3Re, w3Im);
      const cRe = re(c),
        cIm = im(c);
      const c2Re = productRe(cRe, cIm, w2Re, w2Im),
        c2Im = productIm(cRe, cIm, w2Re, w2Im);
      butterfly(a, gap, re(a), im(a), b1Re, b1Im, c2Re, c2Im, d3Re, d3Im);
    }
    from = stop;
  }
}

/** Stores the four-point transform of values that already have their twiddles. */
export function butterfly(
  at: usize,
  gap: usize,
  aRe: v128,
  aIm: v128,
  bRe: v128,
  bIm: v128,
  cRe: v128,
  cIm: v128,
  dRe: v128,
  dIm: v128,
): void {
  const evenRe = plus(aRe, cRe),
    evenIm = plus(aIm, cIm),
    oddRe = plus(bRe, dRe),
    oddIm = plus(bIm, dIm);
  storeGroup(at, plus(evenRe, oddRe), plus(evenIm, oddIm));
  storeGroup(at + gap, minus(evenRe, oddRe), minus(evenIm, oddIm));
  const acRe = minus(aRe, cRe),
    acIm = minus(aIm, cIm),
    bdRe = minus(bRe, dRe),
    bdIm = minus(bIm, dIm);
  storeGroup(at + gap + gap, minus(acRe, bdIm), plus(acIm, bdRe));
  storeGroup(at + gap + gap + gap, plus(acRe, bdIm), minus(acIm, bdRe));
}

/** The last two radix-4 passes, in registers: across a tile's groups, then, transposed, across their lanes. */
function finishTiles(work: usize, twiddles: usize, target: usize, stride: usize, from: usize, to: usize): void {
  for (let tile = from; tile < to; tile++) {
    const at = work + tile * TILE;
    const w = twiddles + tile * TILE;
    let xRe = v128.load(at, 32),
      xIm = v128.load(at, 48),
      wRe = v128.load32_splat(w, 96),
      wIm = v128.load32_splat(w, 100);
    let bRe = productRe(xRe, xIm, wRe, wIm),
      bIm = productIm(xRe, xIm, wRe, wIm);
    xRe = v128.load(at, 96);
    xIm = v128.load(at, 112);
    wRe = v128.load32_splat(w, 112);
    wIm = v128.load32_splat(w, 116);
    let dRe = productRe(xRe, xIm, wRe, wIm),
      dIm = productIm(xRe, xIm, wRe, wIm);
    xRe = v128.load(at, 64);
    xIm = v128.load(at, 80);
    wRe = v128.load32_splat(w, 104);
    wIm = v128.load32_splat(w, 108);
    let cRe = productRe(xRe, xIm, wRe, wIm),
      cIm = productIm(xRe, xIm, wRe, wIm);
    const aRe = re(at),
      aIm = im(at);

    const evenRe = plus(aRe, cRe),
      evenIm = plus(aIm, cIm),
      oddRe = plus(bRe, dRe),
      oddIm = plus(bIm, dIm);
    const acRe = minus(aRe, cRe),
      acIm = minus(aIm, cIm),
      bdRe = minus(bRe, dRe),
      bdIm = minus(bIm, dIm);
    const re0 = plus(evenRe, oddRe),
      re1 = minus(evenRe, oddRe),
      re2 = minus(acRe, bdIm),
      re3 = plus(acRe, bdIm);
    const im0 = plus(evenIm, oddIm),
      im1 = minus(evenIm, oddIm),
      im2 = plus(acIm, bdRe),
      im3 = minus(acIm, bdRe);

    xRe = column1(re0, re1, re2, re3);
    xIm = column1(im0, im1, im2, im3);
    wRe = v128.load(w);
    wIm = v128.load(w, 16);
    bRe = productRe(xRe, xIm, wRe, wIm);
    bIm = productIm(xRe, xIm, wRe, wIm);
    xRe = column2(re0, re1, re2, re3);
    xIm = column2(im0, im1, im2, im3);
    wRe = v128.load(w, 32);
    wIm = v128.load(w, 48);
    cRe = productRe(xRe, xIm, wRe, wIm);
    cIm = productIm(xRe, xIm, wRe, wIm);
    xRe = column3(re0, re1, re2, re3);
    xIm = column3(im0, im1, im2, im3);
    wRe = v128.load(w, 64);
    wIm = v128.load(w, 80);
    dRe = productRe(xRe, xIm, wRe, wIm);
    dIm = productIm(xRe, xIm, wRe, wIm);
    butterfly(
      target + 4 * tile * stride,
      stride,
      column0(re0, re1, re2, re3),
      column0(im0, im1, im2, im3),
      bRe,
      bIm,
      cRe,
      cIm,
      dRe,
      dIm,
    );
  }
}
