import type { ByteReader } from '../bytes.js';
import { hasTag, viewOf } from '../bytes.js';

/** The size of the ID3v2 tag that taggers put before MP3 files, and sometimes before others. It is stated in 7 bits per byte. */
export function startTagBytes(bytes: Uint8Array): number {
  if (!hasTag(bytes, 0, 'ID3') || bytes[3] > 4) return 0;
  const size = bytes.subarray(6, 10).reduce((sum, byte) => sum * 128 + (byte & 0x7f), 0);
  const hasFooter = (bytes[5] & 0x10) !== 0;
  return size + (hasFooter ? 20 : 10);
}

/** The size of a file without an ID3v1 tag and an APE tag at its end. */
export function sizeWithoutEndTags(reader: ByteReader): number {
  let end = reader.size;
  if (end >= 128 && hasTag(reader.read(end - 128, 3), 0, 'TAG')) end -= 128;
  const footer = end >= 32 ? reader.read(end - 32, 32) : undefined;
  if (footer && hasTag(footer, 0, 'APETAGEX')) {
    const hasHeader = footer[23] >= 0x80;
    end -= viewOf(footer).getUint32(12, true) + (hasHeader ? 32 : 0);
  }
  return Math.max(0, end);
}
