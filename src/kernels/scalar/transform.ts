// In JavaScript a load costs more than a multiply. So each value is read once, and `| 0` spares each index an overflow check.

import { log2 } from '../../common/powers-of-two.js';
import { binOffset, GROUP_FLOATS, TILE_BINS, TILE_FLOATS } from '../geometry.js';

/**
 * Radix-4 butterflies on the four lanes of four groups, which start at `from` and lie `gap` floats apart.
 * With a `step` of 1 the lanes share their twiddles, and with 4 each has its own.
 * Result k of lane n goes to `to + k * resultGap + n * laneGap`, which can transpose a tile on the way.
 */
type Butterflies = (
  floats: Float32Array,
  from: number,
  gap: number,
  w: number,
  step: number,
  to: number,
  resultGap: number,
  laneGap: number,
) => void;

const split: Butterflies = (f, from, gap, w, step, to, resultGap, laneGap) => {
  let w1Re = 0,
    w1Im = 0,
    w2Re = 0,
    w2Im = 0,
    w3Re = 0,
    w3Im = 0;
  for (let lane = 0; lane < 4; lane++) {
    if (lane === 0 || step > 1) {
      let at = (w + lane) | 0;
      w1Re = f[at];
      w1Im = f[(at + step) | 0];
      at = (at + 2 * step) | 0;
      w2Re = f[at];
      w2Im = f[(at + step) | 0];
      at = (at + 2 * step) | 0;
      w3Re = f[at];
      w3Im = f[(at + step) | 0];
    }
    let a = (from + lane) | 0,
      b = (a + gap) | 0,
      c = (b + gap) | 0,
      d = (c + gap) | 0;
    const aRe = f[a],
      aIm = f[(a + 4) | 0],
      bRe = f[b],
      bIm = f[(b + 4) | 0];
    const cRe = f[c],
      cIm = f[(c + 4) | 0],
      dRe = f[d],
      dIm = f[(d + 4) | 0];
    const b1Re = bRe * w1Re - bIm * w1Im,
      b1Im = bRe * w1Im + bIm * w1Re;
    const c2Re = cRe * w2Re - cIm * w2Im,
      c2Im = cRe * w2Im + cIm * w2Re;
    const d3Re = dRe * w3Re - dIm * w3Im,
      d3Im = dRe * w3Im + dIm * w3Re;
    a = to;
    b = (a + resultGap) | 0;
    c = (b + resultGap) | 0;
    d = (c + resultGap) | 0;
    f[a] = aRe + c2Re + (b1Re + d3Re);
    f[b] = aRe + c2Re - (b1Re + d3Re);
    f[c] = aRe - c2Re - (b1Im - d3Im);
    f[d] = aRe - c2Re + (b1Im - d3Im);
    f[(a + 4) | 0] = aIm + c2Im + (b1Im + d3Im);
    f[(b + 4) | 0] = aIm + c2Im - (b1Im + d3Im);
    f[(c + 4) | 0] = aIm - c2Im + (b1Re - d3Re);
    f[(d + 4) | 0] = aIm - c2Im - (b1Re - d3Re);
    to = (to + laneGap) | 0;
  }
};

const join: Butterflies = (f, from, gap, w, step, to, resultGap, laneGap) => {
  let w1Re = 0,
    w1Im = 0,
    w2Re = 0,
    w2Im = 0,
    w3Re = 0,
    w3Im = 0;
  for (let lane = 0; lane < 4; lane++) {
    if (lane === 0 || step > 1) {
      let at = (w + lane) | 0;
      w1Re = f[at];
      w1Im = f[(at + step) | 0];
      at = (at + 2 * step) | 0;
      w2Re = f[at];
      w2Im = f[(at + step) | 0];
      at = (at + 2 * step) | 0;
      w3Re = f[at];
      w3Im = f[(at + step) | 0];
    }
    let a = (from + lane) | 0,
      b = (a + gap) | 0,
      c = (b + gap) | 0,
      d = (c + gap) | 0;
    const aRe = f[a],
      aIm = f[(a + 4) | 0],
      bRe = f[b],
      bIm = f[(b + 4) | 0];
    const cRe = f[c],
      cIm = f[(c + 4) | 0],
      dRe = f[d],
      dIm = f[(d + 4) | 0];
    const b1Re = aRe - bRe + (cIm - dIm),
      b1Im = aIm - bIm + (dRe - cRe);
    const c2Re = aRe + bRe - (cRe + dRe),
      c2Im = aIm + bIm - (cIm + dIm);
    const d3Re = aRe - bRe - (cIm - dIm),
      d3Im = aIm - bIm - (dRe - cRe);
    a = to;
    b = (a + resultGap) | 0;
    c = (b + resultGap) | 0;
    d = (c + resultGap) | 0;
    f[a] = aRe + bRe + (cRe + dRe);
    f[b] = b1Re * w1Re + b1Im * w1Im;
    f[c] = c2Re * w2Re + c2Im * w2Im;
    f[d] = d3Re * w3Re + d3Im * w3Im;
    f[(a + 4) | 0] = aIm + bIm + (cIm + dIm);
    f[(b + 4) | 0] = b1Im * w1Re - b1Re * w1Im;
    f[(c + 4) | 0] = c2Im * w2Re - c2Re * w2Im;
    f[(d + 4) | 0] = d3Im * w3Re - d3Re * w3Im;
    to = (to + laneGap) | 0;
  }
};

