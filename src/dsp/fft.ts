// An ordered float64 FFT, for measuring and designing. It needs neither the engine's memory nor its tables.
// Complex values lie as re, im, re, im. Every size is a power of two.

import { log2 } from '../common/powers-of-two.js';
import { inSlices, type Slice, type Steps, sliced } from '../common/steps.js';

/** A transform of this many values stays in the cache, and is done in one step. */
const LEAF_SIZE = 2 ** 12;

/** Twiddles come from a recurrence, which starts afresh this often. */
const RUN = 2 ** 10;

/** The spectrum of real samples at `size / 2 + 1` frequencies. Samples past `size` wrap round, which leaves those exact. */
export function* spectrumSteps(samples: ArrayLike<number>, size: number): Steps<Float64Array> {
  const bins = new Float64Array(size + 2);
  yield* inSlices(samples.length, (from, to) => addWrapped(bins, samples, from, to));
  return yield* spectrumInPlaceSteps(bins);
}

/** As {@link spectrumSteps}, for samples that have two spare places after them. */
export function* spectrumInPlaceSteps(bins: Float64Array): Steps<Float64Array> {
  const size = bins.length - 2;
  // Even and odd samples go through one complex transform of half the size, and are then told apart.
  yield* complexSteps(bins.subarray(0, size));
  bins.copyWithin(size, 0, 2);
  yield* inSlices(size / 4 + 1, (from, to) => combineHalves(bins, from, to, 1), RUN);
  return bins;
}

/** Undoes {@link spectrumSteps} in place. The last two places of the result are spare. */
export function* signalSteps(bins: Float64Array): Steps<Float64Array> {
  const size = bins.length - 2;
  yield* inSlices(size / 4 + 1, (from, to) => combineHalves(bins, from, to, -1), RUN);
  // The inverse transform is the forward one between two conjugations.
  yield* inSlices(size / 2, (from, to) => conjugate(bins, from, to, 2 / size));
  yield* complexSteps(bins.subarray(0, size));
  yield* inSlices(size / 2, (from, to) => conjugate(bins, from, to, 1));
  return bins.fill(0, size);
}

/** The butterflies in one of {@link spectrumSlices}. */
const SLICE = 32;

/** {@link spectrumInPlaceSteps} for the audio thread, at sizes from 256. The slices can be run any number of times. */
export function spectrumSlices(bins: Float64Array): Slice[] {
  const values = bins.subarray(0, -2);
  const size = values.length / 2;
  const hasRadix2 = log2(size) % 2 === 1;
  const passes = [sliced(size / 64, 1, (from, to) => reverseOrder(values, from, to))];
  if (hasRadix2) passes.push(sliced(size, 4 * SLICE, (from, to) => radix2Pass(values, from, to - from)));
  for (let span = hasRadix2 ? 2 : 1; span < size; span *= 4) {
    // A slice is several whole sections while they are short, and then a part of one.
    const pass = (butterfly: number): void => {
      const place = butterfly % span;
      radix4Pass(
        values,
        4 * (butterfly - place),
        4 * Math.max(span, SLICE),
        span,
        place,
        place + Math.min(span, SLICE),
      );
    };
    passes.push(sliced(size / 4, SLICE, pass));
  }
  passes.push([() => bins.copyWithin(2 * size, 0, 2)]);
  passes.push(sliced(size / 2 + 1, 2 * SLICE, (from, to) => combineHalves(bins, from, to, 1)));
  return passes.flat();
}

/** Math.hypot guards against an overflow that float32 taps cannot cause, and is many times slower. */
export function magnitude(re: number, im: number): number {
  return Math.sqrt(re * re + im * im);
}

export function powerAt(bins: ArrayLike<number>, bin: number): number {
  return bins[2 * bin] * bins[2 * bin] + bins[2 * bin + 1] * bins[2 * bin + 1];
}

