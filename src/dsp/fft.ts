import { asPart, inSlices, type Steps } from '../common/steps.js';

/** A channel and the factor that it counts with. */
export interface WeightedTaps {
  taps: Float32Array;
  gain: number;
}

/**
 * The response of a sum of channels at `size` equally spaced frequencies, laid out as re, im, re, im.
 * Time zero is at frame `origin`. Taps past `size` wrap around, which leaves those frequencies exact.
 * This is a plain float64 FFT for measuring: it needs neither the engine's memory nor its tables.
 */
export function* spectrumSteps(parts: readonly WeightedTaps[], size: number, origin: number): Steps<Float64Array> {
  const bins = new Float64Array(2 * size);
  for (const part of parts) {
    const scattering = inSlices(part.taps.length, (from, to) => scatter(part, bins, origin, from, to), 2 ** 12);
    yield* asPart(scattering, 0, 0);
  }
  const passes = Math.log2(size);
  for (let pass = 0; pass < passes; pass++) {
    const combining = inSlices(size / 2, (from, to) => butterflies(bins, 1 << pass, from, to), 2 ** 13);
    yield* asPart(combining, pass / passes, (pass + 1) / passes);
  }
  return bins;
}

/** Adds taps at their bit-reversed places, so that the passes end in natural order. */
function scatter({ taps, gain }: WeightedTaps, bins: Float64Array, origin: number, from: number, to: number): void {
  const unusedBits = Math.clz32(bins.length / 2) + 1;
  for (let frame = from; frame < to; frame++) {
    bins[2 * (reverseBits(frame - origin) >>> unusedBits)] += gain * taps[frame];
  }
}

function reverseBits(word: number): number {
  let bits = ((word >>> 1) & 0x55555555) | ((word & 0x55555555) << 1);
  bits = ((bits >>> 2) & 0x33333333) | ((bits & 0x33333333) << 2);
  bits = ((bits >>> 4) & 0x0f0f0f0f) | ((bits & 0x0f0f0f0f) << 4);
  bits = ((bits >>> 8) & 0x00ff00ff) | ((bits & 0x00ff00ff) << 8);
  return (bits >>> 16) | (bits << 16);
}

/** Butterflies `from..to` of the radix-2 pass that joins bins `span` apart. */
function butterflies(bins: Float64Array, span: number, from: number, to: number): void {
  const angle = -Math.PI / span;
  const stepRe = Math.cos(angle);
  const stepIm = Math.sin(angle);
  let twiddleRe = Math.cos(angle * (from % span));
  let twiddleIm = Math.sin(angle * (from % span));
  for (let butterfly = from; butterfly < to; butterfly++) {
    const place = butterfly & (span - 1);
    if (place === 0) {
      twiddleRe = 1;
      twiddleIm = 0;
    }
    const low = 2 * (2 * butterfly - place);
    const high = low + 2 * span;
    const re = bins[high] * twiddleRe - bins[high + 1] * twiddleIm;
    const im = bins[high] * twiddleIm + bins[high + 1] * twiddleRe;
    bins[high] = bins[low] - re;
    bins[high + 1] = bins[low + 1] - im;
    bins[low] += re;
    bins[low + 1] += im;
    const nextRe = twiddleRe * stepRe - twiddleIm * stepIm;
    twiddleIm = twiddleRe * stepIm + twiddleIm * stepRe;
    twiddleRe = nextRe;
  }
}

/** Math.hypot guards against an overflow that float32 taps cannot cause, and is many times slower. */
export function magnitude(re: number, im: number): number {
  return Math.sqrt(re * re + im * im);
}
