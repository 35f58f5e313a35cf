// A filter's exact response at any one frequency.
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