/** A tile between its two passes lies in the first floats of the memory, which the heap never gives out. */
const SPARE_TILE = 0;

export function forward(
  f: Float32Array,
  work: number,
  bins: number,
  twiddles: number,
  target: number,
  stride: number,
  from: number,
  to: number,
): void {
  const tiles = (bins / TILE_BINS) | 0;
  const tileBits = log2(tiles);
  for (let step = from; step < to; step++) {
    const tile = step & (tiles - 1);
    const level = 2 * (step >> tileBits) - (tileBits & 1);
    if (level < 0) radix2Pass(f, work, bins, tile);
    else if (level < tileBits) {
      const section = tile >> (tileBits - level);
      const gap = GROUP_FLOATS << (tileBits - level);
      const at = work + 3 * section * gap + tile * GROUP_FLOATS;
      const w = twiddles + 2 * bins + ((1 << level) + section) * GROUP_FLOATS;
      split(f, at, gap, w, 1, at, gap, 1);
    } else {
      const at = target + 4 * tile * stride;
      const w = twiddles + tile * TILE_FLOATS;
      split(f, work + tile * TILE_FLOATS, GROUP_FLOATS, w + 24, 1, SPARE_TILE, 1, GROUP_FLOATS);
      split(f, SPARE_TILE, GROUP_FLOATS, w, 4, at, stride, 1);
    }
  }
}

export function inverse(f: Float32Array, work: number, bins: number, twiddles: number, from: number, to: number): void {
  const tiles = (bins / TILE_BINS) | 0;
  const tileBits = log2(tiles);
  for (let step = from; step < to; step++) {
    const tile = step & (tiles - 1);
    const sectionBits = 2 * (step >> tileBits);
    if (sectionBits > tileBits) inverseRadix2Pass(f, work, bins, tile);
    else if (sectionBits > 0) {
      const section = tile >> sectionBits;
      const gap = GROUP_FLOATS << sectionBits;
      const at = work + 3 * section * gap + tile * GROUP_FLOATS;
      const w = twiddles + 2 * bins + ((tiles >> sectionBits) + section) * GROUP_FLOATS;
      join(f, at, gap, w, 1, at, gap, 1);
    } else {
      const at = work + tile * TILE_FLOATS;
      const w = twiddles + tile * TILE_FLOATS;
      join(f, at, GROUP_FLOATS, w, 4, SPARE_TILE, 1, GROUP_FLOATS);
      join(f, SPARE_TILE, GROUP_FLOATS, w + 24, 1, at, GROUP_FLOATS, 1);
    }
  }
}

function radix2Pass(f: Float32Array, work: number, bins: number, tile: number): void {
  for (let bin = 8 * tile; bin < 8 * tile + 8; bin++) {
    const a = work + binOffset(bin),
      b = a + bins;
    const turnedRe = (f[b] - f[b + 4]) * Math.SQRT1_2;
    const turnedIm = (f[b] + f[b + 4]) * Math.SQRT1_2;
    f[b] = f[a] - turnedRe;
    f[b + 4] = f[a + 4] - turnedIm;
    f[a] += turnedRe;
    f[a + 4] += turnedIm;
  }
}

function inverseRadix2Pass(f: Float32Array, work: number, bins: number, tile: number): void {
  for (let bin = 8 * tile; bin < 8 * tile + 8; bin++) {
    const a = work + binOffset(bin),
      b = a + bins;
    const turnedRe = f[a] - f[b];
    const turnedIm = f[a + 4] - f[b + 4];
    f[a] += f[b];
    f[a + 4] += f[b + 4];
    f[b] = (turnedRe + turnedIm) * Math.SQRT1_2;
    f[b + 4] = (turnedIm - turnedRe) * Math.SQRT1_2;
  }
}
