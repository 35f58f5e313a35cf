import type { Steps } from '../../common/steps.js';
import { hasTag, viewOf } from '../bytes.js';
import type { StreamInfo } from '../decoded.js';
import { cutOff } from '../decoded.js';

interface Frame extends StreamInfo {
  bytes: number;
}

const MPEG1_KILOBITS = [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const MPEG2_KILOBITS = [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];

// Sync (11 bits), version (2), layer (2), no CRC (1), bit rate (4), rate (2), padded (1), private (1), mode (2).
function frameAt(bytes: Uint8Array, at: number): Frame | undefined {
  if (at + 4 > bytes.length || bytes[at] !== 0xff || (bytes[at + 1] & 0xe6) !== 0xe2) return undefined;
  const version = (bytes[at + 1] >> 3) & 3;
  const isMpeg1 = version === 3;
  const kilobits = (isMpeg1 ? MPEG1_KILOBITS : MPEG2_KILOBITS)[bytes[at + 2] >> 4];
  const sampleRate = [44100, 48000, 32000][(bytes[at + 2] >> 2) & 3] * [0.25, 0, 0.5, 1][version];
  if (!kilobits || !sampleRate) return undefined;
  const frames = isMpeg1 ? 1152 : 576;
  const size = Math.floor((125 * frames * kilobits) / sampleRate) + ((bytes[at + 2] >> 1) & 1);
  return { kind: 'MP3', sampleRate, channels: bytes[at + 3] >> 6 === 3 ? 1 : 2, frames, bytes: size };
}

/** Samples can look like one frame header by chance, but not like three in a row. */
export function isMp3(bytes: Uint8Array): boolean {
  let at = 0;
  for (let count = 0; count < 3; count++) {
    const frame = frameAt(bytes, at);
    if (!frame) return count > 0 && statedFrameCount(bytes) > 0;
    at += frame.bytes;
  }
  return true;
}

/** Encoders put the count of the frames that follow in an otherwise empty first frame. */
function statedFrameCount(bytes: Uint8Array): number {
  const at = [13, 21, 36].find((offset) => hasTag(bytes, offset, 'Xing') || hasTag(bytes, offset, 'Info'));
  return at !== undefined && at + 12 <= bytes.length && bytes[at + 7] & 1 ? viewOf(bytes).getUint32(at + 8) : 0;
}

/** Walks the frames, because a browser decodes a cut-off MP3 file without complaint. */
export function* mp3Steps(bytes: Uint8Array): Steps<StreamInfo> {
  const first = frameAt(bytes, 0);
  if (!first) throw cutOff('MP3');
  let at = 0;
  let count = 0;
  for (let frame: Frame | undefined = first; frame; frame = frameAt(bytes, at)) {
    at += frame.bytes;
    count++;
    yield;
  }
  if (at > bytes.length || count < statedFrameCount(bytes)) throw cutOff('MP3', 'its last frames are missing');
  return { ...first, frames: count * first.frames };
}
