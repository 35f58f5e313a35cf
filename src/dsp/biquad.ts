// Second-order filters, by the formulas of Robert Bristow-Johnson's Audio EQ Cookbook.
import type { BiquadType } from '../common/types.js';

/** y = b0 x + b1 x' + b2 x'' - a1 y' - a2 y'', with the two values that it carries from one run to the next. */
export interface Biquad {
  b0: number;
  b1: number;
  b2: number;
  a1: number;
  a2: number;
  state1: number;
  state2: number;
}

/** `frequency` is in cycles per frame. From a half up, the filter is the plain gain that it tends to, as in Web Audio. */
export function designBiquad(type: BiquadType, frequency: number, q: number, gainDb = 0): Biquad {
  const A = 10 ** (gainDb / 40);
  const cos = Math.cos(2 * Math.PI * frequency);
  const alpha = Math.sin(2 * Math.PI * frequency) / (2 * q);
  const poles = [1 + alpha, -2 * cos, 1 - alpha];
  // The high shelf is the low one, mirrored in frequency.
  const shelf = (side: number): number[] => {
    const [c, root] = [side * cos, 2 * Math.sqrt(A) * alpha];
    const [top, bottom] = [A + 1 - (A - 1) * c, A + 1 + (A - 1) * c];
    const zeros = [top + root, 2 * side * (A - 1 - (A + 1) * c), top - root].map((value) => A * value);
    return [...zeros, bottom + root, -2 * side * (A - 1 + (A + 1) * c), bottom - root];
  };
  const designs: Record<BiquadType, number[]> = {
    lowpass: [(1 - cos) / 2, 1 - cos, (1 - cos) / 2, ...poles],
    highpass: [(1 + cos) / 2, -1 - cos, (1 + cos) / 2, ...poles],
    bandpass: [alpha, 0, -alpha, ...poles],
    notch: [1, -2 * cos, 1, ...poles],
    allpass: [1 - alpha, -2 * cos, 1 + alpha, ...poles],
    peaking: [1 + alpha * A, -2 * cos, 1 - alpha * A, 1 + alpha / A, -2 * cos, 1 - alpha / A],
    lowshelf: shelf(1),
    highshelf: shelf(-1),
  };
  const limit = type === 'lowshelf' ? A * A : Number(type !== 'highpass' && type !== 'bandpass');
  const [b0, b1, b2, a0, a1, a2] = frequency < 0.5 ? designs[type] : [limit, 0, 0, 1, 0, 0];
  return { b0: b0 / a0, b1: b1 / a0, b2: b2 / a0, a1: a1 / a0, a2: a2 / a0, state1: 0, state2: 0 };
}

/** A first-order low-pass or high-pass, by the bilinear transform. */
export function designFirstOrder(isHigh: boolean, frequency: number): Biquad {
  if (frequency >= 0.5) return designBiquad(isHigh ? 'highpass' : 'lowpass', frequency, 1);
  const k = Math.tan(Math.PI * frequency);
  const b0 = (isHigh ? 1 : k) / (1 + k);
  return { b0, b1: isHigh ? -b0 : b0, b2: 0, a1: (k - 1) / (k + 1), a2: 0, state1: 0, state2: 0 };
}

/** One high-pass over another, whose zeros cancel: a Linkwitz transform. */
export function highpassRatio(wanted: Biquad, replaced: Biquad): Biquad {
  const b0 = wanted.b0 / replaced.b0;
  return { ...wanted, b0, b1: b0 * replaced.a1, b2: b0 * replaced.a2 };
}

/** The sections of a Butterworth filter of an even order. */
export function butterworth(type: 'lowpass' | 'highpass', frequency: number, order: number): Biquad[] {
  const qOf = (section: number): number => 0.5 / Math.cos((Math.PI * (2 * section + 1)) / (2 * order));
  return Array.from({ length: order / 2 }, (_, section) => designBiquad(type, frequency, qOf(section)));
}

/** About how many frames the filter takes to decay by a factor of e. */
export function timeConstantFrames({ a1, a2 }: Biquad): number {
  const discriminant = a1 * a1 - 4 * a2;
  const radius = discriminant < 0 ? Math.sqrt(a2) : (Math.abs(a1) + Math.sqrt(discriminant)) / 2;
  return radius < 1 ? 1 / (1 - radius) : Infinity;
}

const RUN_FRAMES = 512;

/** Filters samples in place through each biquad in turn, and leaves them ready for the samples that follow. */
export function runBiquads(biquads: readonly Biquad[], samples: Float64Array): Float64Array {
  for (let from = 0; from < samples.length; from += RUN_FRAMES) {
    for (const biquad of biquads) runBiquad(biquad, samples, from, Math.min(samples.length, from + RUN_FRAMES));
  }
  return samples;
}

function runBiquad(biquad: Biquad, samples: Float64Array, from: number, to: number): void {
  const { b0, b1, b2, a1, a2 } = biquad;
  let { state1, state2 } = biquad;
  for (let frame = from; frame < to; frame++) {
    const x = samples[frame];
    const y = b0 * x + state1;
    state1 = b1 * x + state2 - a1 * y;
    state2 = b2 * x - a2 * y;
    samples[frame] = y;
  }
  // Left to decay, the state would become denormal, and slow.
  const isSpent = Math.abs(state1) + Math.abs(state2) < 1e-100;
  biquad.state1 = isSpent ? 0 : state1;
  biquad.state2 = isSpent ? 0 : state2;
}
