import { bytes, GROUP, im, plus, productIm, productRe, re, storeGroup, TILE, times } from './vector';

/** Stores gain y, plus the group at `addend` if `adding`. */
function storeScaled(group: usize, adding: bool, addend: usize, yRe: v128, yIm: v128, gain: v128): void {
  if (adding) storeGroup(group, plus(re(addend), times(yRe, gain)), plus(im(addend), times(yIm, gain)));
  else storeGroup(group, times(yRe, gain), times(yIm, gain));
}

export function multiply(
  sum: usize,
  addend: usize,
  x: usize,
  h: usize,
  stride: usize,
  gain: usize,
  tiles: usize,
): void {
  const scale = v128.load32_splat(bytes(gain));
  for (let tile: usize = 0; tile < tiles; tile++) {
    for (let group: usize = 0; group < TILE; group += GROUP) {
      const xAt = bytes(x + tile * stride) + group,
        hAt = bytes(h + tile * stride) + group;
      const xRe = re(xAt),
        xIm = im(xAt),
        hRe = re(hAt),
        hIm = im(hAt);
      const offset = tile * TILE + group;
      storeScaled(
        bytes(sum) + offset,
        addend !== 0,
        bytes(addend) + offset,
        productRe(xRe, xIm, hRe, hIm),
        productIm(xRe, xIm, hRe, hIm),
        scale,
      );
    }
  }
}

export function multiplyRows(
  sum: usize,
  ahead: usize,
  x: usize,
  h: usize,
  partitions: usize,
  newest: usize,
  filled: usize,
  gain: usize,
  adding: bool,
  tiles: usize,
): void {
  const row = partitions * TILE;
  for (let tile: usize = 0; tile < tiles; tile++) {
    for (let group: usize = 0; group < TILE; group += GROUP) {
      const xRow = bytes(x) + tile * row + group,
        xEnd = xRow + row;
      let xAt = xRow + newest * TILE;
      let hAt = bytes(h) + tile * row + group;
      const hEnd = hAt + filled * TILE;
      let xRe = re(xAt),
        xIm = im(xAt),
        hRe = re(hAt),
        hIm = im(hAt);
      let sumRe = productRe(xRe, xIm, hRe, hIm),
        sumIm = productIm(xRe, xIm, hRe, hIm);
      let aheadRe = f32x4.splat(0),
        aheadIm = aheadRe;
      for (hAt += TILE; hAt !== hEnd; hAt += TILE) {
        hRe = re(hAt);
        hIm = im(hAt);
        aheadRe = plus(aheadRe, productRe(xRe, xIm, hRe, hIm));
        aheadIm = plus(aheadIm, productIm(xRe, xIm, hRe, hIm));
        xAt += TILE;
        if (xAt === xEnd) xAt = xRow;
        xRe = re(xAt);
        xIm = im(xAt);
        sumRe = plus(sumRe, productRe(xRe, xIm, hRe, hIm));
        sumIm = plus(sumIm, productIm(xRe, xIm, hRe, hIm));
      }
      if (filled < partitions) {
        aheadRe = plus(aheadRe, productRe(xRe, xIm, re(hAt), im(hAt)));
        aheadIm = plus(aheadIm, productIm(xRe, xIm, re(hAt), im(hAt)));
      }
      const scale = v128.load32_splat(bytes(gain));
      const sumAt = bytes(sum) + tile * TILE + group,
        aheadAt = bytes(ahead) + tile * TILE + group;
      storeScaled(sumAt, adding, sumAt, sumRe, sumIm, scale);
      storeScaled(aheadAt, adding, aheadAt, aheadRe, aheadIm, scale);
    }
  }
}
