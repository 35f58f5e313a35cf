import type { Steps } from '../../../common/steps.js';
import { checkSize, type Limits } from '../../decoded.js';
import { unreadForm } from '../foreign.js';
import { isBlank, type Line, type LinePass, lineError, quoted } from '../lines.js';
import { CommaEvidence } from './commas.js';
import { checkFooter, checkTitle, isIndexHeader, isRow } from './rows.js';

/** Where a table's rows lie, and how to read them. */
export interface Survey {
  firstRow: Line;
  lastRow: number;
  /** The last line of words before the rows. */
  header: string;
  hasDecimalCommas: boolean;
  /** Whether the rows after the first have a point or an exponent in every number, as floats that a program printed. */
  restAreFloats: boolean;
}

const WHOLE_NUMBER = /(?:^|[\s,;|])-?\d+(?:$|[\s,;|])/;

/** The first pass over a table. What a comma means can only be settled from all the rows. */
export function* surveySteps(lines: LinePass, limits: Limits, needsColumns: boolean): Steps<Survey> {
  const commas = new CommaEvidence();
  let firstRow: Line | undefined;
  let lastRow = 0;
  let rows = 0;
  let header = '';
  let restAreFloats = true;
  let interruption: Line | undefined;
  yield* lines((line) => {
    const { code, comment, number } = line;
    if (isBlank(code)) {
      if (rows === 0 && /\p{L}/u.test(comment)) header = comment;
      // This is how a missing value in a single column is written.
      if (code === '""' && (rows > 0 || header !== '')) interruption ??= line;
    } else if (rows === 0 && (!isRow(code) || isIndexHeader(code))) {
      checkTitle(line);
      if (/[\p{L}\d]/u.test(code)) header = code;
      interruption = undefined;
    } else if (!isRow(code)) {
      checkFooter(line, number > lastRow + 1);
      interruption ??= line;
    } else {
      if (interruption) {
        throw lineError(
          interruption,
          `${quoted(interruption.code)} stands in place of taps`,
          'Remove it, or start it with #',
        );
      }
      if (firstRow) restAreFloats &&= !WHOLE_NUMBER.test(code);
      firstRow ??= line;
      lastRow = number;
      checkSize(1, ++rows, limits);
      commas.add(line);
    }
  });
  if (!firstRow) throw unreadForm();
  const headerHasCommas = /^[^,]+,[^,]+,*$/.test(header) && !/\w \w+ \w/.test(header);
  return {
    firstRow,
    lastRow,
    header,
    restAreFloats,
    hasDecimalCommas: commas.isDecimalMark(headerHasCommas || needsColumns),
  };
}