function addWrapped(bins: Float64Array, samples: ArrayLike<number>, from: number, to: number): void {
  const mask = bins.length - 3;
  const size = mask + 1;
  let frame = from;
  // Reading new memory before it is written would make the system map each page twice.
  for (; frame < Math.min(to, size); frame++) bins[frame] = samples[frame];
  // Four periods at a time, so that a bin is read and written a quarter as often.
  for (; frame + 4 * size <= to; frame += 3 * size) {
    for (const end = frame + size; frame < end; frame++) {
      bins[frame & mask] +=
        samples[frame] + samples[frame + size] + samples[frame + 2 * size] + samples[frame + 3 * size];
    }
  }
  for (; frame < to; frame++) bins[frame & mask] += samples[frame];
}

function conjugate(values: Float64Array, from: number, to: number, scale: number): void {
  for (let at = 2 * from; at < 2 * to; at += 2) {
    values[at] *= scale;
    values[at + 1] *= -scale;
  }
}

/** Goes between the half-size transform and the real one, for bins `from..to` and their mirror images. */
function combineHalves(bins: Float64Array, from: number, to: number, direction: 1 | -1): void {
  const size = bins.length - 2;
  const angle = (-2 * Math.PI * direction) / size;
  const stepRe = Math.cos(angle);
  const stepIm = Math.sin(angle);
  let wRe = direction * Math.cos(angle * from);
  let wIm = direction * Math.sin(angle * from);
  for (let low = 2 * from; low < 2 * to; low += 2) {
    const high = size - low;
    const evenRe = 0.5 * (bins[low] + bins[high]);
    const evenIm = 0.5 * (bins[low + 1] - bins[high + 1]);
    const oddRe = 0.5 * (bins[low + 1] + bins[high + 1]);
    const oddIm = 0.5 * (bins[high] - bins[low]);
    const re = oddRe * wRe - oddIm * wIm;
    const im = oddRe * wIm + oddIm * wRe;
    bins[high] = evenRe - re;
    bins[high + 1] = im - evenIm;
    bins[low] = evenRe + re;
    bins[low + 1] = evenIm + im;
    const nextRe = wRe * stepRe - wIm * stepIm;
    wIm = wRe * stepIm + wIm * stepRe;
    wRe = nextRe;
  }
}

function* complexSteps(values: Float64Array): Steps<void> {
  const size = values.length / 2;
  yield* inSlices(Math.ceil(size / 64), (from, to) => reverseOrder(values, from, to), 256);
  yield* joinSteps(values, 0, size);
}

/**
 * Swaps each value with that at the bit-reversed index, for tiles `from..to`. A tile is the 64 indexes that differ only in their
 * top three and bottom three bits. Their partners are a tile too, so each cache line is fetched once.
 */
function reverseOrder(values: Float64Array, from: number, to: number): void {
  const bits = log2(values.length / 2);
  if (bits < 6) {
    for (let index = 0; index < 1 << bits; index++)
      if (index < reverseBits(index, bits)) swap(values, index, reverseBits(index, bits));
    return;
  }
  for (let tile = 8 * from; tile < 8 * to; tile += 8) {
    const partner = reverseBits(tile, bits);
    for (let top = 0; top < 8 && tile <= partner; top++) {
      for (let bottom = 0; bottom < 8; bottom++) {
        const a = (top << (bits - 3)) | tile | bottom;
        const b = (REVERSED_3_BITS[bottom] << (bits - 3)) | partner | REVERSED_3_BITS[top];
        if (tile < partner || a < b) swap(values, a, b);
      }
    }
  }
}

const REVERSED_3_BITS = Uint8Array.of(0, 4, 2, 6, 1, 5, 3, 7);

function swap(values: Float64Array, a: number, b: number): void {
  const re = values[2 * a];
  const im = values[2 * a + 1];
  values[2 * a] = values[2 * b];
  values[2 * a + 1] = values[2 * b + 1];
  values[2 * b] = re;
  values[2 * b + 1] = im;
}

