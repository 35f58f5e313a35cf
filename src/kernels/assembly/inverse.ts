// The passes of forward.ts, undone in reverse order.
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
  quotientIm,
  quotientRe,
  re,
  storeGroup,
  TILE,
  times,
} from './vector';

export function inverse(work: usize, bins: usize, twiddles: usize, from: usize, to: usize): void {
  const tiles = bins >> 4;
  const tileBits = ctz(tiles);
  while (from < to) {
    const first = from & (tiles - 1);
    const end = min(tiles, first + to - from);
    const sectionBits = (from >> tileBits) << 1;
    if (sectionBits === 0) startTiles(bytes(work), bytes(twiddles), first, end);
    else if (sectionBits > tileBits) inverseRadix2Pass(bytes(work), bytes(bins), first, end);
    else
      inverseRadix4Pass(
        bytes(work),
        bytes(twiddles + 2 * bins) + (GROUP << (tileBits - sectionBits)),
        sectionBits,
        first,
        end,
      );
    from += end - first;
  }
}

function inverseRadix2Pass(work: usize, half: usize, from: usize, to: usize): void {
  const scale = f32x4.splat(<f32>Math.SQRT1_2);
  for (let a = work + from * 2 * GROUP, end = work + to * 2 * GROUP; a !== end; a += GROUP) {
    const b = a + half;
    const aRe = re(a),
      aIm = im(a),
      bRe = re(b),
      bIm = im(b);
    const turnedRe = minus(aRe, bRe),
      turnedIm = minus(aIm, bIm);
    storeGroup(a, plus(aRe, bRe), plus(aIm, bIm));
    storeGroup(b, times(plus(turnedRe, turnedIm), scale), times(minus(turnedIm, turnedRe), scale));
  }
}

function inverseRadix4Pass(work: usize, twiddles: usize, sectionBits: usize, from: usize, to: usize): void {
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
      const aRe = re(a),
        aIm = im(a),
        bRe = re(b),
        bIm = im(b);
      const evenRe = plus(aRe, bRe),
        evenIm = plus(aIm, bIm),
        oddRe = minus(aRe, bRe),
        oddIm = minus(aIm, bIm);
      const cRe = re(c),
        cIm = im(c),
        dRe = re(d),
        dIm = im(d);
      const acRe = plus(cRe, dRe),
        acIm = plus(cIm, dIm),
        bdRe = minus(cIm, dIm),
        bdIm = minus(dRe, cRe);
      storeGroup(a, plus(evenRe, acRe), plus(evenIm, acIm));
      storeQuotient(c, minus(evenRe, acRe), minus(evenIm, acIm), w2Re, w2Im);
      storeQuotient(b, plus(oddRe, bdRe), plus(oddIm, bdIm), w1Re, w1Im);
      storeQuotient(d, minus(oddRe, bdRe), minus(oddIm, bdIm), w3Re, w3Im);
    }
    from = stop;
  }
}

function storeQuotient(group: usize, xRe: v128, xIm: v128, wRe: v128, wIm: v128): void {
  storeGroup(group, quotientRe(xRe, xIm, wRe, wIm), quotientIm(xRe, xIm, wRe, wIm));
}

function startTiles(work: usize, twiddles: usize, from: usize, to: usize): void {
  for (let tile = from; tile < to; tile++) {
    const at = work + tile * TILE;
    const w = twiddles + tile * TILE;
    let aRe = v128.load(at),
      aIm = v128.load(at, 16),
      bRe = v128.load(at, 32),
      bIm = v128.load(at, 48);
    let cRe = v128.load(at, 64),
      cIm = v128.load(at, 80),
      dRe = v128.load(at, 96),
      dIm = v128.load(at, 112);
    let evenRe = plus(aRe, bRe),
      evenIm = plus(aIm, bIm),
      oddRe = minus(aRe, bRe),
      oddIm = minus(aIm, bIm);
    let acRe = plus(cRe, dRe),
      acIm = plus(cIm, dIm),
      bdRe = minus(cIm, dIm),
      bdIm = minus(dRe, cRe);

    const re0 = plus(evenRe, acRe),
      im0 = plus(evenIm, acIm);
    let xRe = minus(evenRe, acRe),
      xIm = minus(evenIm, acIm),
      wRe = v128.load(w, 32),
      wIm = v128.load(w, 48);
    const re2 = quotientRe(xRe, xIm, wRe, wIm),
      im2 = quotientIm(xRe, xIm, wRe, wIm);
    xRe = plus(oddRe, bdRe);
    xIm = plus(oddIm, bdIm);
    wRe = v128.load(w);
    wIm = v128.load(w, 16);
    const re1 = quotientRe(xRe, xIm, wRe, wIm),
      im1 = quotientIm(xRe, xIm, wRe, wIm);
    xRe = minus(oddRe, bdRe);
    xIm = minus(oddIm, bdIm);
    wRe = v128.load(w, 64);
    wIm = v128.load(w, 80);
    const re3 = quotientRe(xRe, xIm, wRe, wIm),
      im3 = quotientIm(xRe, xIm, wRe, wIm);

    aRe = column0(re0, re1, re2, re3);
    bRe = column1(re0, re1, re2, re3);
    cRe = column2(re0, re1, re2, re3);
    dRe = column3(re0, re1, re2, re3);
    aIm = column0(im0, im1, im2, im3);
    bIm = column1(im0, im1, im2, im3);
    cIm = column2(im0, im1, im2, im3);
    dIm = column3(im0, im1, im2, im3);
    evenRe = plus(aRe, bRe);
    evenIm = plus(aIm, bIm);
    oddRe = minus(aRe, bRe);
    oddIm = minus(aIm, bIm);
    acRe = plus(cRe, dRe);
    acIm = plus(cIm, dIm);
    bdRe = minus(cIm, dIm);
    bdIm = minus(dRe, cRe);
    storeGroup(at, plus(evenRe, acRe), plus(evenIm, acIm));
    storeQuotient(
      at + 2 * GROUP,
      minus(evenRe, acRe),
      minus(evenIm, acIm),
      v128.load32_splat(w, 104),
      v128.load32_splat(w, 108),
    );
    storeQuotient(
      at + GROUP,
      plus(oddRe, bdRe),
      plus(oddIm, bdIm),
      v128.load32_splat(w, 96),
      v128.load32_splat(w, 100),
    );
    storeQuotient(
      at + 3 * GROUP,
      minus(oddRe, bdRe),
      minus(oddIm, bdIm),
      v128.load32_splat(w, 112),
      v128.load32_splat(w, 116),
    );
  }
}
