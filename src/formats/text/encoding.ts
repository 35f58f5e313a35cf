export type TextEncoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';

const SNIFFED_BYTES = 4096;

/**
 * The encoding of a text file, or nothing if the bytes are not text.
 * Quiet 16-bit samples can pass for UTF-16, so without `mayLackMark` that needs its byte-order mark.
 */
export function textEncodingOf(bytes: Uint8Array, mayLackMark: boolean): TextEncoding | undefined {
  const start = bytes.subarray(0, SNIFFED_BYTES);
  const readAs = (encoding: TextEncoding): string => new TextDecoder(encoding).decode(start, { stream: true });
  const hasMark = start[0] + start[1] === 0xff + 0xfe;
  if (hasMark || (mayLackMark && start.includes(0))) {
    const wide = (['utf-16le', 'utf-16be'] as const).find((encoding) => isText(readAs(encoding), 0.5));
    // A few raw samples can spell letters by chance, but taps would have a digit.
    if (wide && (hasMark || /\d/.test(readAs(wide)))) return wide;
  }
  const utf8 = readAs('utf-8');
  if (!utf8.includes('\ufffd')) return isText(utf8, 0.1) ? 'utf-8' : undefined;
  // Titles saved in an older code page. The numbers are the same in all of them.
  return isText(utf8, 0.76) ? 'windows-1252' : undefined;
}

/** No control characters but white space and the end mark of DOS, and enough plain ASCII. */
function isText(text: string, leastAsciiShare: number): boolean {
  let ascii = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < 32 && (code < 9 || code > 13) && code !== 26) return false;
    if (code < 127) ascii++;
  }
  return ascii >= leastAsciiShare * text.length;
}
