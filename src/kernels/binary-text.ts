// Bytes as ASCII text: one character for a byte under 86, as most of WebAssembly's are, and two for the rest.
// This gzips a tenth smaller than hex, and unlike base64 it keeps what two builds have in common alike.

const BASE = 86;
const FIRST_DIGIT = 40;
/** What stands before the digit for 0, 1 or 2 whole bases. */
const CARRIES = ['', ' ', '!'];

export function bytesToText(bytes: Uint8Array): string {
  return Array.from(
    bytes,
    (byte) => CARRIES[Math.floor(byte / BASE)] + String.fromCharCode(FIRST_DIGIT + (byte % BASE)),
  ).join('');
}

export function textToBytes(text: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(
    text.matchAll(/([ !]?)(.)/g),
    ([, carry, digit]) => CARRIES.indexOf(carry) * BASE + digit.charCodeAt(0) - FIRST_DIGIT,
  );
}

/** The build with fused multiply-adds where the runtime has relaxed SIMD, else the plain one. */
export function chooseBinary(relaxedText: string, plainText: string): Uint8Array<ArrayBuffer> {
  const relaxed = textToBytes(relaxedText);
  return globalThis.WebAssembly?.validate(relaxed) ? relaxed : textToBytes(plainText);
}
