import { type ByteReader, tagAt, viewOf } from '../bytes.js';
import { checkStated, codecName, cutOff, unsupported } from '../decoded.js';
import { appleChannelMask } from './apple-layout.js';
import { checkDataFits, chunkStart, chunksOf, findChunks } from './chunks.js';
import { bytesPerSample, linearEncoding, type PcmEncoding, type PcmLayout } from './pcm.js';

/** AIFC's compression types that fix the sample size. Their headers often state another number of bits. */
const FIXED_ENCODINGS = new Map<string, PcmEncoding>([
  ['fl32', 'f32be'],
  ['fl64', 'f64be'],
  ['in24', 's24be'],
  ['in32', 's32be'],
  ['42ni', 's24le'],
  // So libsndfile spells it.
  ['42n1', 's24le'],
  ['23ni', 's32le'],
  ['raw ', 'u8'],
  ['alaw', 'alaw'],
  ['ulaw', 'mulaw'],
]);

/** What SoX states as the size when it writes to a pipe. */
const SOX_UNKNOWN_BYTES = 0x7f000000;

// COMM: channels u16, frames u32, bits u16, rate as an 80-bit float, and in AIFC the compression type.
// SSND: bytes to skip u32, block size u32, samples.
export function parseAiff(reader: ByteReader): PcmLayout {
  const isAifc = tagAt(reader.read(8, 4), 0) === 'AIFC';
  const style = { idBytes: 4, sizeBytes: 4, little: false, alignment: 2 } as const;
  const [common, sound] = findChunks('AIFF', reader, 12, style, ['COMM', 'SSND']);
  const fields = chunkStart('AIFF', reader, common, isAifc ? 22 : 18);
  const view = viewOf(fields);
  const channels = view.getUint16(0);
  const bits = view.getUint16(6);
  const sampleRate = Number(view.getBigUint64(10)) * 2 ** (view.getUint16(8) - 16383 - 63);
  checkStated('AIFF', sampleRate, channels);

  const type = isAifc ? tagAt(fields, 18).toLowerCase() : 'none';
  const encoding = /^(none|twos|sowt)$/.test(type)
    ? linearEncoding('s', Math.ceil(bits / 8), type === 'sowt')
    : FIXED_ENCODINGS.get(type);
  if (!encoding)
    throw unsupported(
      `The AIFF file's samples are ${/^(none|twos|sowt)$/.test(type) ? `${bits}-bit` : codecName(type)}, which cannot be read`,
    );

  const bytesPerFrame = channels * bytesPerSample(encoding);
  const dataOffset = sound.offset + 8 + viewOf(chunkStart('AIFF', reader, { ...sound, size: 8 }, 8)).getUint32(0);
  // A writer that cannot seek back leaves a placeholder.
  const isOpenEnded = sound.size === 0 || view.getUint32(2) === Math.floor(SOX_UNKNOWN_BYTES / bytesPerFrame);
  const available = (isOpenEnded ? reader.size : Math.min(reader.size, sound.offset + sound.size)) - dataOffset;
  if (available < 0) throw cutOff('AIFF');
  const frames = isOpenEnded ? Math.floor(available / bytesPerFrame) : view.getUint32(2);
  checkDataFits('AIFF', frames * bytesPerFrame, available);
  const channelMask = appleChannelMask(reader, chunksOf(reader, 12, style), channels);
  return { sampleRate, channels, frames, dataOffset, bytesPerFrame, encoding, channelMask };
}
