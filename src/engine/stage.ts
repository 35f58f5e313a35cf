import { TILE_BINS, TILE_FLOATS } from '../kernels/geometry.js';
import type { Block } from '../kernels/heap.js';
import type { Kernels } from '../kernels/kernels.js';
import type { Blueprint } from '../plan/blueprint.js';
import { SLICE_WORDS } from '../plan/schedule.js';
import { FORWARD, INVERSE, MULTIPLY, MULTIPLY_ROWS, PACK, RUN_FRAMES } from '../plan/work.js';

/** A route's addresses within one stage. */
interface Path {
  delayLine: number;
  spectra: number;
  gain: number;
  ahead: number;
  /** 1 if an earlier route has the same output, so this one adds to its sum. */
  adding: number;
}

/**
 * One size of overlap-save. Every hop it starts on a block, and works through that block's schedule tick by tick.
 * It counts how much of its memory is real history, so a restart clears nothing and takes no time.
 */
export class Stage {
  private readonly kernels: Kernels;
  private readonly slices: Int32Array;
  private readonly starts: Int32Array;
  private readonly paths: Path[];
  private readonly delayLines: number[];
  private readonly bins: number;
  private readonly hop: number;
  private readonly partitions: number;
  private readonly hopTicks: number;
  private readonly spreadTicks: number;
  private readonly tickFrames: number;
  private readonly rings: number;
  private readonly ringFrames: number;
  private readonly twiddles: number;
  private readonly work: number;
  private readonly results: number;
  /** How far apart the outputs' results lie. */
  readonly resultStride: number;

  /** Ticks since the current block began. */
  private phase = 0;
  /** Flips with each block. It picks the hop of the results to write, and the half of the spectrum to sum in full. */
  private parity = 0;
  /** The slot of the newest spectrum in the delay lines, and how many slots hold one. */
  private newest = 0;
  private filled = 0;
  /** Where the block's window begins in the rings, and how much of it is older than the restart. */
  private windowStart = 0;
  private silentFrames = 0;
  /** The address of the next tick of results, or 0 until the first block is done. */
  private playing = 0;

  constructor(blueprint: Blueprint, index: number, { base, kernels }: Block) {
    const { layout, routes } = blueprint;
    const stage = layout.stages[index];
    this.kernels = kernels;
    this.slices = blueprint.schedules[index].slices;
    this.starts = blueprint.schedules[index].starts;
    this.bins = stage.fftSize >> 1;
    this.hop = stage.hop | 0;
    this.partitions = stage.partitions | 0;
    this.tickFrames = blueprint.tickFrames | 0;
    this.hopTicks = (stage.hop / blueprint.tickFrames) | 0;
    this.spreadTicks = stage.spreadTicks | 0;
    this.rings = (base + layout.rings) | 0;
    this.ringFrames = layout.ringFrames | 0;
    this.twiddles = (base + stage.twiddles) | 0;
    this.work = (base + stage.work) | 0;
    this.results = (base + stage.results) | 0;
    this.resultStride = 2 * this.hop;
    this.delayLines = Array.from(stage.delayLines, (at) => (base + at) | 0);
    const started = new Set<number>();
    this.paths = routes.map(({ input, output, channel }, route) => {
      const adding = started.has(output) ? 1 : 0;
      started.add(output);
      return {
        delayLine: this.delayLines[input],
        spectra: (base + stage.spectra[channel]) | 0,
        gain: (base + layout.gains + route) | 0,
        ahead: (base + stage.ahead + output * this.bins) | 0,
        adding,
      };
    });
    this.restart();
  }

  restart(): void {
    this.phase = 0;
    this.parity = 0;
    this.filled = 0;
    this.silentFrames = 2 * this.bins;
    this.playing = 0;
  }

  /** Does one tick's work, with the rings written up to `head`. Returns the address of the tick's output, or 0. */
  tick(head: number): number {
    if (++this.phase === this.hopTicks) this.beginBlock(head);
    if (this.phase < this.spreadTicks && this.filled > 0) {
      this.runSlices(this.starts[this.phase], this.starts[this.phase + 1]);
      if (this.phase === this.spreadTicks - 1) this.playing = this.results + this.parity * this.hop;
    }
    const output = this.playing;
    if (output !== 0) this.playing += this.tickFrames;
    return output;
  }

  private beginBlock(head: number): void {
    const start = head - 2 * this.bins;
    this.phase = 0;
    this.parity ^= 1;
    this.newest = (this.newest === 0 ? this.partitions : this.newest) - 1;
    this.filled = Math.min(this.filled + 1, this.partitions);
    this.windowStart = start < 0 ? start + this.ringFrames : start;
    this.silentFrames = Math.max(0, this.silentFrames - this.hop);
  }

  private runSlices(first: number, end: number): void {
    const { kernels, slices, bins, work, twiddles, partitions, newest } = this;
    const row = partitions * TILE_FLOATS;
    const halfTiles = partitions > 1 ? bins / (2 * TILE_BINS) : 0;
    for (let word = first; word < end; word += SLICE_WORDS) {
      const index = slices[word + 1];
      const from = slices[word + 2];
      const to = slices[word + 3];
      switch (slices[word]) {
        case PACK: {
          const ring = this.rings + index * this.ringFrames;
          kernels.pack(
            work,
            bins,
            ring,
            this.ringFrames,
            this.windowStart,
            this.silentFrames,
            from * RUN_FRAMES,
            to * RUN_FRAMES,
          );
          break;
        }
        case FORWARD:
          kernels.forward(work, bins, twiddles, this.delayLines[index] + newest * TILE_FLOATS, row, from, to);
          break;
        case MULTIPLY: {
          const path = this.paths[index];
          const tile = from + this.parity * halfTiles;
          const sum = work + tile * TILE_FLOATS;
          const addend = path.adding ? sum : this.filled > 1 ? path.ahead + from * TILE_FLOATS : 0;
          const x = path.delayLine + tile * row + newest * TILE_FLOATS;
          kernels.multiply(sum, addend, x, path.spectra + tile * row, row, path.gain, to - from);
          break;
        }
        case MULTIPLY_ROWS: {
          const path = this.paths[index];
          const tile = from + (1 - this.parity) * halfTiles;
          const sum = work + tile * TILE_FLOATS;
          const ahead = path.ahead + from * TILE_FLOATS;
          const x = path.delayLine + tile * row;
          const h = path.spectra + tile * row;
          kernels.multiplyRows(sum, ahead, x, h, partitions, newest, this.filled, path.gain, path.adding, to - from);
          break;
        }
        case INVERSE:
          kernels.inverse(work, bins, twiddles, from, to);
          break;
        default: {
          // The last hop of the window is the part that the wrap does not spoil.
          const hopEnd = this.results + index * this.resultStride + (this.parity + 1) * this.hop;
          kernels.unpack(work, bins, hopEnd - 2 * bins + from * RUN_FRAMES, from * RUN_FRAMES, to * RUN_FRAMES);
        }
      }
    }
  }
}
