import { getBOMEncoding } from '@exodus/bytes/encoding-browser.js';
import { ConvolverError } from '../../common/error.js';
import type { Steps } from '../../common/steps.js';

/** A line, or one piece of a very long one, with its comment set apart. */
export interface Line {
  /** Counted from 1. The pieces of a long line share it. */
  number: number;
  code: string;
  comment: string;
}

/** One pass over a file's lines, which ends early if `visit` returns true. No pass keeps the text in memory. */
export type LinePass = (visit: (line: Line) => unknown) => Steps<void>;

export const START_BYTES = 2 ** 14;

const BYTES_PER_STEP = 2 ** 13;
const MAX_PIECE_LENGTH = 2 ** 13;
const LINE_END = /\r\n|[\n\r\v\f\u0085\u2028\u2029]/;
const UNUSUAL = /[^\t -~]/;

const COMMENT_START = new RegExp(
  [
    /\/[/*]/,
    // REW, MATLAB and Fortran, perhaps in a spreadsheet's quotes.
    /^[\s"]*[*%!]/,
    // SoX and INI files. Before a number, a semicolon ends an empty cell.
    /^\s*;+\s*(?=[a-z]{2})(?!nan|inf)/,
    // A spreadsheet's "#N/A" or "#DIV/0!", and C's "1.#INF", are failed values.
    /(?<!\d\.)#(?!N\/A|NV\b|(?:DIV\/0|VALUE|REF|NUM|NULL|NAME|WERT|ZAHL)[!?])/,
    // After a value, unless it is a percentage.
    /\s%\s*(?=[a-z])/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'i',
);

export function lineError(line: Pick<Line, 'number'>, cause: string, remedy: string): ConvolverError {
  const advice = cause.includes('\ufffd') ? 'Save the file as UTF-8' : remedy;
  return new ConvolverError('damaged-file', `On line ${line.number}, ${cause}. ${advice}.`);
}

/** Empty, or only the separators of a spreadsheet's empty row. */
export function isBlank(code: string): boolean {
  return !/[^\s,;|"']/.test(code);
}

/** Text as an error message shows it. */
export function quoted(text: string): string {
  const trimmed = text.trim();
  return JSON.stringify(trimmed.length > 40 ? `${trimmed.slice(0, 40)}...` : trimmed);
}

/**
 * Decodes successive ranges of a file: by its byte-order mark, or else as UTF-8. Numbers are ASCII, so in UTF-16 with
 * no mark they only have zeros between them, and in an older code page they are as they should be.
 */
export function decoderFor(bytes: Uint8Array): (from: number, to: number) => string {
  const decoder = new TextDecoder(getBOMEncoding(bytes) ?? undefined);
  return (from, to) => decoder.decode(bytes.subarray(from, to), { stream: to < bytes.length }).replaceAll('\0', '');
}

/** As much of a text as it takes to say what it is. */
export function startOf(bytes: Uint8Array): string {
  return decoderFor(bytes)(0, START_BYTES);
}

export function linesOf(bytes: Uint8Array): LinePass {
  return function* (visit): Steps<void> {
    const decode = decoderFor(bytes);
    const toLine = commentSplitter();
    let number = 1;
    let rest = '';
    for (let at = 0; at < bytes.length; at += BYTES_PER_STEP) {
      const isLast = at + BYTES_PER_STEP >= bytes.length;
      const text = rest + decode(at, at + BYTES_PER_STEP);
      // A carriage return waits for the line feed that may follow it.
      const held = !isLast && text.endsWith('\r') ? '\r' : '';
      const lines = text.slice(0, text.length - held.length).split(LINE_END);
      rest = isLast ? '' : (lines.pop() ?? '');
      for (const line of lines) if (visit(toLine(line, number++)) === true) return;
      if (rest.length > MAX_PIECE_LENGTH) {
        const cut = pieceLength(rest);
        const piece = toLine(rest.slice(0, cut), number);
        if (cut === rest.length && /[^\s;|,]$/.test(piece.code)) {
          throw lineError(piece, 'thousands of characters have no separator', 'Put one tap on each line');
        }
        if (visit(piece) === true) return;
        rest = rest.slice(cut);
      }
      rest += held;
      yield;
    }
  };
}

/** Cuts after a separator. A comma comes last, as it may be inside a number. */
function pieceLength(text: string): number {
  const after = (separator: string): number => text.lastIndexOf(separator) + 1;
  const cut = Math.max(...[';', '\t', '|', ' '].map(after));
  return cut > text.length / 2 ? cut : after(',') || cut || text.length;
}

/** Splits successive lines, and remembers a comment that is still open. */
function commentSplitter(): (text: string, number: number) => Line {
  let inBlock = false;
  let commentedLine = 0;
  return (raw, number) => {
    let text = UNUSUAL.test(raw) ? plainText(raw) : raw;
    if (commentedLine === number) return { number, code: '', comment: text };
    let code = '';
    let comment = '';
    while (text !== '') {
      if (inBlock) {
        const end = text.indexOf('*/');
        inBlock = end < 0;
        comment += inBlock ? text : text.slice(0, end);
        text = inBlock ? '' : ` ${text.slice(end + 2)}`;
        continue;
      }
      const start = COMMENT_START.exec(text);
      code += text.slice(0, start?.index);
      if (!start) break;
      text = text.slice(start.index + start[0].length);
      inBlock = start[0] === '/*';
      if (!inBlock) {
        commentedLine = number;
        return { number, code, comment: comment + text };
      }
    }
    return { number, code, comment };
  };
}

/** Undoes what word processors and web pages do to digits, minus signs, spaces and quotes. */
function plainText(text: string): string {
  return (
    text
      .normalize('NFKC')
      .replaceAll('\x1a', '')
      .replace(/[\u200b-\u200f\u2060\ufeff]/g, '')
      .replace(/[\u2010-\u2013\u2212]/g, '-')
      .replace(/[\u2018-\u201e]/g, '"')
      .replace(/[^\S\t]/g, ' ')
      // What an older code page had here is not known: "micro" before an s, and anywhere but at a number's sign, a space.
      .replace(/\ufffd(?=s(?:ec)?\b)/g, 'μ')
      .replace(/\ufffd(?![\d.,]|[a-df-z])|(?<=\d)\ufffd/gi, ' ')
  );
}
