import { hasTag, tagAt, viewOf } from '../bytes.js';
import type { StreamInfo } from '../decoded.js';
import { checkStated, cutOff, unsupported } from '../decoded.js';

/** Real files have a few at each level, or a few thousand when they are in fragments. */
const MAX_BOXES = 2 ** 14;

/** The bodies of the boxes of one type. A box is its size u32 (1: a u64 follows; 0: all the rest), a type and a body. */
function boxesOf(bytes: Uint8Array, type: string): Uint8Array[] {
  const view = viewOf(bytes);
  const bodies: Uint8Array[] = [];
  for (let at = 0, count = 0; at + 8 <= bytes.length && count < MAX_BOXES; count++) {
    const stated = view.getUint32(at);
    const isLong = stated === 1 && at + 16 <= bytes.length;
    const size = isLong ? Number(view.getBigUint64(at + 8)) : stated || bytes.length - at;
    if (size < 8 || at + size > bytes.length) throw cutOff('M4A', `its "${tagAt(bytes, at + 4)}" box is incomplete`);
    if (hasTag(bytes, at + 4, type)) bodies.push(bytes.subarray(at + (isLong ? 16 : 8), at + size));
    at += size;
  }
  return bodies;
}

function boxAt(bytes: Uint8Array, path: string, minBytes = 0): Uint8Array {
  return path.split('/').reduce((parent, type) => {
    const [body] = boxesOf(parent, type);
    if (!body || body.length < minBytes) throw cutOff('M4A', `it has no whole "${type}" box`);
    return body;
  }, bytes);
}

/** The first sound track of an MP4 file. */
export function parseM4a(bytes: Uint8Array): StreamInfo {
  const media = boxesOf(boxAt(bytes, 'moov'), 'trak')
    .map((track) => boxAt(track, 'mdia'))
    .find((candidate) => hasTag(boxAt(candidate, 'hdlr'), 8, 'soun'));
  if (!media) throw unsupported('The MP4 file has no sound track', 'Choose an audio file');
  boxAt(bytes, 'mdat');

  const header = viewOf(boxAt(media, 'mdhd', 24));
  const isLong = header.getUint8(0) === 1 && header.byteLength >= 32;
  const ticksPerSecond = header.getUint32(isLong ? 20 : 12);
  const ticks = isLong ? Number(header.getBigUint64(24)) : header.getUint32(16);
  const entry = viewOf(boxAt(media, 'minf/stbl/stsd', 44));
  const channels = entry.getUint16(32);
  const entryRate = entry.getUint16(40);
  // The entry's 16 bits cannot hold a high rate, and may hold half the rate of HE-AAC. The track's clock then has it.
  const isClockRate = entryRate <= 1 || ticksPerSecond % entryRate === 0 || ticksPerSecond % 2 ** 16 === entryRate;
  const sampleRate = isClockRate && ticksPerSecond <= 384_000 ? ticksPerSecond : entryRate;
  checkStated('M4A', sampleRate, channels);
  return { kind: 'M4A', sampleRate, channels, frames: Math.round((ticks * sampleRate) / (ticksPerSecond || Infinity)) };
}
