import { inSlices, type Steps } from '../../../common/steps.js';
import type { Taps } from '../../../common/types.js';
import { allocateChannels, type Limits } from '../../decoded.js';

/** Every `stride`th number of a text file, from the start of `values`: a channel, or an axis. */
export interface Column {
  values: Float64Array;
  stride: number;
  frames: number;
  name?: string;
}

/** Up to this many values in a row are taken as channels, even where there are fewer rows. */
const USUAL_MAX_CHANNELS = 16;

/** Rows of `width` values, each of which is a frame. */
export function byColumn(values: Float64Array, width: number, names?: string[]): Column[] {
  const frames = values.length / width;
  return Array.from({ length: width }, (_, at) => ({
    values: values.subarray(at),
    stride: width,
    frames,
    name: names?.[at],
  }));
}

/** Rows of `width` values, each of which is a channel. */
export function byRow(values: Float64Array, width: number): Column[] {
  return Array.from({ length: values.length / width }, (_, row) => ({
    values: values.subarray(row * width),
    stride: 1,
    frames: width,
  }));
}

/** Without a header, rows are frames, unless there is one row or a few long ones. */
export function byShape(values: Float64Array, width: number): Column[] {
  const rows = values.length / width;
  return (rows === 1 || (width > USUAL_MAX_CHANNELS && width > rows) ? byRow : byColumn)(values, width);
}

/** Puts columns that are named for the two sides, or for the four paths of true stereo, in the order that those are routed. */
export function inNamedOrder(columns: Column[]): Column[] {
  const order = columns.length === 2 ? ['l', 'r'] : ['ll', 'lr', 'rl', 'rr'];
  const names = columns.map(
    ({ name = '' }) =>
      name
        .toLowerCase()
        .replace(/^(l)eft|^(r)ight/, '$1$2')
        .match(/^[lr]{1,2}(?![a-z])/)?.[0],
  );
  const places = order.map((name) => names.indexOf(name));
  return columns.length === order.length && !places.includes(-1) ? places.map((place) => columns[place]) : columns;
}

export function* channelSteps(columns: Column[], limits: Limits, gain = 1): Steps<Taps[]> {
  const channels = allocateChannels(columns.length, columns[0].frames, limits);
  for (const [index, taps] of channels.entries()) {
    yield* inSlices(taps.length, (from, to) => copyColumn(columns[index], gain, taps, from, to));
  }
  return channels;
}

function copyColumn({ values, stride }: Column, gain: number, taps: Float32Array, from: number, to: number): void {
  for (let frame = from; frame < to; frame++) taps[frame] = gain * values[frame * stride];
}
