import { log2 } from '../common/powers-of-two.js';
import type { Steps } from '../common/steps.js';
import { GROUP_FLOATS, TILE_BINS, TILE_FLOATS } from './geometry.js';
import type { Memory } from './kernels.js';

const TILES_PER_STEP = 2048;

/** Turns by 0, 1/8, 1/16 and 3/16 of a circle: how the twiddles of four sibling sections differ. */
const SIBLING_COS = Float64Array.of(0, 2, 1, 3).map((sixteenths) => Math.cos((sixteenths * Math.PI) / 8));
const SIBLING_SIN = Float64Array.of(0, 2, 1, 3).map((sixteenths) => Math.sin((sixteenths * Math.PI) / 8));

/** Fills the table that `twiddleFloats` describes. */
export function* writeTwiddles(memory: Memory, at: number, bins: number): Steps<void> {
  const tiles = bins / TILE_BINS;
  for (let from = 0; from < tiles; from += TILES_PER_STEP) {
    const to = Math.min(tiles, from + TILES_PER_STEP);
    writeTiles(memory.floats, at, tiles, from, to);
    for (let sections = log2(bins) % 2 === 1 ? 2 : 1; sections < tiles; sections *= 4) {
      writeSections(memory.floats, at + 2 * bins, sections, Math.min(from, sections), Math.min(to, sections));
    }
    yield;
  }
}

function writeSections(floats: Float32Array, table: number, sections: number, from: number, to: number): void {
  for (let section = from; section < to; section++) {
    const angle = twiddleAngle(section, sections);
    writePowers(floats, table + (sections + section) * GROUP_FLOATS, 1, Math.cos(angle), Math.sin(angle));
  }
}

function writeTiles(floats: Float32Array, table: number, tiles: number, from: number, to: number): void {
  for (let tile = from; tile < to; tile++) {
    const at = table + tile * TILE_FLOATS;
    const angle = twiddleAngle(tile, tiles);
    writePowers(floats, at + 24, 1, Math.cos(angle), Math.sin(angle));
    const re = Math.cos(angle / 4);
    const im = Math.sin(angle / 4);
    for (let lane = 0; lane < 4; lane++) {
      const cos = SIBLING_COS[lane];
      const sin = SIBLING_SIN[lane];
      writePowers(floats, at + lane, 4, re * cos - im * sin, re * sin + im * cos);
    }
  }
}

/** A section is a remainder modulo x^n - w^4. This is the angle of its w. */
function twiddleAngle(section: number, sections: number): number {
  let reversed = 0;
  for (let bit = 1; bit < sections; bit *= 2) reversed = 2 * reversed + (section & bit ? 1 : 0);
  return (Math.PI * (0.5 + 2 * reversed)) / (4 * sections);
}

function writePowers(floats: Float32Array, at: number, stride: number, re: number, im: number): void {
  const re2 = re * re - im * im;
  const im2 = 2 * re * im;
  floats[at] = re;
  floats[at + stride] = im;
  floats[at + 2 * stride] = re2;
  floats[at + 3 * stride] = im2;
  floats[at + 4 * stride] = re2 * re - im2 * im;
  floats[at + 5 * stride] = re2 * im + im2 * re;
}
