import type { Steps } from '../../common/steps.js';
import { allocateChannels, type Limits } from '../formats/audio.js';
import { inSlices } from '../slices.js';

/** The numbers of a text file: the value at a frame of a column is `values[frame * frameStride + column * columnStride]`. */
export interface Grid {
  values: Float64Array;
  frames: number;
  columns: number;
  frameStride: number;
  columnStride: number;
}

/** Up to this many values in a row are taken as channels, even where there are fewer rows. */
const USUAL_MAX_CHANNELS = 16;

export function columnsGrid(values: Float64Array, width: number): Grid {
  return { values, frames: values.length / width, columns: width, frameStride: width, columnStride: 1 };
}

export function rowsGrid(values: Float64Array, width: number): Grid {
  return { values, frames: width, columns: values.length / width, frameStride: 1, columnStride: width };
}

/** Rows of `width` values have a channel in each column, unless they are one row or a few long ones. */
export function unlabelledGrid(values: Float64Array, width: number): Grid {
  const rows = values.length / width;
  return (rows === 1 || (width > USUAL_MAX_CHANNELS && width > rows) ? rowsGrid : columnsGrid)(values, width);
}

export function withoutFirstColumn(grid: Grid): Grid {
  return { ...grid, values: grid.values.subarray(grid.columnStride), columns: grid.columns - 1 };
}

export function* channelSteps(grid: Grid, limits: Limits, gain = 1): Steps<Float32Array[]> {
  const channels = allocateChannels(grid.columns, grid.frames, limits);
  for (const [column, taps] of channels.entries()) {
    for (const _ of inSlices(grid.frames, (from, to) => copyColumn(grid, column, gain, taps, from, to))) yield 1;
  }
  return channels;
}

function copyColumn(grid: Grid, column: number, gain: number, taps: Float32Array, from: number, to: number): void {
  const { values, frameStride, columnStride } = grid;
  for (let frame = from; frame < to; frame++) taps[frame] = gain * values[frame * frameStride + column * columnStride];
}
