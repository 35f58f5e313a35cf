import type { Steps } from '../../common/steps.js';
import { crcOf, crcTable, hasTag, viewOf } from '../bytes.js';
import { checkSize, checkStated, cutOff, damaged, type Limits } from '../decoded.js';
import type { CodedStream } from './codec.js';
import { withoutEndTags } from './tags.js';

const CRC16 = crcTable(0x8005 << 16);

/** 65535 frames of eight uncompressed 32-bit channels, and their headers. */
const MAX_FRAME_BYTES = 2 ** 21 + 2 ** 10;

/** The least block that the format allows, but for the last. */
const MIN_BLOCK_FRAMES = 16;

// "fLaC", then blocks of metadata: a byte whose top bit marks the last, and a 24-bit length.
// The first has, from byte 18 of the file: rate (20 bits), channels - 1 (3), bits - 1 (5), frames (36).
export function* flacSteps(file: Uint8Array, limits: Limits): Steps<CodedStream> {
  const bytes = withoutEndTags(file);
  if (bytes.length < 42) throw cutOff('FLAC');
  const view = viewOf(bytes);
  const sampleRate = view.getUint32(18) >>> 12;
  const channels = ((bytes[20] >> 1) & 7) + 1;
  const bits = ((view.getUint16(20) >> 4) & 31) + 1;
  const frames = (bytes[21] & 15) * 2 ** 32 + view.getUint32(22);
  if (!hasTag(bytes, 0, 'fLaC') || (bytes[4] & 0x7f) !== 0) throw damaged('FLAC', 'it has no stream information');
  checkStated('FLAC', sampleRate, channels);
  checkSize(channels, frames, limits);

  let at = 4;
  for (let isLast = false; !isLast; yield 0) {
    if (at + 4 > bytes.length) throw cutOff('FLAC');
    isLast = bytes[at] >= 0x80;
    at += 4 + (view.getUint32(at) & 0xffffff);
  }
  if (at > bytes.length) throw cutOff('FLAC');

  const pieces: Uint8Array[] = [];
  while (at < bytes.length) {
    const end = frameEnd(bytes, at);
    if (end < 0) throw damaged('FLAC', `it is cut off, or fails its checksum, after byte ${at}`);
    checkSize(channels, MIN_BLOCK_FRAMES * pieces.length, limits);
    pieces.push(bytes.subarray(at, end));
    at = end;
    yield at / bytes.length;
  }
  return { kind: 'FLAC', codec: 'flac', sampleRate, channels, frames, pieces, bits };
}

/** A frame states no length. It ends where its checksum comes out as zero and the next sync code, or the end, follows. */
function frameEnd(bytes: Uint8Array, start: number): number {
  if (!isSync(bytes, start)) return -1;
  const limit = Math.min(bytes.length, start + MAX_FRAME_BYTES);
  let crc = 0;
  for (let from = start, at = start + 8; at <= limit; at++) {
    if (at < bytes.length && !isSync(bytes, at)) continue;
    crc = crcOf(CRC16, bytes, from, at, crc);
    if (crc === 0) return at;
    from = at;
  }
  return -1;
}

function isSync(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === 0xff && (bytes[at + 1] & 0xfe) === 0xf8;
}
