import type { Steps } from '../../../common/steps.js';
import type { Limits } from '../../decoded.js';
import { cutOff } from '../../decoded.js';
import { type Line, type LinePass, lineError } from '../lines.js';
import { byColumn, byRow, type Column } from './columns.js';
import { NumberList, parseNumber } from './numbers.js';

/** A bracket that starts a line or a value, before a number. The one in `taps[512]` or `[48 kHz]` does not. */
const OPENING =
  /[[{](?<=(?:^|[=(:])\s*.)[\s[{]*(?:$|"?[-+]?(?:\.?\d[\d.ef+-]*|nan|null|inf[a-z]*)"?(?:\s*(?:[,;\]}]|$)|\s+[-+.\d]))/i;

export function opensArray(code: string): boolean {
  return OPENING.test(code);
}

/** Reads an array as C, JSON, Python or MATLAB writes it. With two dimensions, the shorter is the channels. */
export function* arraySteps(lines: LinePass, limits: Limits): Steps<Column[]> {
  const list = new NumberList(limits);
  let depth = 0;
  let isClosed = false;
  let rowStart = 0;
  let width = 0;
  let isFlatWithSpaces = true;
  const lineWidths = new Set<number>();
  const valueLines = { number: 0, count: 0 };

  const endRow = (line: Line): void => {
    const count = list.length - rowStart;
    rowStart = list.length;
    width ||= count;
    if (count !== 0 && count !== width) {
      throw lineError(line, `a row has ${count} values, and the first has ${width}`, 'Give every row the same length');
    }
  };
  const readToken = (token: string, line: Line): void => {
    if (token === '[' || token === '{') {
      if (++depth > 2) throw lineError(line, 'the array has more than two dimensions', 'Save only taps and channels');
    } else if (token === ']' || token === '}') {
      endRow(line);
      isClosed = --depth === 0;
    } else if (token === ';') endRow(line);
    else if (token !== ',') list.push(parseNumber(token.replaceAll('"', ''), line));
    if (depth > 1 || token === ',' || token === ';') isFlatWithSpaces = false;
  };

  yield* lines((line) => {
    const start = depth > 0 ? 0 : line.code.search(OPENING);
    if (start < 0) return;
    const before = list.length;
    const code = line.code.slice(start).replace(/\\\s*$/, '');
    if (/,\s*,/.test(code)) parseNumber('', line);
    for (const { 0: token, index } of code.matchAll(/[[\]{},;]|[^\s[\]{},;]+/g)) {
      if (!isClosed) readToken(token, line);
      else if (index === 0 || opensArray(code.slice(index).replace(/^[\s,;]*/, ''))) throw secondArray(line);
      else break;
    }
    if (list.length > before && line.number !== valueLines.number) {
      valueLines.number = line.number;
      valueLines.count++;
      lineWidths.add(list.length - before);
    }
  });
  if (!isClosed) throw cutOff('text', 'its array is never closed');
  if (isFlatWithSpaces && valueLines.count > 1 && lineWidths.size === 1 && !lineWidths.has(1)) {
    const remedy = 'Put commas between the taps of one channel, or a semicolon after each frame';
    throw lineError(valueLines, 'the lines of the array could be frames, or one channel that is wrapped', remedy);
  }
  return (width ** 2 > list.length ? byRow : byColumn)(list.values, width || 1);
}

function secondArray(line: Line): Error {
  return lineError(line, 'a second array starts', 'Keep one array in the file, with a row for each channel');
}
