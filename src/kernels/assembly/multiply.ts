import { bytes, GROUP, im, plus, productIm, productRe, re, storeGroup, TILE, times } from './vector';

/** Stores gain y, plus the group at `addend` if `adding`. */
function storeScaled(group: usize, adding: bool, addend: usize, yRe: v128, yIm: v128, gain: v128): void {
  if (adding) storeGroup(group, plus(re(addend), times(yRe, gain)), plus(im(addend), times(yIm, gain)));
  else storeGroup(group, times(yRe, gain), times(yIm, gain));
}

function multiplyGroup(sum: usize, adding: bool, addend: usize, x: usize, h: usize, gain: v128): void {
  const xRe = re(x);
  const xIm = im(x);
  const hRe = re(h);
  const hIm = im(h);
  storeScaled(sum, adding, addend, productRe(xRe, xIm, hRe, hIm), productIm(xRe, xIm, hRe, hIm), gain);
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
  const adding = addend !== 0;
  let sumAt = bytes(sum);
  let addendAt = bytes(addend);
  let xAt = bytes(x);
  let hAt = bytes(h);
  for (const end = sumAt + tiles * TILE; sumAt !== end; sumAt += TILE, addendAt += TILE) {
    multiplyGroup(sumAt, adding, addendAt, xAt, hAt, scale);
    multiplyGroup(sumAt + GROUP, adding, addendAt + GROUP, xAt + GROUP, hAt + GROUP, scale);
    multiplyGroup(sumAt + 2 * GROUP, adding, addendAt + 2 * GROUP, xAt + 2 * GROUP, hAt + 2 * GROUP, scale);
    multiplyGroup(sumAt + 3 * GROUP, adding, addendAt + 3 * GROUP, xAt + 3 * GROUP, hAt + 3 * GROUP, scale);
    xAt += bytes(stride);
    hAt += bytes(stride);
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
  adding: i32,
  tiles: usize,
): void {
  const scale = v128.load32_splat(bytes(gain));
  const row = partitions * TILE;
  const newestOffset = newest * TILE;
  const filledBytes = filled * TILE;
  let sumAt = bytes(sum);
  let aheadAt = bytes(ahead);
  let xRow = bytes(x);
  let hRow = bytes(h);
  // One group at a time. Two would not fit the sixteen vector registers of x86.
  for (const end = sumAt + tiles * TILE; sumAt !== end; ) {
    const xEnd = xRow + row;
    const hEnd = hRow + filledBytes;
    let xAt = xRow + newestOffset;
    let xRe = re(xAt);
    let xIm = im(xAt);
    let hRe = re(hRow);
    let hIm = im(hRow);
    let sumRe = productRe(xRe, xIm, hRe, hIm);
    let sumIm = productIm(xRe, xIm, hRe, hIm);
    let aheadRe = f32x4.splat(0);
    let aheadIm = aheadRe;
    for (let hAt = hRow + TILE; hAt !== hEnd; hAt += TILE) {
      xAt += TILE;
      xAt = select<usize>(xRow, xAt, xAt === xEnd);
      hRe = re(hAt);
      hIm = im(hAt);
      aheadRe = plus(aheadRe, productRe(xRe, xIm, hRe, hIm));
      aheadIm = plus(aheadIm, productIm(xRe, xIm, hRe, hIm));
      xRe = re(xAt);
      xIm = im(xAt);
      sumRe = plus(sumRe, productRe(xRe, xIm, hRe, hIm));
      sumIm = plus(sumIm, productIm(xRe, xIm, hRe, hIm));
    }
    if (filled < partitions) {
      hRe = re(hEnd);
      hIm = im(hEnd);
      aheadRe = plus(aheadRe, productRe(xRe, xIm, hRe, hIm));
      aheadIm = plus(aheadIm, productIm(xRe, xIm, hRe, hIm));
    }
    storeScaled(sumAt, adding !== 0, sumAt, sumRe, sumIm, scale);
    storeScaled(aheadAt, adding !== 0, aheadAt, aheadRe, aheadIm, scale);

    sumAt += GROUP;
    aheadAt += GROUP;
    // After a tile's last group comes the next row's first.
    const step = select<usize>(GROUP, row - 3 * GROUP, sumAt % TILE);
    xRow += step;
    hRow += step;
  }
}
