import { BLOCK, SPECTRUM } from './blocks.js';
import { SourceGain } from './falloff.js';
import { Track } from './track.js';

/** One input of a scene: where it is, and where its samples and spectra lie in the memory. */
export class Source {
  readonly position = new Track();
  readonly orientation = new Track();
  /** Whether it has ever been told to turn. Until then its orientation is not looked at in each block. */
  turns = false;
  readonly falloff = new SourceGain();
  /** Its last two blocks, which take turns. */
  readonly blocks: number;
  readonly views: Float32Array[] = [];
  newer = 0;
  /** A ring of one spectrum for each partition. */
  readonly delayLine: number;
  slot = 0;
  /** The two ears' partitions: those in use, and those that fade out. */
  filter: number;
  oldFilter: number;
  /** How many more blocks it sounds for, if its input is silent from now on. */
  blocksLeft = 0;
  /** Its block of the glide, counted from 1. It is 0 at rest. */
  glideBlock = 0;
  hasMoved = false;
  triangle = 0;

  static floats(partitions: number): number {
    return 2 * BLOCK + 5 * partitions * SPECTRUM;
  }

  constructor(at: number, partitions: number) {
    this.blocks = at;
    this.delayLine = at + 2 * BLOCK;
    this.filter = this.delayLine + partitions * SPECTRUM;
    this.oldFilter = this.filter + 2 * partitions * SPECTRUM;
  }
}