function reverseBits(word: number, count: number): number {
  let bits = ((word >>> 1) & 0x55555555) | ((word & 0x55555555) << 1);
  bits = ((bits >>> 2) & 0x33333333) | ((bits & 0x33333333) << 2);
  bits = ((bits >>> 4) & 0x0f0f0f0f) | ((bits & 0x0f0f0f0f) << 4);
  bits = ((bits >>> 8) & 0x00ff00ff) | ((bits & 0x00ff00ff) << 8);
  return ((bits >>> 16) | (bits << 16)) >>> (32 - count);
}

/** Transforms the `size` values from `start`, which are in bit-reversed order: each quarter first, and then the whole. */
function* joinSteps(values: Float64Array, start: number, size: number): Steps<void> {
  if (size <= LEAF_SIZE) {
    transformLeaf(values, start, size);
    yield;
    return;
  }
  const span = size / 4;
  for (let quarter = 0; quarter < 4; quarter++) yield* joinSteps(values, start + quarter * span, span);
  for (let from = 0; from < span; from += RUN) {
    radix4Pass(values, start, size, span, from, from + RUN);
    if (from % (8 * RUN) === 0) yield;
  }
}

function transformLeaf(values: Float64Array, start: number, size: number): void {
  const hasRadix2 = log2(size) % 2 === 1;
  if (hasRadix2) radix2Pass(values, start, size);
  for (let span = hasRadix2 ? 2 : 1; span < size; span *= 4) radix4Pass(values, start, size, span, 0, span);
}

function radix2Pass(values: Float64Array, start: number, size: number): void {
  for (let at = 2 * start; at < 2 * (start + size); at += 4) {
    const re = values[at + 2];
    const im = values[at + 3];
    values[at + 2] = values[at] - re;
    values[at + 3] = values[at + 1] - im;
    values[at] += re;
    values[at + 1] += im;
  }
}

/** Butterflies `from..to` of each section, which join four transforms of `span` values. */
function radix4Pass(values: Float64Array, start: number, size: number, span: number, from: number, to: number): void {
  const angle = -Math.PI / (2 * span);
  const stepRe = Math.cos(angle);
  const stepIm = Math.sin(angle);
  const gap = (2 * span) | 0;
  const end = (2 * (start + size)) | 0;
  let w1Re = Math.cos(angle * from);
  let w1Im = Math.sin(angle * from);
  for (let place = from; place < to; place++) {
    const w2Re = w1Re * w1Re - w1Im * w1Im;
    const w2Im = 2 * w1Re * w1Im;
    const w3Re = w2Re * w1Re - w2Im * w1Im;
    const w3Im = w2Re * w1Im + w2Im * w1Re;
    for (let a = (2 * (start + place)) | 0; a < end; a += 4 * gap) {
      const b = a + gap,
        c = b + gap,
        d = c + gap;
      const bRe = values[b] * w2Re - values[b + 1] * w2Im,
        bIm = values[b] * w2Im + values[b + 1] * w2Re;
      const cRe = values[c] * w1Re - values[c + 1] * w1Im,
        cIm = values[c] * w1Im + values[c + 1] * w1Re;
      const dRe = values[d] * w3Re - values[d + 1] * w3Im,
        dIm = values[d] * w3Im + values[d + 1] * w3Re;
      const aRe = values[a],
        aIm = values[a + 1];
      values[a] = aRe + bRe + (cRe + dRe);
      values[a + 1] = aIm + bIm + (cIm + dIm);
      values[c] = aRe + bRe - (cRe + dRe);
      values[c + 1] = aIm + bIm - (cIm + dIm);
      values[b] = aRe - bRe + (cIm - dIm);
      values[b + 1] = aIm - bIm - (cRe - dRe);
      values[d] = aRe - bRe - (cIm - dIm);
      values[d + 1] = aIm - bIm + (cRe - dRe);
    }
    const nextRe = w1Re * stepRe - w1Im * stepIm;
    w1Im = w1Re * stepIm + w1Im * stepRe;
    w1Re = nextRe;
  }
}
