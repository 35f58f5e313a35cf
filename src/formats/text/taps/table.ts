import type { Steps } from '../../../common/steps.js';
import type { Limits } from '../../decoded.js';
import { CurveRefusal } from '../../decoded.js';
import { isBlank, type LinePass, lineError, quoted } from '../lines.js';
import { isColumnName } from './axis.js';
import { byColumn, byShape, type Column } from './columns.js';
import { NumberList, parseNumber } from './numbers.js';
import { isUsualRate } from './rate.js';
import { columnNames, splitCells } from './rows.js';
import { type Survey, surveySteps } from './survey.js';

const FREQUENCY_HEADER = /^\W*(?:freq\w*|f|hz)\b.*(?:spl|db|mag|phase|gain|level|ampl|raw|ohm)/i;

/** The name of a column of frequencies, and nothing else. */
export const FREQUENCY_NAME = /^(?:freq(?:uency|uenz)?|k?hz)\s*(?:$|[_([/]|in )/i;

/** In fewer rows than this, a first row that looks like a header may be so by chance. */
const TELLING_ROWS = 8;

/** Reads one tap per line, one row, or a column per channel. */
export function* tableSteps(lines: LinePass, limits: Limits): Steps<Column[]> {
  const { survey, values, width } = yield* rowSteps(lines, limits);
  const names = columnNames(survey.header, width);
  const namesFrequency = /[,;\t]/.test(survey.header) && names?.some((name) => FREQUENCY_NAME.test(name));
  if (width > 1 && (namesFrequency || FREQUENCY_HEADER.test(survey.header))) {
    throw new CurveRefusal(
      'The file lists levels by frequency, not taps',
      'Export the impulse response instead, or read it as a curve',
    );
  }
  if (survey.restAreFloats && mayBeHeader(survey.firstRow.code, values, width)) {
    const cause = `${quoted(survey.firstRow.code)} is ambiguous: it could be taps, or a header such as a count or a rate`;
    throw lineError(survey.firstRow, cause, 'Write taps with a decimal point, or start the line with # to skip it');
  }
  // One row is one channel, even under a title that happens to have a word for each tap.
  const isNamed = names && (values.length > width || (/[,;\t]/.test(survey.header) && isColumnName(names[0])));
  return isNamed ? byColumn(values, width, names) : byShape(values, width);
}

/** A table's numbers, row by row, whatever they mean. */
export function* rowSteps(
  lines: LinePass,
  limits: Limits,
  needsColumns = false,
): Steps<{ survey: Survey; values: Float64Array; width: number }> {
  const survey = yield* surveySteps(lines, limits, needsColumns);
  return { survey, ...(yield* valueSteps(lines, survey, limits)) };
}

/** Programs head a list with its length or its rate, and pandas heads columns with 0, 1 and so on. */
function mayBeHeader(code: string, values: Float64Array, width: number): boolean {
  const rowsAfter = values.length / width - 1;
  if (rowsAfter < TELLING_ROWS || code.includes('.')) return false;
  if (width === 1) return values[0] === rowsAfter || isUsualRate(values[0]);
  const startsTimes = values[width] > 0 && Math.abs(values[2 * width] / values[width] - 2) < 0.1;
  return !startsTimes && values.subarray(0, width).every((value, column) => value === column);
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
    if (number < survey.firstRow.number || number > survey.lastRow || isBlank(code)) return;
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
  if (row?.emptyBefore && row === first) parseNumber('', row);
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
