import {
  binOffset,
  frameOffset,
  GROUP_FLOATS,
  LARGEST_SAMPLE,
  outerRadix,
  passCount,
  RAMP_UNIT,
  SMALLEST_SAMPLE,
  TILE_BINS,
} from '../geometry.js';
import type { Memory } from '../heap.js';
import type { Kernels } from '../kernels.js';
import { forward, inverse } from './transform.js';

/** The kernels in plain TypeScript. */
export class ScalarKernels implements Kernels {
  private readonly memory: Memory;

  constructor(memory: Memory) {
    this.memory = memory;
  }

  sanitize(at: number, count: number): number {
    const f = this.memory.floats;
    let anyKept = 0;
    for (let index = at; index < at + count; index++) {
      const magnitude = Math.abs(f[index]);
      if (magnitude >= SMALLEST_SAMPLE && magnitude <= LARGEST_SAMPLE) anyKept = 1;
      else f[index] = 0;
    }
    return anyKept;
  }

  scale(target: number, source: number, gains: number, channels: number, frames: number, adding: number): void {
    const f = this.memory.floats;
    for (let at = 0; at < channels * frames; at += frames) {
      for (let frame = 0; frame < frames; frame++) {
        f[target + at + frame] = (adding ? f[target + at + frame] : 0) + f[source + at + frame] * f[gains + frame];
      }
    }
  }

  ramp(target: number, frames: number, start: number, end: number, elapsed: number, length: number): number {
    const slope = (end - start) / Math.max(1, length);
    const left = length - elapsed;
    for (let frame = 0; frame < frames; frame++)
      this.memory.floats[target + frame] = (end - slope * Math.max(0, left - frame)) / RAMP_UNIT;
    return (end - slope * left) | 0;
  }

  copy(target: number, source: number, frames: number): void {
    this.memory.floats.copyWithin(target, source, source + frames);
  }

  mix(target: number, source: number, gain: number, frames: number, adding: number): void {
    const f = this.memory.floats;
    const factor = f[gain];
    for (let frame = 0; frame < frames; frame++)
      f[target + frame] = factor * f[source + frame] + (adding ? f[target + frame] : 0);
  }

  pack(
    work: number,
    bins: number,
    ring: number,
    ringFrames: number,
    start: number,
    silent: number,
    from: number,
    to: number,
  ): void {
    const f = this.memory.floats;
    for (let frame = from; frame < to; frame++) {
      const position = start + frame < ringFrames ? start + frame : start + frame - ringFrames;
      f[work + frameOffset(frame, bins)] = frame < silent ? 0 : f[ring + position];
    }
  }

  unpack(work: number, bins: number, target: number, from: number, to: number): void {
    const f = this.memory.floats;
    for (let frame = from; frame < to; frame++) f[target + frame - from] = f[work + frameOffset(frame, bins)];
  }

  forward(
    work: number,
    bins: number,
    twiddles: number,
    target: number,
    stride: number,
    from: number,
    to: number,
  ): void {
    forward(this.memory.floats, work, bins, twiddles, target, stride, from, to);
  }

  inverse(work: number, bins: number, twiddles: number, from: number, to: number): void {
    inverse(this.memory.floats, work, bins, twiddles, from, to);
  }

  packFirstPass(
    work: number,
    bins: number,
    twiddles: number,
    older: number,
    newer: number,
    from: number,
    to: number,
  ): void {
    const f = this.memory.floats;
    const parts = outerRadix(bins);
    for (let part = 0; part < bins; part += bins / parts) {
      for (let bin = part + (from * TILE_BINS) / parts; bin < part + (to * TILE_BINS) / parts; bin++) {
        f[work + binOffset(bin)] = older ? f[older + bin] : 0;
        f[work + binOffset(bin) + 4] = f[newer + bin];
      }
    }
    forward(f, work, bins, twiddles, 0, 0, from, to);
  }

  unpackLastPass(work: number, bins: number, twiddles: number, target: number, from: number, to: number): void {
    const f = this.memory.floats;
    const lastPass = ((passCount(bins) - 1) * bins) / TILE_BINS;
    inverse(f, work, bins, twiddles, lastPass + from, lastPass + to);
    const parts = outerRadix(bins);
    for (let part = 0; part < bins; part += bins / parts) {
      for (let bin = part + (from * TILE_BINS) / parts; bin < part + (to * TILE_BINS) / parts; bin++) {
        f[target + bin] = f[work + binOffset(bin) + 4];
      }
    }
  }

  multiply(sum: number, addend: number, x: number, h: number, gain: number, tiles: number): void {
    const f = this.memory.floats;
    for (let bin = 0; bin < tiles * TILE_BINS; bin++) {
      const at = binOffset(bin);
      const xRe = f[x + at],
        xIm = f[x + at + 4],
        hRe = f[h + at],
        hIm = f[h + at + 4];
      f[sum + at] = (addend ? f[addend + at] : 0) + f[gain] * (xRe * hRe - xIm * hIm);
      f[sum + at + 4] = (addend ? f[addend + at + 4] : 0) + f[gain] * (xRe * hIm + xIm * hRe);
    }
  }

  multiplyRows(
    sum: number,
    ahead: number,
    x0: number,
    x1: number,
    xRows: number,
    h0: number,
    hRows: number,
    partitions: number,
    slot: number,
    filled: number,
    gain: number,
    adding: number,
    storing: number,
    tiles: number,
  ): void {
    const f = this.memory.floats;
    const slots = partitions - 2;
    const slot1 = slot + 1 === slots ? 0 : slot + 1;
    for (let bin = 0; bin < tiles * TILE_BINS; bin++) {
      const at = binOffset(bin);
      const xRow = xRows + (bin >> 2) * slots * GROUP_FLOATS + (bin & 3);
      const hRow = hRows + (bin >> 2) * (slots + 1) * GROUP_FLOATS + (bin & 3);
      let sumRe = 0,
        sumIm = 0,
        aheadRe = 0,
        aheadIm = 0;
      let hRe = f[h0 + at],
        hIm = f[h0 + at + 4];
      for (let age = 0, x = x0 + at, next = slot1; age < filled; age++) {
        const xRe = f[x];
        const xIm = f[x + 4];
        sumRe += xRe * hRe - xIm * hIm;
        sumIm += xRe * hIm + xIm * hRe;
        if (age + 1 === partitions) break;
        hRe = f[hRow + age * GROUP_FLOATS];
        hIm = f[hRow + age * GROUP_FLOATS + 4];
        aheadRe += xRe * hRe - xIm * hIm;
        aheadIm += xRe * hIm + xIm * hRe;
        x = age === 0 ? x1 + at : xRow + next * GROUP_FLOATS;
        if (++next === slots) next = 0;
      }
      f[sum + at] = (adding ? f[sum + at] : 0) + f[gain] * sumRe;
      f[sum + at + 4] = (adding ? f[sum + at + 4] : 0) + f[gain] * sumIm;
      f[ahead + at] = (adding ? f[ahead + at] : 0) + f[gain] * aheadRe;
      f[ahead + at + 4] = (adding ? f[ahead + at + 4] : 0) + f[gain] * aheadIm;
      for (let part = 0; storing && part <= 4; part += 4) {
        f[xRow + slot1 * GROUP_FLOATS + part] = f[x1 + at + part];
        f[xRow + slot * GROUP_FLOATS + part] = f[x0 + at + part];
      }
    }
  }
}
