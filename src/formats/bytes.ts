/** Random access to a file that need not be in memory. */
export interface ByteReader {
  size: number;
  /** The parsers ask only for ranges within `size`, and are done with one range before they ask for the next. */
  read(offset: number, length: number): Uint8Array;
}

export function readerOf(bytes: Uint8Array): ByteReader {
  return { size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length) };
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** A few bytes as characters, one each. Shorter where the bytes end. */
export function tagAt(bytes: Uint8Array, offset: number, length = 4): string {
  return String.fromCharCode(...bytes.subarray(offset, offset + length));
}

export function hasTag(bytes: Uint8Array, offset: number, tag: string): boolean {
  return tagAt(bytes, offset, tag.length) === tag;
}

/** Copies every `sourceStep`th word to every `targetStep`th. As floats, each would be widened to float64 and back. */
export function copyWords(
  target: Int32Array,
  targetStep: number,
  source: Int32Array,
  sourceStep: number,
  count: number,
): void {
  let to = 0;
  let from = 0;
  // Four words a turn share one check of each array, and `| 0` spares the checks for overflow.
  for (let left = count; left >= 4; left -= 4) {
    target[to] = source[from];
    target[(to + targetStep) | 0] = source[(from + sourceStep) | 0];
    target[(to + (targetStep << 1)) | 0] = source[(from + (sourceStep << 1)) | 0];
    target[(to + 3 * targetStep) | 0] = source[(from + 3 * sourceStep) | 0];
    to = (to + (targetStep << 2)) | 0;
    from = (from + (sourceStep << 2)) | 0;
  }
  for (let index = count & ~3; index < count; index++) target[index * targetStep] = source[index * sourceStep];
}

/** The byte table of a CRC that takes the highest bit first. The register sits in the top bits of 32. */
export function crcTable(polynomial: number): Int32Array {
  return new Int32Array(256).map((_, byte) => {
    let crc = byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? polynomial : 0);
    return crc;
  });
}

/** Carries `start` on over the bytes `from..to`. */
export function crcOf(table: Int32Array, bytes: Uint8Array, from: number, to: number, start = 0): number {
  let crc = start;
  for (let at = from; at < to; at++) crc = (crc << 8) ^ table[(crc >>> 24) ^ bytes[at]];
  return crc;
}
