// A filter's exact response at any one frequency, and its power at many.
import { asPart, inSlices, type Steps } from '../common/steps.js';
import { padded } from './taps.js';

/** Goertzel's recurrence loses precision as it runs, so it starts afresh this often. */
const RUN_FRAMES = 256;
const RUNS_AT_ONCE = 4;

/** A copy of the taps, padded as {@link responseAt} needs. */
export function paddedForResponse(taps: Float32Array): Float32Array {
  const blockFrames = RUNS_AT_ONCE * RUN_FRAMES;
  return padded(taps, Math.ceil(taps.length / blockFrames) * blockFrames);
}

/** Each step of a run waits on the one before, so four runs go side by side. They go backward, to end at their start. */
export function responseAt(taps: Float32Array, angle: number): { re: number; im: number } {
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  const twiceCos = 2 * cos;
  const sum = { re: 0, im: 0 };
  const addRun = (start: number, last: number, before: number): void => {
    const [re, im] = [last - cos * before, -sin * before];
    const [turnRe, turnIm] = [Math.cos(angle * start), -Math.sin(angle * start)];
    sum.re += re * turnRe - im * turnIm;
    sum.im += re * turnIm + im * turnRe;
  };
  for (let start = 0; start < taps.length; start += RUNS_AT_ONCE * RUN_FRAMES) {
    let [a0, a1, b0, b1, c0, c1, d0, d1] = [0, 0, 0, 0, 0, 0, 0, 0];
    // Two steps at a time let the two states of a run swap roles and stay where they are.
    for (let frame = start + RUN_FRAMES - 2; frame >= start; frame -= 2) {
      a1 = taps[frame + 1] - a1 + twiceCos * a0;
      b1 = taps[frame + 1 + RUN_FRAMES] - b1 + twiceCos * b0;
      c1 = taps[frame + 1 + 2 * RUN_FRAMES] - c1 + twiceCos * c0;
      d1 = taps[frame + 1 + 3 * RUN_FRAMES] - d1 + twiceCos * d0;
      a0 = taps[frame] - a0 + twiceCos * a1;
      b0 = taps[frame + RUN_FRAMES] - b0 + twiceCos * b1;
      c0 = taps[frame + 2 * RUN_FRAMES] - c0 + twiceCos * c1;
      d0 = taps[frame + 3 * RUN_FRAMES] - d0 + twiceCos * d1;
    }
    addRun(start, a0, a1);
    addRun(start + RUN_FRAMES, b0, b1);
    addRun(start + 2 * RUN_FRAMES, c0, c1);
    addRun(start + 3 * RUN_FRAMES, d0, d1);
  }
  return sum;
}

/** Below an eighth of the rate, what folds down in halving the rate is 92 dB down. */
const HALVING_ANGLE = Math.PI / 4;
const HALVING_ORDER = 12;

/** The power at each of some rising angles. Each octave down is measured at half the rate, and so costs half as much. */
export function* powersSteps(taps: Float32Array, angles: readonly number[]): Steps<number[]> {
  const lows = angles.filter((angle) => angle <= HALVING_ANGLE);
  const samples = paddedForResponse(taps);
  const highs: number[] = [];
  for (const angle of angles.slice(lows.length)) {
    const { re, im } = responseAt(samples, angle);
    highs.push(re * re + im * im);
    yield 0;
  }
  if (lows.length === 0) return highs;

  const halved = new Float32Array(Math.ceil((taps.length + HALVING_ORDER) / 2));
  const source = padded(taps, 2 * halved.length + HALVING_ORDER, HALVING_ORDER);
  yield* asPart(
    inSlices(halved.length, (from, to) => halve(source, halved, from, to)),
    0,
    0.25,
  );
  const powers = yield* asPart(
    powersSteps(
      halved,
      lows.map((angle) => 2 * angle),
    ),
    0.25,
    1,
  );
  return [...powers.map((power, index) => power / Math.cos(lows[index] / 2) ** (2 * HALVING_ORDER)), ...highs];
}

/** A binomial low-pass, whose gain at an angle a is cos(a / 2)^12, taken at every other frame and doubled. */
function halve(x: Float32Array, halved: Float32Array, from: number, to: number): void {
  for (let frame = from, at = 2 * from; frame < to; frame++, at += 2) {
    const outer = x[at] + x[at + 12] + 12 * (x[at + 1] + x[at + 11]) + 66 * (x[at + 2] + x[at + 10]);
    const inner = 220 * (x[at + 3] + x[at + 9]) + 495 * (x[at + 4] + x[at + 8]) + 792 * (x[at + 5] + x[at + 7]);
    halved[frame] = (outer + inner + 924 * x[at + 6]) / 2048;
  }
}
