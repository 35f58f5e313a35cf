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
