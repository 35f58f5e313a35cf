// What one line of a table is: a row of taps, a title, a header or a footer.
import { type Line, lineError, quoted } from '../lines.js';
import { isNumber } from './numbers.js';

const FAILED_VALUE = /^[-+]?(?:nan|inf(?:inity)?|n\/?a|null|none|#.*|\?+)$/i;
const DATE_OR_TIME = /^[\s"]*(?:\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{1,2}:\d\d)/;

/** Made of what numbers are made of. A mistyped number is still a row, and fails when it is parsed. */
export function isRow(code: string): boolean {
  return /^[\s,;|"'.+-]*\d[\d\s,;|"'.edf+-]*$/i.test(code) && !DATE_OR_TIME.test(code);
}

/** pandas heads unnamed columns with their numbers, after an empty name for its index. */
export function isIndexHeader(code: string): boolean {
  return /^[,;\t]0(?:[,;\t]\d+)*$/.test(code) && splitCells(code).cells.every((cell, index) => cell === `${index}`);
}

/** The cells from the first value to the last, and how many empty ones come before. */
export function splitCells(code: string): { cells: string[]; emptyBefore: number } {
  const bare = code.replace(/["']/g, '').trim();
  // Tabs also line columns up, so a run of them is one separator. A missing cell then shows as a short row.
  const cells = bare.split(/\s*[,;|]\s*|\s+/);
  while (cells.at(-1) === '') cells.pop();
  const emptyBefore = Math.max(0, cells.findIndex(Boolean));
  return { cells: emptyBefore ? cells.slice(emptyBefore) : cells, emptyBefore };
}

const DAMAGED_STARTS = [
  // A fraction with more after it, unless that makes a title, as in "44.1 kHz" or "5.1 surround".
  /^(?![\d.]+ ?(?:k?hz|ms|m|s|in)\b|v\d|\d\.\d [a-z]{3})\D?\d*\.\d/i,
  // A number that is a cell of its own, or has a slip of a character or two after it. "48k" is a title.
  /^(?!\d+k$)["']*[-+(]*\d[\d.,e+-]*(?:[,;\t|]|\S{0,2}$)/i,
  // A sign that was lost in decoding.
  /^\ufffd[.\d]/,
  /^"?(?:approx[a-z]*|about|ca|circa|est[a-z]*)\.? -?\d/i,
];

/** Skipping a damaged row as if it were words would shift every tap without a sign. */
function isDamagedRow(code: string): boolean {
  if (DATE_OR_TIME.test(code) || isIndexHeader(code)) return false;
  const hasOnlyValues = splitCells(code).cells.every((cell) => FAILED_VALUE.test(cell) || isNumber(cell));
  return hasOnlyValues || DAMAGED_STARTS.some((start) => start.test(code.trim()));
}

function notARow(line: Line): Error {
  return lineError(
    line,
    `${quoted(line.code)} is not a row of numbers`,
    'Correct it, or start the line with # to skip it',
  );
}

export function checkTitle(line: Line): void {
  if (isDamagedRow(line.code)) throw notARow(line);
}

/** Words after the last tap are a footer if they stand apart from it or make a phrase. */
export function checkFooter(line: Line, standsApart: boolean): void {
  const isPhrase = /\p{L}{2}:? +[\p{L}\d]/u.test(line.code) || /^\W*(?:end|eof)\W*$|^\s*[-=_`]{3}/i.test(line.code);
  if (isDamagedRow(line.code) || !(standsApart || isPhrase)) throw notARow(line);
}

/** The names in a header, if it has one for each of `width` columns. */
export function columnNames(header: string, width: number): string[] | undefined {
  const bare = header.replace(/["']/g, '');
  // A unit in brackets belongs to the name before it.
  for (const separator of [/[;\t|]/, /,/, /\s{2,}/, /\s+(?![\s([])/]) {
    const names = bare.split(separator).map((name) => name.trim());
    while (names.at(-1) === '') names.pop();
    while (names.length > width && names[0] === '') names.shift();
    if (names.length === width) return names;
  }
  return undefined;
}
