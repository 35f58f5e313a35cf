import { asPart, type Steps } from '../../common/steps.js';
import { checkSize, type Limits } from '../formats/audio.js';
import { unsupported } from '../formats/errors.js';
import { CommaEvidence } from './commas.js';
import { columnsGrid, type Grid, unlabelledGrid } from './grid.js';
import { type Line, type LinePass, lineError, quoted } from './lines.js';
import { NumberList, parseNumber } from './numbers.js';
import { checkFooter, checkTitle, columnNames, isBlank, isIndexHeader, isRow, splitCells } from './rows.js';

/** Rows of numbers, and the names of their columns if there is a header. */
export interface Table {
  grid: Grid;
  names?: string[];
}

interface Survey {
  firstRow: number;
  lastRow: number;
  /** The last line of words before the rows. */
  header: string;
  hasDecimalCommas: boolean;
}

/** Reads one tap per line, one row, or a column per channel. The first pass settles what a comma means. */
export function* tableSteps(lines: LinePass, limits: Limits): Steps<Table> {
  const survey = yield* asPart(surveySteps(lines, limits), 0, 0.4);
  const { values, width } = yield* asPart(valueSteps(lines, survey, limits), 0.4, 1);
  if (width > 1 && /^\W*(?:freq\w*|f|hz)\b.*(?:spl|db|mag|phase|gain|level|ampl|raw|ohm)/i.test(survey.header)) {
    throw unsupported('The file lists levels by frequency, not taps', 'Export the impulse response instead');
  }
  // One row is one channel, whatever stands above it.
  const names = values.length > width ? columnNames(survey.header, width) : undefined;
  return { grid: (names ? columnsGrid : unlabelledGrid)(values, width), names };
}

function* surveySteps(lines: LinePass, limits: Limits): Steps<Survey> {
  const commas = new CommaEvidence();
  let firstRow = 0;
  let lastRow = 0;
  let rows = 0;
  let header = '';
  let footer: Line | undefined;
  yield* lines((line) => {
    const { code, comment, number } = line;
    if (isBlank(code)) {
      if (rows === 0 && /\p{L}/u.test(comment)) header = comment;
    } else if (rows === 0 && (!isRow(code) || isIndexHeader(code))) {
      checkTitle(line);
      if (/[\p{L}\d]/u.test(code)) header = code;
    } else if (!isRow(code)) {
      checkFooter(line, number > lastRow + 1);
      footer ??= line;
    } else {
      if (footer) throw lineError(footer, `${quoted(footer.code)} lies between taps`, 'Remove it, or start it with #');
      firstRow ||= number;
      lastRow = number;
      checkSize(1, ++rows, limits);
      commas.add(line);
    }
  });
  if (rows === 0) {
    throw unsupported(
      'The file is text, but no line of it holds only numbers',
      'Save the taps alone, one on each line',
    );
  }
  return {
    firstRow,
    lastRow,
    header,
    hasDecimalCommas: commas.isDecimalMark(/^[^,]+,[^,]+,*$/.test(header) && !/\w \w+ \w/.test(header)),
  };
}

function* valueSteps(lines: LinePass, survey: Survey, limits: Limits): Steps<{ values: Float64Array; width: number }> {
  const list = new NumberList(limits);
  let first: Row | undefined;
  let row: Row | undefined;
  let isWrapped = true;
  const checkRow = (done: Row): void => {
    first ??= done;
    if (done.width === first.width && done.emptyBefore === first.emptyBefore) return;
    // The last line of a wrapped list may be short.
    if (isWrapped && done.number === survey.lastRow && done.width < first.width && !done.endsInComma) return;
    const cause = `the values do not line up with those of line ${first.number} (${done.width} against ${first.width})`;
    throw lineError(done, cause, 'Give every row a value in each column, and use one decimal mark throughout');
  };

  yield* lines((line) => {
    const { code, number } = line;
    if (number < survey.firstRow || number > survey.lastRow || isBlank(code)) return;
    const { cells, emptyBefore } = splitCells(survey.hasDecimalCommas ? code.replace(/(\d),(?=\d)/g, '$1.') : code);
    if (row?.number !== number) {
      if (row) checkRow(row);
      isWrapped &&= row?.endsInComma ?? true;
      row = { number, width: 0, emptyBefore, endsInComma: false };
    }
    row.width += cells.length;
    row.endsInComma = code.trimEnd().endsWith(',');
    for (const cell of cells) list.push(parseNumber(cell, line));
  });
  if (row) checkRow(row);
  // Commas that end every line but the last join the lines into one list.
  const isOneList = isWrapped && row !== first && !row?.endsInComma;
  return { values: list.values, width: isOneList ? 1 : (first?.width ?? 1) };
}

interface Row {
  number: number;
  width: number;
  emptyBefore: number;
  endsInComma: boolean;
}
