import { type ByteReader, tagAt, viewOf } from '../bytes.js';
import { checkStated, codecName, unsupported } from '../decoded.js';
import { appleChannelMask } from './apple-layout.js';
import { checkDataFits, chunkStart, chunksOf, findChunks } from './chunks.js';
import { bytesPerSample, linearEncoding, type PcmEncoding, type PcmLayout } from './pcm.js';

const IS_FLOAT = 1;
const IS_LITTLE_ENDIAN = 2;
const EDIT_COUNT_BYTES = 4;

// desc: rate f64, type, flags u32, bytes per packet u32, frames per packet u32, channels u32, bits u32.
export function parseCaf(reader: ByteReader): PcmLayout {
  const style = { idBytes: 4, sizeBytes: 8, little: false, alignment: 1 } as const;
  const [description, data] = findChunks('CAF', reader, 8, style, ['desc', 'data']);
  const fields = chunkStart('CAF', reader, description, 32);
  const view = viewOf(fields);
  const sampleRate = view.getFloat64(0);
  const type = tagAt(fields, 8);
  const flags = view.getUint32(12);
  const bytesPerFrame = view.getUint32(16);
  const channels = view.getUint32(24);
  checkStated('CAF', sampleRate, channels);

  let encoding: PcmEncoding | undefined;
  if (type === 'alaw') encoding = 'alaw';
  if (type === 'ulaw') encoding = 'mulaw';
  if (type === 'lpcm') {
    encoding = linearEncoding(flags & IS_FLOAT ? 'f' : 's', bytesPerFrame / channels, (flags & IS_LITTLE_ENDIAN) !== 0);
  }
  if (!encoding || bytesPerFrame !== channels * bytesPerSample(encoding)) {
    throw unsupported(
      `The CAF file's samples are ${type === 'lpcm' ? `${view.getUint32(28)}-bit` : codecName(type)}, which cannot be read`,
    );
  }

  chunkStart('CAF', reader, data, EDIT_COUNT_BYTES);
  const dataOffset = data.offset + EDIT_COUNT_BYTES;
  // A size of -1 means that the samples run to the end of the file.
  const dataBytes = data.size >= 2 ** 64 ? reader.size - dataOffset : data.size - EDIT_COUNT_BYTES;
  checkDataFits('CAF', dataBytes, reader.size - dataOffset);
  const frames = Math.floor(dataBytes / bytesPerFrame);
  const channelMask = appleChannelMask(reader, chunksOf(reader, 8, style), channels);
  return { sampleRate, channels, frames, dataOffset, bytesPerFrame, encoding, channelMask };
}
