// The resampler's inner loop. A load costs more than a multiply, so it works on a tile of neighbouring outputs, which
// share their inputs, in each of three lanes, which share their weights. JavaScript has registers for half a tile.

export const TILE_FRAMES = 8;
export const LANES = 3;

/** The weights of a tile's outputs, interleaved, for the inputs from `firstInput` on. */
export interface Tile {
  firstInput: number;
  weights: Float64Array;
}

/** The tile whose first output lies at `position`, in phases. `rows` has one row per phase, and one more. */
export function makeTile(rows: Float64Array[], position: number, advance: number): Tile {
  const phases = rows.length - 1;
  const firstInput = Math.floor(position / phases);
  const shiftOf = (frame: number): number => Math.floor((position + frame * advance) / phases) - firstInput;
  const weights = new Float64Array(TILE_FRAMES * (rows[0].length + shiftOf(TILE_FRAMES - 1)));
  for (let frame = 0; frame < TILE_FRAMES; frame++) {
    const row = rows[(position + frame * advance) % phases];
    const first = TILE_FRAMES * shiftOf(frame) + frame;
    for (let tap = 0; tap < row.length; tap++) weights[first + TILE_FRAMES * tap] = row[tap];
  }
  return { firstInput, weights };
}

/** Fills `block`, whose thirds are the lanes a, b and c. Their inputs lie `laneInputs` apart in `window`. */
export function filterTiles(tiles: Tile[], laneInputs: number, window: Float32Array, block: Float32Array): void {
  for (let frame = 0; frame < tiles.length * TILE_FRAMES; frame += 4) {
    filterFour(tiles[Math.floor(frame / TILE_FRAMES)], laneInputs, window, block, frame);
  }
}

function filterFour(
  { firstInput, weights }: Tile,
  laneInputs: number,
  window: Float32Array,
  block: Float32Array,
  frame: number,
): void {
  let a0 = 0;
  let a1 = 0;
  let a2 = 0;
  let a3 = 0;
  let b0 = 0;
  let b1 = 0;
  let b2 = 0;
  let b3 = 0;
  let c0 = 0;
  let c1 = 0;
  let c2 = 0;
  let c3 = 0;
  // `| 0` spares an overflow check on each index.
  let input = firstInput | 0;
  for (let at = frame % TILE_FRAMES; at < weights.length; at = (at + TILE_FRAMES) | 0, input = (input + 1) | 0) {
    const a = window[input];
    const b = window[(input + laneInputs) | 0];
    const c = window[(input + laneInputs + laneInputs) | 0];
    let weight = weights[at];
    a0 += weight * a;
    b0 += weight * b;
    c0 += weight * c;
    weight = weights[(at + 1) | 0];
    a1 += weight * a;
    b1 += weight * b;
    c1 += weight * c;
    weight = weights[(at + 2) | 0];
    a2 += weight * a;
    b2 += weight * b;
    c2 += weight * c;
    weight = weights[(at + 3) | 0];
    a3 += weight * a;
    b3 += weight * b;
    c3 += weight * c;
  }
  const laneFrames = block.length / LANES;
  store(block, frame, a0, a1, a2, a3);
  store(block, frame + laneFrames, b0, b1, b2, b3);
  store(block, frame + 2 * laneFrames, c0, c1, c2, c3);
}

function store(block: Float32Array, frame: number, sum0: number, sum1: number, sum2: number, sum3: number): void {
  block[frame] = sum0;
  block[frame + 1] = sum1;
  block[frame + 2] = sum2;
  block[frame + 3] = sum3;
}
