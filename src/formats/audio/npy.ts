import type { Steps } from '../../common/steps.js';
import type { Taps } from '../../common/types.js';
import { tagAt, viewOf } from '../bytes.js';
import { checkSize, cutOff, type Decoded, damaged, type Limits, unsupported } from '../decoded.js';
import { checkDataFits } from './chunks.js';
import { bytesPerSample, linearEncoding, pcmSteps } from './pcm.js';

/** NumPy itself refuses a longer header. */
const MAX_HEADER_BYTES = 10_000;

// Six bytes of magic, two of version, the header's length (u16, or u32 from version 2), then a Python dict as text.
export function* npySteps(bytes: Uint8Array, limits: Limits): Steps<Decoded> {
  if (bytes.length < 12) throw cutOff('NumPy');
  const [headerOffset, headerBytes] =
    bytes[6] === 1 ? [10, viewOf(bytes).getUint16(8, true)] : [12, viewOf(bytes).getUint32(8, true)];
  const dataOffset = headerOffset + headerBytes;
  if (dataOffset > bytes.length) throw cutOff('NumPy');
  const header = tagAt(bytes, headerOffset, Math.min(headerBytes, MAX_HEADER_BYTES));
  const type = /['"]descr['"]\s*:\s*['"]?([^'",]*)/.exec(header)?.[1];
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(header)?.[1];
  const shape = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(header)?.[1];
  if (type === undefined || !order || shape === undefined) throw damaged('NumPy', 'its header cannot be read');

  const encoding = /^[<>]f[48]$/.test(type) ? linearEncoding('f', Number(type[2]), type[0] === '<') : undefined;
  if (!encoding) throw unsupported(`The NumPy array has the type "${type}"`, 'Save it as float32 or float64');
  const axes = (shape.match(/\d+/g) ?? []).map(Number).filter((length) => length !== 1);
  if (axes.length > 2) {
    throw unsupported(`The NumPy array has the shape (${shape})`, 'Save one or two dimensions: taps and channels');
  }
  if (axes.includes(0)) return { channels: [] };

  // The shorter axis is the channels. In a square array that is the second, as in SciPy and soundfile.
  const [rows = 1, columns = 1] = axes;
  const channelsAreRows = rows < columns;
  const [channelCount, frames] = channelsAreRows ? [rows, columns] : [columns, rows];
  const channelBytes = frames * bytesPerSample(encoding);
  checkDataFits('NumPy', channelCount * channelBytes, bytes.length - dataOffset);
  checkSize(channelCount, frames, limits);
  if (channelsAreRows === (order === 'True')) {
    return yield* pcmSteps(bytes, { channels: channelCount, frames, dataOffset, encoding }, limits);
  }
  const channels: Taps[] = [];
  for (let index = 0; index < channelCount; index++) {
    const layout = { channels: 1, frames, dataOffset: dataOffset + index * channelBytes, encoding };
    const plane = yield* pcmSteps(bytes, layout, limits);
    channels.push(plane.channels[0]);
  }
  return { channels };
}
