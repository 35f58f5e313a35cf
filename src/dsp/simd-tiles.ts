// Runs the resampler's tiles in WebAssembly SIMD. Sums in float32 are still over 130 dB from those in float64.
import { chooseBinary } from '../kernels/binary-text.js';
import { RELAXED_SIMD_HEX, SIMD_HEX } from './simd-binary.js';
import { LANES, TILE_FRAMES, type Tile } from './tiles.js';

interface Resampler {
  memory: WebAssembly.Memory;
  filterTile(weights: number, end: number, inputs: number, inputGap: number, outputs: number, outputGap: number): void;
}

const FLOAT_BYTES = 4;
const PAGE_BYTES = 2 ** 16;

/** Null where WebAssembly or SIMD is not to be had. */
let resampler: Resampler | null | undefined;

/** Jobs take turns with the one memory. These are the tiles whose weights are in it. */
let loaded: Tile[] | undefined;

function open(): Resampler | null {
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(chooseBinary(RELAXED_SIMD_HEX, SIMD_HEX)))
      .exports as unknown as Resampler;
  } catch {
    return null;
  }
}

/** As `filterTiles`. Returns false, and does nothing, if there is no SIMD. */
export function filterTilesWithSimd(
  tiles: Tile[],
  laneInputs: number,
  window: Float32Array,
  block: Float32Array,
): boolean {
  if (resampler === undefined) resampler = open();
  if (!resampler) return false;
  const { memory, filterTile } = resampler;
  const blockAt = tiles.reduce((floats, { weights }) => floats + weights.length, 0);
  const windowAt = blockAt + block.length;
  const missingBytes = FLOAT_BYTES * (windowAt + window.length) - memory.buffer.byteLength;
  if (missingBytes > 0) memory.grow(Math.ceil(missingBytes / PAGE_BYTES));
  const floats = new Float32Array(memory.buffer);
  floats.set(window, windowAt);
  let at = 0;
  for (let index = 0; index < tiles.length; index++) {
    const { weights, firstInput } = tiles[index];
    if (loaded !== tiles) floats.set(weights, at);
    filterTile(
      FLOAT_BYTES * at,
      FLOAT_BYTES * (at + weights.length),
      FLOAT_BYTES * (windowAt + firstInput),
      FLOAT_BYTES * laneInputs,
      FLOAT_BYTES * (blockAt + index * TILE_FRAMES),
      (FLOAT_BYTES * block.length) / LANES,
    );
    at += weights.length;
  }
  loaded = tiles;
  block.set(floats.subarray(blockAt, windowAt));
  return true;
}
