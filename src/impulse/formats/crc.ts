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
