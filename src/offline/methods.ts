// Four ways to the same full linear convolution. Each adds its result to `y`, which starts as zeros.
import { BlockFilter } from './block-filter.js';
import type { Samples, Signal } from './signal.js';

/** The sum itself, in float64. Four outputs share each tap's load, and their sums do not wait for each other. */
export function direct({ samples: x }: Signal, { samples: h }: Signal, y: Samples): void {
  for (let frame = 0; frame < y.length; frame++) {
    let sum = 0;
    if (frame < h.length - 1 || frame + 3 >= x.length) {
      const last = Math.min(frame, h.length - 1);
      for (let tap = Math.max(0, frame - x.length + 1); tap <= last; tap++) sum += h[tap] * x[frame - tap];
      y[frame] = sum;
      continue;
    }
    let second = 0;
    let third = 0;
    let fourth = 0;
    for (let tap = 0, at = frame; tap < h.length; tap++, at--) {
      const gain = h[tap];
      sum += gain * x[at];
      second += gain * x[at + 1];
      third += gain * x[at + 2];
      fourth += gain * x[at + 3];
    }
    y[frame] = sum;
    y[++frame] = second;
    y[++frame] = third;
    y[++frame] = fourth;
  }
}

/** One window, padded so far that nothing wraps. */
export function paddedFft(x: Signal, h: Signal, y: Samples, fftSize: number): void {
  const window = new BlockFilter(x, h, fftSize);
  window.filter(0, x.samples.length);
  window.addTo(y, 0, 0, y.length);
  window.dispose();
}

/** Each window repeats the last M - 1 inputs of the one before. The wrap spoils that many outputs, which are dropped. */
export function overlapSave(x: Signal, h: Signal, y: Samples, fftSize: number): void {
  const window = new BlockFilter(x, h, fftSize);
  const overlap = h.samples.length - 1;
  for (let start = -overlap; start + overlap < y.length; start += fftSize - overlap) {
    window.filter(start, fftSize);
    window.addTo(y, start, overlap, fftSize);
  }
  window.dispose();
}

/** Separate blocks, each padded so that it does not wrap. Its last M - 1 outputs add onto the next block's. */
export function overlapAdd(x: Signal, h: Signal, y: Samples, fftSize: number): void {
  const window = new BlockFilter(x, h, fftSize);
  const hop = fftSize - h.samples.length + 1;
  for (let start = 0; start < x.samples.length; start += hop) {
    window.filter(start, hop);
    window.addTo(y, start, 0, fftSize);
  }
  window.dispose();
}
