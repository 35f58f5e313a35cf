import { bytes, GROUP, im, minus, plus, productIm, productRe, re, storeGroup, TILE, times, timesPlus } from './vector';

/** Stores gain y, plus the group at `addend` if `adding`. */
function storeScaled(group: usize, adding: bool, addend: usize, yRe: v128, yIm: v128, gain: v128): void {
  if (adding) storeGroup(group, timesPlus(yRe, gain, re(addend)), timesPlus(yIm, gain, im(addend)));
  else storeGroup(group, times(yRe, gain), times(yIm, gain));
}

export function multiply(sum: usize, addend: usize, x: usize, h: usize, gain: usize, tiles: usize): void {
  const scale = v128.load32_splat(bytes(gain));
  for (let at: usize = 0; at !== tiles * TILE; at += GROUP) {
    const xRe = re(bytes(x) + at);
    const xIm = im(bytes(x) + at);
    const hRe = re(bytes(h) + at);
    const hIm = im(bytes(h) + at);
    storeScaled(
      bytes(sum) + at,
      addend !== 0,
      bytes(addend) + at,
      productRe(xRe, xIm, hRe, hIm),
      productIm(xRe, xIm, hRe, hIm),
      scale,
    );
  }
}

export function multiplyRows(
  sum: usize,
  ahead: usize,
  x0: usize,
  x1: usize,
  xRows: usize,
  h0: usize,
  hRows: usize,
  partitions: usize,
  slot: usize,
  filled: usize,
  gain: usize,
  adding: i32,
  storing: i32,
  tiles: usize,
): void {
  const xRowBytes = (partitions - 2) * GROUP;
  const slot0 = slot * GROUP;
  const slot1 = after(slot0, 0, xRowBytes);
  // Every x but the oldest that a stage can hold takes part in both sums.
  const pairedBytes = min((filled - 1) * GROUP, xRowBytes);
  let xRow = bytes(xRows);
  let hRow = bytes(hRows);
  for (let at: usize = 0; at !== tiles * TILE; at += GROUP, xRow += xRowBytes, hRow += xRowBytes + GROUP) {
    let xRe = re(bytes(x0) + at);
    let xIm = im(bytes(x0) + at);
    let hRe = re(bytes(h0) + at);
    let hIm = im(bytes(h0) + at);
    // Each of the four real products has a sum of its own, so that no addition waits for another.
    let sumReRe = times(xRe, hRe),
      sumImIm = times(xIm, hIm),
      sumReIm = times(xRe, hIm),
      sumImRe = times(xIm, hRe);
    hRe = re(hRow);
    hIm = im(hRow);
    let aheadReRe = times(xRe, hRe),
      aheadImIm = times(xIm, hIm),
      aheadReIm = times(xRe, hIm),
      aheadImRe = times(xIm, hRe);
    xRe = re(bytes(x1) + at);
    xIm = im(bytes(x1) + at);
    const xEnd = xRow + xRowBytes;
    let xAt = xRow + slot1;
    for (let hAt = hRow, hEnd = hRow + pairedBytes; hAt !== hEnd; ) {
      sumReRe = timesPlus(xRe, hRe, sumReRe);
      sumImIm = timesPlus(xIm, hIm, sumImIm);
      sumReIm = timesPlus(xRe, hIm, sumReIm);
      sumImRe = timesPlus(xIm, hRe, sumImRe);
      hAt += GROUP;
      hRe = re(hAt);
      hIm = im(hAt);
      aheadReRe = timesPlus(xRe, hRe, aheadReRe);
      aheadImIm = timesPlus(xIm, hIm, aheadImIm);
      aheadReIm = timesPlus(xRe, hIm, aheadReIm);
      aheadImRe = timesPlus(xIm, hRe, aheadImRe);
      xAt = after(xAt, xRow, xEnd);
      xRe = re(xAt);
      xIm = im(xAt);
    }
    if (filled === partitions) {
      sumReRe = timesPlus(xRe, hRe, sumReRe);
      sumImIm = timesPlus(xIm, hIm, sumImIm);
      sumReIm = timesPlus(xRe, hIm, sumReIm);
      sumImRe = timesPlus(xIm, hRe, sumImRe);
    }
    const scale = v128.load32_splat(bytes(gain));
    storeScaled(bytes(sum) + at, adding !== 0, bytes(sum) + at, minus(sumReRe, sumImIm), plus(sumReIm, sumImRe), scale);
    storeScaled(
      bytes(ahead) + at,
      adding !== 0,
      bytes(ahead) + at,
      minus(aheadReRe, aheadImIm),
      plus(aheadReIm, aheadImRe),
      scale,
    );
    if (storing) {
      storeGroup(xRow + slot1, re(bytes(x1) + at), im(bytes(x1) + at));
      storeGroup(xRow + slot0, re(bytes(x0) + at), im(bytes(x0) + at));
    }
  }
}

/** The next group of the ring `start..end`. */
function after(group: usize, start: usize, end: usize): usize {
  return select<usize>(start, group + GROUP, group + GROUP === end);
}
