import { hasTag, viewOf } from '../bytes.js';

/** Skips the ID3v2 tag that taggers put before MP3 files, and sometimes before others. Its size has 7 bits per byte. */
export function withoutStartTag(bytes: Uint8Array): Uint8Array {
  if (!hasTag(bytes, 0, 'ID3') || bytes[3] > 4) return bytes;
  const size = bytes.subarray(6, 10).reduce((sum, byte) => sum * 128 + (byte & 0x7f), 0);
  const hasFooter = (bytes[5] & 0x10) !== 0;
  return bytes.subarray(size + (hasFooter ? 20 : 10));
}

/** Drops an ID3v1 tag and an APE tag from the end. */
export function withoutEndTags(bytes: Uint8Array): Uint8Array {
  let end = bytes.length;
  if (end >= 128 && hasTag(bytes, end - 128, 'TAG')) end -= 128;
  if (end >= 32 && hasTag(bytes, end - 32, 'APETAGEX')) {
    const hasHeader = bytes[end - 9] >= 0x80;
    end -= viewOf(bytes).getUint32(end - 20, true) + (hasHeader ? 32 : 0);
  }
  return bytes.subarray(0, Math.max(0, end));
}
