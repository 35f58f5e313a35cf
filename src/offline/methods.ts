// Four ways to the same full linear convolution. Each adds its result to `y`, which starts as zeros.
import { BlockFilter } from './block-filter.js';
import type { Signal } from './signal.js';

export type Result = Float32Array | Float64Array;

/** The sum itself, in float64. */
export function direct({ samples: x }: Signal, { samples: h }: Signal, y: Result): void {
  for (let frame = 0; frame < y.length; frame++) {
    const last = Math.min(frame, h.length - 1);
    let sum = 0;
    for (let tap = Math.max(0, frame - x.length + 1); tap <= last; tap++) sum += h[tap] * x[frame - tap];
    y[frame] = sum;
  }
}

/** One window, padded so far that nothing wraps. */
export function paddedFft(x: Signal, h: Signal, y: Result, fftSize: number): void {
  const window = new BlockFilter(x, h, fftSize);
  window.filter(0, x.samples.length);
  window.addTo(y, 0, 0, y.length);
  window.dispose();
}

/** Each window repeats the last M - 1 inputs of the one before. The wrap spoils that many outputs, which are dropped. */
export function overlapSave(x: Signal, h: Signal, y: Result, fftSize: number): void {
  const window = new BlockFilter(x, h, fftSize);
  const overlap = h.samples.length - 1;
  for (let start = -overlap; start + overlap < y.length; start += fftSize - overlap) {
    window.filter(start, fftSize);
    window.addTo(y, start, overlap, fftSize);
  }
  window.dispose();
}

/** Separate blocks, each padded so that it does not wrap. Its last M - 1 outputs add onto the next block's. */
export function overlapAdd(x: Signal, h: Signal, y: Result, fftSize: number): void {
  const window = new BlockFilter(x, h, fftSize);
  const hop = fftSize - h.samples.length + 1;
  for (let start = 0; start < x.samples.length; start += hop) {
    window.filter(start, hop);
    window.addTo(y, start, 0, fftSize);
  }
  window.dispose();
}
