import { bytes, GROUP, im, minus, plus, productIm, productRe, re, storeGroup, TILE, times, timesPlus } from './vector';

/** Stores gain y, plus the group at `addend` if `adding`. */
function storeScaled(group: usize, adding: bool, addend: usize, yRe: v128, yIm: v128, gain: v128): void {
  if (adding) storeGroup(group, timesPlus(yRe, gain, re(addend)), timesPlus(yIm, gain, im(addend)));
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
  let sumAt = bytes(sum);
  let addendAt = bytes(addend);
  let xAt = bytes(x);
  let hAt = bytes(h);
  for (const end = sumAt + tiles * TILE; sumAt !== end; sumAt += GROUP, addendAt += GROUP) {
    const xRe = re(xAt);
    const xIm = im(xAt);
    const hRe = re(hAt);
    const hIm = im(hAt);
    storeScaled(sumAt, addend !== 0, addendAt, productRe(xRe, xIm, hRe, hIm), productIm(xRe, xIm, hRe, hIm), scale);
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
  const row = partitions * GROUP;
  let sumAt = bytes(sum);
  let aheadAt = bytes(ahead);
  let xRow = bytes(x);
  let hRow = bytes(h);
  for (const end = sumAt + tiles * TILE; sumAt !== end; sumAt += GROUP, aheadAt += GROUP, xRow += row, hRow += row) {
    const xEnd = xRow + row;
    const hEnd = hRow + filled * GROUP;
    let xAt = xRow + newest * GROUP;
    let xRe = re(xAt);
    let xIm = im(xAt);
    let hRe = re(hRow);
    let hIm = im(hRow);
    // Each of the four real products has a sum of its own, so that no addition waits for another.
    let sumReRe = times(xRe, hRe),
      sumImIm = times(xIm, hIm),
      sumReIm = times(xRe, hIm),
      sumImRe = times(xIm, hRe);
    let aheadReRe = f32x4.splat(0),
      aheadImIm = aheadReRe,
      aheadReIm = aheadReRe,
      aheadImRe = aheadReRe;
    for (let hAt = hRow + GROUP; hAt !== hEnd; hAt += GROUP) {
      hRe = re(hAt);
      hIm = im(hAt);
      aheadReRe = timesPlus(xRe, hRe, aheadReRe);
      aheadImIm = timesPlus(xIm, hIm, aheadImIm);
      aheadReIm = timesPlus(xRe, hIm, aheadReIm);
      aheadImRe = timesPlus(xIm, hRe, aheadImRe);
      xAt += GROUP;
      xAt = select<usize>(xRow, xAt, xAt === xEnd);
      xRe = re(xAt);
      xIm = im(xAt);
      sumReRe = timesPlus(xRe, hRe, sumReRe);
      sumImIm = timesPlus(xIm, hIm, sumImIm);
      sumReIm = timesPlus(xRe, hIm, sumReIm);
      sumImRe = timesPlus(xIm, hRe, sumImRe);
    }
    let aheadRe = minus(aheadReRe, aheadImIm);
    let aheadIm = plus(aheadReIm, aheadImRe);
    if (filled < partitions) {
      hRe = re(hEnd);
      hIm = im(hEnd);
      aheadRe = plus(aheadRe, productRe(xRe, xIm, hRe, hIm));
      aheadIm = plus(aheadIm, productIm(xRe, xIm, hRe, hIm));
    }
    const scale = v128.load32_splat(bytes(gain));
    storeScaled(sumAt, adding !== 0, sumAt, minus(sumReRe, sumImIm), plus(sumReIm, sumImRe), scale);
    storeScaled(aheadAt, adding !== 0, aheadAt, aheadRe, aheadIm, scale);
  }
}
