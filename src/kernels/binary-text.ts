// A compiled module as hex. It gzips smaller than base64, which would hide what two builds have in common.

export function hexToBytes(hex: string): Uint8Array<ArrayBuffer> {
  return new Uint8Array(hex.length / 2).map((_, index) => Number.parseInt(hex.slice(2 * index, 2 * index + 2), 16));
}

/** The build with fused multiply-adds where the runtime has relaxed SIMD, else the plain one. */
export function chooseBinary(relaxedHex: string, plainHex: string): Uint8Array<ArrayBuffer> {
  const relaxed = hexToBytes(relaxedHex);
  return globalThis.WebAssembly?.validate(relaxed) ? relaxed : hexToBytes(plainHex);
}
