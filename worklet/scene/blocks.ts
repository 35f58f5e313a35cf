// Overlap-save on blocks of 128 frames, in terms of the kernels.
import { runNow } from '../../src/common/steps.js';
import { GROUP_FLOATS, passCount, TILE_BINS, twiddleFloats } from '../../src/kernels/geometry.js';
import type { Kernels, Memory } from '../../src/kernels/kernels.js';
import { writeTwiddles } from '../../src/kernels/twiddles.js';

export const BLOCK = 128;
export const SPECTRUM = 2 * BLOCK;
const TILES = BLOCK / TILE_BINS;
const STEPS = passCount(BLOCK) * TILES;

export class BlockTransforms {
  static readonly FLOATS = SPECTRUM + twiddleFloats(BLOCK);
  private readonly kernels: Kernels;
  private readonly work: number;
  private readonly twiddles: number;

  constructor(memory: Memory, at: number) {
    this.kernels = memory.kernels;
    this.work = at;
    this.twiddles = at + SPECTRUM;
    runNow(writeTwiddles(memory, this.twiddles, BLOCK));
  }

  /** The spectrum of two blocks. */
  forward(older: number, newer: number, spectrum: number): void {
    this.kernels.packFirstPass(this.work, BLOCK, this.twiddles, older, newer, 0, TILES);
    this.kernels.forward(this.work, BLOCK, this.twiddles, spectrum, GROUP_FLOATS, TILES, STEPS);
  }

  /** The newer block of a spectrum, times BLOCK. The spectrum is spoilt. */
  inverse(spectrum: number, target: number): void {
    this.kernels.inverse(spectrum, BLOCK, this.twiddles, 0, STEPS - TILES);
    this.kernels.unpackLastPass(spectrum, BLOCK, this.twiddles, target, 0, TILES);
  }
}
