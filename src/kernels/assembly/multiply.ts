import { RowsRecord } from '../rows.js';
import {
  bytes,
  GROUP,
  im,
  minus,
  minusTimes,
  plus,
  productIm,
  productRe,
  re,
  storeGroup,
  TILE,
  times,
  timesPlus,
} from './vector';

/** Stores gain y, plus the group at `addend` if `mask` is set. A branch would cost more, and stop loops being unrolled. */
function storeScaled(group: usize, mask: v128, addend: usize, yRe: v128, yIm: v128, gain: v128): void {
  storeGroup(group, timesPlus(yRe, gain, v128.and(re(addend), mask)), timesPlus(yIm, gain, v128.and(im(addend), mask)));
}

export function multiply(sum: usize, addend: usize, x: usize, h: usize, gain: usize, tiles: usize): void {
  const scale = v128.load32_splat(bytes(gain));
  const mask = i32x4.splat(addend !== 0 ? -1 : 0);
  const added = bytes(addend !== 0 ? addend : sum);
  for (let at: usize = 0; at !== tiles * TILE; at += GROUP) {
    const xRe = re(bytes(x) + at);
    const xIm = im(bytes(x) + at);
    const hRe = re(bytes(h) + at);
    const hIm = im(bytes(h) + at);
    storeScaled(bytes(sum) + at, mask, added + at, productRe(xRe, xIm, hRe, hIm), productIm(xRe, xIm, hRe, hIm), scale);
  }
}

export function multiplyRows(tiles: usize): void {
  const rows = changetype<RowsRecord>(0);
  if (rows.partitions === 2 && rows.filled === 2) multiplyPair(rows, tiles);
  else multiplyAll(rows, tiles);
}

/** Two partitions need no inner loop, and have no rows to store. A matrix of a head's responses spends half its time here. */
function multiplyPair(rows: RowsRecord, tiles: usize): void {
  const sum = bytes(rows.sum);
  const ahead = bytes(rows.ahead);
  const x0 = bytes(rows.x0);
  const x1 = bytes(rows.x1);
  const h0 = bytes(rows.h0);
  const h1 = bytes(rows.hRows);
  const mask = i32x4.splat(-rows.adding);
  const scale = v128.load32_splat(bytes(rows.gain));
  for (let at: usize = 0; at !== tiles * TILE; at += GROUP) {
    const xRe = re(x0 + at);
    const xIm = im(x0 + at);
    const hRe = re(h1 + at);
    const hIm = im(h1 + at);
    storeScaled(ahead + at, mask, ahead + at, productRe(xRe, xIm, hRe, hIm), productIm(xRe, xIm, hRe, hIm), scale);
    const olderRe = productRe(re(x1 + at), im(x1 + at), hRe, hIm);
    const olderIm = productIm(re(x1 + at), im(x1 + at), hRe, hIm);
    const sumRe = minusTimes(timesPlus(xRe, re(h0 + at), olderRe), xIm, im(h0 + at));
    const sumIm = timesPlus(xIm, re(h0 + at), timesPlus(xRe, im(h0 + at), olderIm));
    storeScaled(sum + at, mask, sum + at, sumRe, sumIm, scale);
  }
}

function multiplyAll(rows: RowsRecord, tiles: usize): void {
  const sum: usize = rows.sum;
  const ahead: usize = rows.ahead;
  const x0: usize = rows.x0;
  const x1: usize = rows.x1;
  const xRows: usize = rows.xRows;
  const h0: usize = rows.h0;
  const hRows: usize = rows.hRows;
  const partitions: usize = rows.partitions;
  const slot: usize = rows.slot;
  const filled: usize = rows.filled;
  const gain: usize = rows.gain;
  const mask = i32x4.splat(-rows.adding);
  const storing = rows.storing;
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
    // A complex product takes three multiplies: re re, im im, and (re + im)(re + im). Both sums share the additions.
    let xBoth = plus(xRe, xIm);
    let sumReRe = times(xRe, hRe),
      sumImIm = times(xIm, hIm),
      sumBoth = times(xBoth, plus(hRe, hIm));
    hRe = re(hRow);
    hIm = im(hRow);
    let hBoth = plus(hRe, hIm);
    let aheadReRe = times(xRe, hRe),
      aheadImIm = times(xIm, hIm),
      aheadBoth = times(xBoth, hBoth);
    xRe = re(bytes(x1) + at);
    xIm = im(bytes(x1) + at);
    const xEnd = xRow + xRowBytes;
    let xAt = xRow + slot1;
    for (let hAt = hRow, hEnd = hRow + pairedBytes; hAt !== hEnd; ) {
      xBoth = plus(xRe, xIm);
      sumReRe = timesPlus(xRe, hRe, sumReRe);
      sumImIm = timesPlus(xIm, hIm, sumImIm);
      sumBoth = timesPlus(xBoth, hBoth, sumBoth);
      hAt += GROUP;
      hRe = re(hAt);
      hIm = im(hAt);
      hBoth = plus(hRe, hIm);
      aheadReRe = timesPlus(xRe, hRe, aheadReRe);
      aheadImIm = timesPlus(xIm, hIm, aheadImIm);
      aheadBoth = timesPlus(xBoth, hBoth, aheadBoth);
      xAt = after(xAt, xRow, xEnd);
      xRe = re(xAt);
      xIm = im(xAt);
    }
    if (filled === partitions) {
      sumReRe = timesPlus(xRe, hRe, sumReRe);
      sumImIm = timesPlus(xIm, hIm, sumImIm);
      sumBoth = timesPlus(plus(xRe, xIm), hBoth, sumBoth);
    }
    const scale = v128.load32_splat(bytes(gain));
    storeScaled(
      bytes(sum) + at,
      mask,
      bytes(sum) + at,
      minus(sumReRe, sumImIm),
      minus(sumBoth, plus(sumReRe, sumImIm)),
      scale,
    );
    storeScaled(
      bytes(ahead) + at,
      mask,
      bytes(ahead) + at,
      minus(aheadReRe, aheadImIm),
      minus(aheadBoth, plus(aheadReRe, aheadImIm)),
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
