const SNIFFED_BYTES = 4096;

/** White space, the end mark of DOS, and all that prints. */
const isPrintable = (byte: number): boolean => byte >= 32 || (byte >= 9 && byte <= 13) || byte === 26;

/**
 * Tells text from raw samples. Quiet 16-bit samples can pass for text of two bytes to a character, so without
 * `mayLackMark` that needs its byte-order mark.
 */
export function isText(bytes: Uint8Array, mayLackMark: boolean): boolean {
  const start = bytes.subarray(0, SNIFFED_BYTES);
  const hasMark = start[0] + start[1] === 0xff + 0xfe;
  if (start.includes(0)) {
    return [0, 1].some((low) => {
      const narrow = start.filter((_, at) => at % 2 === low && start[at ^ 1] === 0);
      // A few raw samples can spell letters by chance, but taps would have a digit.
      const isLikely = hasMark || (mayLackMark && narrow.some((byte) => byte >= 48 && byte <= 57));
      return isLikely && narrow.every(isPrintable) && 4 * narrow.length >= start.length;
    });
  }
  // Titles in any script, and in older code pages, leave enough plain ASCII. Raw samples are about half.
  const text = new TextDecoder().decode(start, { stream: true });
  const asciiShare = start.filter((byte) => byte < 127).length / text.length;
  return start.every(isPrintable) && asciiShare >= (text.includes('\ufffd') ? 0.76 : 0.1);
}
