import type { Steps } from '../../common/steps.js';
import type { ByteReader } from '../bytes.js';
import { crcOf, crcTable, hasTag, readerOf, viewOf } from '../bytes.js';
import type { CodedStream, StreamInfo } from '../decoded.js';
import { checkSize, checkStated, cutOff, damaged, type Limits, unsupported } from '../decoded.js';
import { sizeWithoutEndTags } from './tags.js';

const CRC8 = crcTable(7 << 24);
const CRC16 = crcTable(0x8005 << 16);

/** 65535 frames of eight uncompressed 32-bit channels, and their headers. */
const MAX_FRAME_BYTES = 2 ** 21 + 2 ** 10;

/** Real files have a few. The bound keeps a walk through nonsense short. */
const MAX_METADATA_BLOCKS = 2 ** 16;

/** The least block that the format allows, but for the last. */
const MIN_BLOCK_FRAMES = 16;

/** How much of a file is in memory while its frames are found. */
const WINDOW_BYTES = 4 * MAX_FRAME_BYTES;

/** The sample sizes that a frame's header can state, by their codes. */
const FRAME_BITS = [0, 8, 12, 0, 16, 20, 24, 32];

/** The speakers that the format gives one to eight channels, unless a comment states others. */
const CHANNEL_MASKS = [0x4, 0x3, 0x7, 0x33, 0x607, 0x60f, 0x70f, 0x63f];
const COMMENT_BLOCK = 4;

/** What a FLAC file states, and where its frames begin. `frames` is 0 where it does not say. */
export interface FlacHeader extends StreamInfo {
  codec: 'flac';
  bits: number;
  dataOffset: number;
  /** Its speakers, as a WAV file would state them. */
  channelMask: number;
}

// "fLaC", then blocks of metadata: a byte whose top bit marks the last, and a 24-bit length.
// The first has, from byte 18 of the file: rate (20 bits), channels - 1 (3), bits - 1 (5), frames (36).
export function parseFlacHeader(reader: ByteReader): FlacHeader {
  if (reader.size < 42) throw cutOff('FLAC');
  const bytes = reader.read(0, 42);
  const view = viewOf(bytes);
  const sampleRate = view.getUint32(18) >>> 12;
  const channels = ((bytes[20] >> 1) & 7) + 1;
  const bits = ((view.getUint16(20) >> 4) & 31) + 1;
  const frames = (bytes[21] & 15) * 2 ** 32 + view.getUint32(22);
  if (!hasTag(bytes, 0, 'fLaC') || (bytes[4] & 0x7f) !== 0) throw damaged('FLAC', 'it has no stream information');
  checkStated('FLAC', sampleRate, channels);

  let dataOffset = 4;
  let channelMask = CHANNEL_MASKS[channels - 1];
  for (let isLast = false, blocks = 0; !isLast; blocks++) {
    if (dataOffset + 4 > reader.size || blocks > MAX_METADATA_BLOCKS) throw cutOff('FLAC');
    const header = viewOf(reader.read(dataOffset, 4)).getUint32(0);
    isLast = header >= 2 ** 31;
    const length = header & 0xffffff;
    dataOffset += 4 + length;
    if (((header >> 24) & 0x7f) !== COMMENT_BLOCK || dataOffset > reader.size) continue;
    const comments = new TextDecoder().decode(reader.read(dataOffset - length, length));
    channelMask = Number(/WAVEFORMATEXTENSIBLE_CHANNEL_MASK=(0x[\da-f]{1,8})/i.exec(comments)?.[1] ?? channelMask);
  }
  if (dataOffset > reader.size) throw cutOff('FLAC');
  return { kind: 'FLAC', codec: 'flac', sampleRate, channels, frames, bits, dataOffset, channelMask };
}

/** Each frame whose checksum holds, ready for the decoder. One is valid until the next is asked for. */
export function* flacFrames(reader: ByteReader, { dataOffset, bits }: FlacHeader): Generator<Uint8Array> {
  const size = sizeWithoutEndTags(reader);
  for (let offset = dataOffset; offset < size; ) {
    const window = reader.read(offset, Math.min(WINDOW_BYTES, size - offset));
    const lastStart = offset + window.length === size ? window.length : window.length - MAX_FRAME_BYTES - 2;
    let at = 0;
    while (at < lastStart) {
      const end = frameEnd(window, at);
      if (end < 0) throw damaged('FLAC', `it is cut off, or fails its checksum, after byte ${offset + at}`);
      yield standingAlone(window.subarray(at, end), bits);
      at = end;
    }
    offset += at;
  }
}

export function* flacSteps(bytes: Uint8Array, limits: Limits): Steps<CodedStream> {
  const header = parseFlacHeader(readerOf(bytes));
  checkSize(header.channels, header.frames, limits);
  const pieces: Uint8Array[] = [];
  for (const frame of flacFrames(readerOf(bytes), header)) {
    checkSize(header.channels, MIN_BLOCK_FRAMES * pieces.length, limits);
    pieces.push(frame);
    yield;
  }
  return { ...header, pieces };
}

/**
 * A frame may leave its rate or its sample size to the file's header, which the decoder never sees. Such a frame is
 * given a size of its own, and any rate, since that does not change the samples.
 */
function standingAlone(frame: Uint8Array, bits: number): Uint8Array {
  const [rateCode, bitsCode, blockCode] = [frame[2] & 15, (frame[3] >> 1) & 7, frame[2] >> 4];
  if (rateCode !== 0 && bitsCode !== 0) return frame;
  if (!FRAME_BITS.includes(bits)) throw unsupported(`The FLAC file has ${bits}-bit samples, which cannot be read`);
  const copy = Uint8Array.from(frame);
  copy[2] |= rateCode === 0 ? 9 : 0;
  copy[3] |= bitsCode === 0 ? FRAME_BITS.indexOf(bits) << 1 : 0;
  // The frame's number is coded as UTF-8 is, and an unusual block size or rate follows it.
  const numberBytes = Math.max(1, Math.clz32(~frame[4] << 24));
  const headerBytes = 4 + numberBytes + ([6, 7].indexOf(blockCode) + 1) + (rateCode > 12 ? 2 : Number(rateCode === 12));
  copy[headerBytes] = crcOf(CRC8, copy, 0, headerBytes) >>> 24;
  viewOf(copy).setUint16(copy.length - 2, crcOf(CRC16, copy, 0, copy.length - 2) >>> 16);
  return copy;
}

/** A frame states no length. It ends where its checksum comes out as zero and the next sync code, or the end, follows. */
function frameEnd(bytes: Uint8Array, start: number): number {
  if (!isSync(bytes, start)) return -1;
  const limit = Math.min(bytes.length, start + MAX_FRAME_BYTES);
  let crc = 0;
  for (let from = start, at = start + 8; at <= limit; at++) {
    at = bytes.indexOf(0xff, at);
    if (at < 0) at = bytes.length;
    else if (!isSync(bytes, at)) continue;
    crc = crcOf(CRC16, bytes, from, at, crc);
    if (crc === 0) return at;
    from = at;
  }
  return -1;
}

function isSync(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === 0xff && (bytes[at + 1] & 0xfe) === 0xf8;
}
