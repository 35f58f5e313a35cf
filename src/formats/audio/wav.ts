import { type ByteReader, hasTag, readerOf, tagAt, viewOf } from '../bytes.js';
import { checkStated, damaged, unsupported } from '../decoded.js';
import { type Chunk, type ChunkStyle, checkDataFits, chunkStart, chunksOf, findChunks, isChunkId } from './chunks.js';
import { bytesPerSample, linearEncoding, type PcmEncoding, type PcmLayout } from './pcm.js';

const RIFF: ChunkStyle = { idBytes: 4, sizeBytes: 4, little: true, alignment: 2 };
const RIFX: ChunkStyle = { ...RIFF, little: false };
// Wave64 names its chunks by GUIDs, which begin with the RIFF ids.
const WAVE64: ChunkStyle = { idBytes: 16, sizeBytes: 8, little: true, alignment: 8, sizeCountsHeader: true };

const FORMAT = { integer: 1, float: 3, alaw: 6, mulaw: 7, extensible: 0xfffe };

/** What follows the tag in the GUID of an .amb file. */
const B_FORMAT_GUID_TAIL = '\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0';

/** Whether a file is a WAV, RIFX, RF64 or Wave64 file, from its first 12 bytes. */
export function isWav(start: Uint8Array): boolean {
  if (hasTag(start, 0, 'riff\x2e\x91\xcf\x11')) return true;
  return /^(RIFF|RIFX|RF64|BW64)$/.test(tagAt(start, 0)) && 'WAVE'.startsWith(tagAt(start, 8));
}

/** What the start of a WAV file says. */
export interface WavHeader extends Format {
  style: ChunkStyle;
  dataOffset: number;
  bytesPerFrame: number;
  /** Undefined where the writer could not go back to fill it in. */
  dataBytes: number | undefined;
}

/** What SoX states as the size when it writes to a pipe, less any part of a frame. */
const SOX_UNKNOWN_BYTES = 0x7ffff000;

/** Reads a file that {@link isWav} as far as its first sample. `reader` may hold only the file's start. */
export function parseWavHeader(reader: ByteReader): WavHeader {
  const magic = tagAt(reader.read(0, 4), 0);
  const style = magic === 'riff' ? WAVE64 : magic === 'RIFX' ? RIFX : RIFF;
  const [formatChunk, data] = findChunks('WAV', reader, style === WAVE64 ? 40 : 12, style, ['fmt ', 'data']);
  const format = parseFormat(reader, formatChunk, style.little);
  const bytesPerFrame = format.channels * bytesPerSample(format.encoding);
  const available = reader.size - data.offset;
  if (style === WAVE64 && available >= 12 && isWav(reader.read(data.offset, 12))) {
    throw unsupported(
      'The Wave64 file has copies of its header among its samples, as SoX leaves in a pipe',
      'Write it to a file, or as WAV',
    );
  }
  const size = data.size === 0xffffffff && magic.endsWith('64') ? ds64DataBytes(reader) : data.size;
  // A writer that cannot seek back leaves a placeholder: zero, or the largest size that it can state.
  const isPlaceholder =
    size === 0 ||
    size === 0xffffffff ||
    size >= 2 ** 62 ||
    (size > available && size === SOX_UNKNOWN_BYTES - (SOX_UNKNOWN_BYTES % bytesPerFrame));
  return { ...format, style, dataOffset: data.offset, bytesPerFrame, dataBytes: isPlaceholder ? undefined : size };
}

/** Finds the samples of a file that {@link isWav}. Every frame of the result lies within the file. */
export function parseWav(reader: ByteReader): PcmLayout {
  const header = parseWavHeader(reader);
  const { dataOffset, dataBytes: stated, style } = header;
  const available = reader.size - dataOffset;
  checkDataFits('WAV', stated ?? 0, available);
  // A plain WAV file that grew past 4 GB states only the low 32 bits.
  const dataBytes =
    stated === undefined
      ? available - trailingChunkBytes(reader, dataOffset, style)
      : stated + Math.floor((available - stated) / 2 ** 32) * 2 ** 32;
  const encoding = header.isLoose ? loose24BitEncoding(reader, dataOffset, dataBytes) : header.encoding;
  return { ...header, encoding, frames: Math.floor(dataBytes / header.bytesPerFrame) };
}

/** RF64 keeps its sizes, in 64 bits, in a chunk of their own. */
function ds64DataBytes(reader: ByteReader): number {
  const [sizes] = findChunks('WAV', reader, 12, RIFF, ['ds64']);
  return Number(viewOf(chunkStart('WAV', reader, sizes, 16)).getBigUint64(8, true));
}

