import { log2 } from '../../common/powers-of-two.js';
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
import type { Kernels, Memory } from '../kernels.js';
import { recordsIn } from '../record-view.js';
import { RowsRecord } from '../rows.js';
import { forward, inverse } from './transform.js';

/** The kernels in plain TypeScript. */
export class ScalarKernels implements Kernels {
  protected readonly memory: Memory;
  private readonly rows: RowsRecord;

  constructor(memory: Memory) {
    this.memory = memory;
    this.rows = recordsIn(memory, RowsRecord)(0);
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
    const shift = log2(outerRadix(bins));
    for (let part = 0; part < bins; part += bins >> shift) {
      for (let bin = part + ((from * TILE_BINS) >> shift), end = part + ((to * TILE_BINS) >> shift); bin < end; bin++) {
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
    const shift = log2(outerRadix(bins));
    for (let part = 0; part < bins; part += bins >> shift) {
      for (let bin = part + ((from * TILE_BINS) >> shift), end = part + ((to * TILE_BINS) >> shift); bin < end; bin++) {
        f[target + bin] = f[work + binOffset(bin) + 4];
      }
    }
  }

  multiply(sum: number, addend: number, x: number, h: number, gain: number, tiles: number): void {
    const f = this.memory.floats;
    const factor = f[gain];
    for (let bin = 0; bin < tiles * TILE_BINS; bin++) {
      const at = binOffset(bin);
      const xRe = f[x + at],
        xIm = f[x + at + 4],
        hRe = f[h + at],
        hIm = f[h + at + 4];
      f[sum + at] = (addend ? f[addend + at] : 0) + factor * (xRe * hRe - xIm * hIm);
      f[sum + at + 4] = (addend ? f[addend + at + 4] : 0) + factor * (xRe * hIm + xIm * hRe);
    }
  }

  multiplyRows(tiles: number): void {
    const f = this.memory.floats;
    const { sum, ahead, x0, x1, xRows, h0, hRows, partitions, slot, filled, gain, adding, storing } = this.rows;
    const factor = f[gain];
    const slots = partitions - 2;
    const slot1 = slot + 1 === slots ? 0 : slot + 1;
    for (let bin = 0; bin < tiles * TILE_BINS; bin++) {
      const at = binOffset(bin);
      const xRow = xRows + (bin >> 2) * slots * GROUP_FLOATS + (bin & 3);
      const hRow = hRows + (bin >> 2) * (slots + 1) * GROUP_FLOATS + (bin & 3);
      let xRe = f[x0 + at],
        xIm = f[x0 + at + 4],
        hRe = f[h0 + at],
        hIm = f[h0 + at + 4];
      let sumRe = xRe * hRe - xIm * hIm,
        sumIm = xRe * hIm + xIm * hRe,
        aheadRe = 0,
        aheadIm = 0;
      const xEnd = (xRow + slots * GROUP_FLOATS) | 0;
      let x = (x1 + at) | 0;
      let next = (xRow + slot1 * GROUP_FLOATS) | 0;
      for (let age = 1, h = hRow | 0; age < partitions; age++, h = (h + GROUP_FLOATS) | 0) {
        hRe = f[h];
        hIm = f[(h + 4) | 0];
        aheadRe += xRe * hRe - xIm * hIm;
        aheadIm += xRe * hIm + xIm * hRe;
        if (age === filled) break;
        xRe = f[x];
        xIm = f[(x + 4) | 0];
        sumRe += xRe * hRe - xIm * hIm;
        sumIm += xRe * hIm + xIm * hRe;
        next = (next + GROUP_FLOATS) | 0;
        if (next === xEnd) next = xRow | 0;
        x = next;
      }
      f[sum + at] = (adding ? f[sum + at] : 0) + factor * sumRe;
      f[sum + at + 4] = (adding ? f[sum + at + 4] : 0) + factor * sumIm;
      f[ahead + at] = (adding ? f[ahead + at] : 0) + factor * aheadRe;
      f[ahead + at + 4] = (adding ? f[ahead + at + 4] : 0) + factor * aheadIm;
      for (let part = 0; storing && part <= 4; part += 4) {
        f[xRow + slot1 * GROUP_FLOATS + part] = f[x1 + at + part];
        f[xRow + slot * GROUP_FLOATS + part] = f[x0 + at + part];
      }
    }
  }
}
