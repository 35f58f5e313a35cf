import { binOffset, GROUP_FLOATS, log2, TILE_BINS, TILE_FLOATS } from '../geometry.js';

/** One radix-4 butterfly on four bins `gap` floats apart, with twiddles `step` floats apart. */
type Butterfly = (floats: Float32Array, at: number, gap: number, w: number, step: number) => void;

const split: Butterfly = (f, a, gap, w, step) => {
  const b = a + gap,
    c = b + gap,
    d = c + gap;
  const bRe = f[b] * f[w] - f[b + 4] * f[w + step];
  const bIm = f[b] * f[w + step] + f[b + 4] * f[w];
  const cRe = f[c] * f[w + 2 * step] - f[c + 4] * f[w + 3 * step];
  const cIm = f[c] * f[w + 3 * step] + f[c + 4] * f[w + 2 * step];
  const dRe = f[d] * f[w + 4 * step] - f[d + 4] * f[w + 5 * step];
  const dIm = f[d] * f[w + 5 * step] + f[d + 4] * f[w + 4 * step];
  const aRe = f[a],
    aIm = f[a + 4];
  f[a] = aRe + cRe + (bRe + dRe);
  f[a + 4] = aIm + cIm + (bIm + dIm);
  f[b] = aRe + cRe - (bRe + dRe);
  f[b + 4] = aIm + cIm - (bIm + dIm);
  f[c] = aRe - cRe - (bIm - dIm);
  f[c + 4] = aIm - cIm + (bRe - dRe);
  f[d] = aRe - cRe + (bIm - dIm);
  f[d + 4] = aIm - cIm - (bRe - dRe);
};

const join: Butterfly = (f, a, gap, w, step) => {
  const b = a + gap,
    c = b + gap,
    d = c + gap;
  const evenRe = f[a] + f[b],
    evenIm = f[a + 4] + f[b + 4],
    oddRe = f[a] - f[b],
    oddIm = f[a + 4] - f[b + 4];
  const acRe = f[c] + f[d],
    acIm = f[c + 4] + f[d + 4],
    bdRe = f[c + 4] - f[d + 4],
    bdIm = f[d] - f[c];
  f[a] = evenRe + acRe;
  f[a + 4] = evenIm + acIm;
  f[b] = (oddRe + bdRe) * f[w] + (oddIm + bdIm) * f[w + step];
  f[b + 4] = (oddIm + bdIm) * f[w] - (oddRe + bdRe) * f[w + step];
  f[c] = (evenRe - acRe) * f[w + 2 * step] + (evenIm - acIm) * f[w + 3 * step];
  f[c + 4] = (evenIm - acIm) * f[w + 2 * step] - (evenRe - acRe) * f[w + 3 * step];
  f[d] = (oddRe - bdRe) * f[w + 4 * step] + (oddIm - bdIm) * f[w + 5 * step];
  f[d + 4] = (oddIm - bdIm) * f[w + 4 * step] - (oddRe - bdRe) * f[w + 5 * step];
};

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
  const tiles = bins / TILE_BINS;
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
      for (let lane = 0; lane < 4; lane++) split(f, at + lane, gap, w, 1);
    } else {
      const at = target + 4 * tile * stride;
      const w = twiddles + tile * TILE_FLOATS;
      for (let index = 0; index < TILE_FLOATS; index++) {
        f[at + (index >> 3) * stride + (index & 7)] = f[work + tile * TILE_FLOATS + index];
      }
      for (let lane = 0; lane < 4; lane++) split(f, at + lane, stride, w + 24, 1);
      transpose(f, at, stride);
      for (let lane = 0; lane < 4; lane++) split(f, at + lane, stride, w + lane, 4);
    }
  }
}

export function inverse(f: Float32Array, work: number, bins: number, twiddles: number, from: number, to: number): void {
  const tiles = bins / TILE_BINS;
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
      for (let lane = 0; lane < 4; lane++) join(f, at + lane, gap, w, 1);
    } else {
      const at = work + tile * TILE_FLOATS;
      const w = twiddles + tile * TILE_FLOATS;
      for (let lane = 0; lane < 4; lane++) join(f, at + lane, GROUP_FLOATS, w + lane, 4);
      transpose(f, at, GROUP_FLOATS);
      for (let lane = 0; lane < 4; lane++) join(f, at + lane, GROUP_FLOATS, w + 24, 1);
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

/** Swaps a tile's groups, which lie a stride apart, with its lanes. */
function transpose(f: Float32Array, tile: number, stride: number): void {
  for (let part = tile; part <= tile + 4; part += 4) {
    for (let group = 1; group < 4; group++) {
      for (let lane = 0; lane < group; lane++) {
        const below = part + group * stride + lane;
        const above = part + lane * stride + group;
        const value = f[below];
        f[below] = f[above];
        f[above] = value;
      }
    }
  }
}