interface Format extends Pick<PcmLayout, 'sampleRate' | 'channels' | 'encoding' | 'layout' | 'channelMask'> {
  /** 24 bits in four bytes, with no extensible header to say where. */
  isLoose: boolean;
}

// fmt: tag u16, channels u16, rate u32, bytes per second u32, bytes per frame u16, bits u16.
// An extensible one goes on: size u16, valid bits u16, channel mask u32, and a GUID that begins with the real tag.
function parseFormat(reader: ByteReader, chunk: Chunk, little: boolean): Format {
  const isExtensible = viewOf(chunkStart('WAV', reader, chunk, 16)).getUint16(0, little) === FORMAT.extensible;
  const view = viewOf(chunkStart('WAV', reader, chunk, isExtensible ? 28 : 16));
  const u16 = (offset: number): number => view.getUint16(offset, little);
  // RIFX writers disagree on which half of the GUID's first word holds the tag.
  const tag = isExtensible ? u16(24) || u16(26) : u16(0);
  const channels = u16(2);
  const sampleRate = view.getUint32(4, little);
  const bits = u16(14);
  if (!Object.values(FORMAT).includes(tag) || tag === FORMAT.extensible) {
    throw unsupported(`The WAV file is compressed (format 0x${tag.toString(16)})`);
  }
  checkStated('WAV', sampleRate, channels);

  const minBytes = Math.ceil(bits / 8);
  let bytes = u16(12) / channels;
  if (!Number.isInteger(bytes) || bytes < minBytes || bytes > Math.max(4, minBytes)) {
    // Two fields that agree outvote a wrong frame size.
    if (view.getUint32(8, little) !== sampleRate * channels * minBytes) {
      throw damaged('WAV', `${channels} channels of ${bits} bits do not make frames of ${u16(12)} bytes`);
    }
    bytes = minBytes;
  }
  const isLoose = tag === FORMAT.integer && !isExtensible && little && bits === 24 && bytes === 4;
  const encoding = bytes === minBytes || isExtensible || isLoose ? encodingOf(tag, bytes, little) : undefined;
  if (!encoding) throw unsupported(`The WAV file has ${bits}-bit samples in ${bytes} bytes, which cannot be read`);
  const isBFormat =
    isExtensible && chunk.size >= 40 && hasTag(chunkStart('WAV', reader, chunk, 40), 28, B_FORMAT_GUID_TAIL);
  const channelMask = isExtensible ? view.getUint32(20, little) : undefined;
  return { sampleRate, channels, encoding, isLoose, channelMask, layout: isBFormat ? 'fuma' : undefined };
}

function encodingOf(tag: number, bytes: number, little: boolean): PcmEncoding | undefined {
  if (tag === FORMAT.float) return linearEncoding('f', bytes, little);
  if (tag === FORMAT.integer) return bytes === 1 ? 'u8' : linearEncoding('s', bytes, little);
  if (bytes !== 1) return undefined;
  return tag === FORMAT.alaw ? 'alaw' : 'mulaw';
}

/** ALSA puts such samples at the low end, others at the high end. The unused byte tells which. */
function loose24BitEncoding(reader: ByteReader, offset: number, length: number): PcmEncoding {
  const bytes = reader.read(offset, Math.min(length, 2 ** 21));
  let usesLowByte = false;
  let usesHighByte = false;
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    usesLowByte ||= bytes[at] !== 0;
    usesHighByte ||= bytes[at + 3] !== 0 && bytes[at + 3] !== 0xff;
  }
  if (usesLowByte && usesHighByte) throw unsupported('The WAV file states 24-bit samples but uses all 32 bits');
  return usesLowByte ? 's24le-in-32' : 's32le';
}

const METADATA_IDS = /^(LIST|list|id3 |ID3 |cue |smpl|bext|iXML|JUNK|junk|PEAK|fact|acid|_PMX)$/;

/** Metadata can follow samples of unstated length. It is known by a chain of chunks that ends just where the file does. */
export function trailingChunkBytes(reader: ByteReader, dataOffset: number, style: ChunkStyle): number {
  const length = Math.min(reader.size - dataOffset, 2 ** 16);
  const tail = reader.read(reader.size - length, length);
  const tailReader = readerOf(tail);
  for (let at = 0; at + 8 <= length; at++) {
    if (tail[at] < 0x49 || tail[at] > 0x73 || !METADATA_IDS.test(tagAt(tail, at))) continue;
    for (const { id, offset, size } of chunksOf(tailReader, at, style)) {
      const rest = length - offset - size;
      if (!isChunkId(id) || rest < 0) break;
      if (rest < style.alignment) return length - at;
    }
  }
  return 0;
}
