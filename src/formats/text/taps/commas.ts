import { type Line, lineError, quoted } from '../lines.js';

/** What a row can show about its commas. */
const SIGNS = {
  point: /\./,
  /** A comma between digits, which could be either. */
  doubtful: /\d,\d/,
  /** 0,5;0,25 or 0,5, 0,25 or "0,5": something else separates the values. */
  otherSeparator: /\d,\d[\def+-]{0,40}(?:,?[\s;|]+[-+"]*\d|")|\d,?[\s;|]+[-+]?\d{1,40},\d/i,
  /** 1,2,3 or 1,-2: no number has such a comma. */
  separating: /,[\def+-]{1,40},\d|\d,[-+]\d/i,
  /** -0,5 or 0,05 or 1,5e-3: nobody writes whole numbers so. */
  fraction: /-0,\d|\d,0\d|\d,\d+e-/i,
  /** Anything that could not be a whole number in groups of thousands, as 12,345 could. */
  ungrouped: /(?:^|\D)0,\d|\d,\d{1,2}(?!\d)|\d,\d{4}|\d{4},\d/,
  noComma: /^[^,]*$/,
  /** 27.572: a point that could group thousands. */
  groupingPoint: /(?<![\d.])[1-9]\d{0,2}\.\d{3}(?![\de])/i,
  /** 0.500 or 1.25 or 1234 or 1e-3: a number that shows that points do not. */
  plainPoint: /(?<![\d.])(?:0?\.|\d{4})|\.(?!\d{3}(?!\d))|\d[ed]/i,
};

/** Collects, from all the rows of a table, what its commas and points mean. */
export class CommaEvidence {
  readonly #firstLines: Partial<Record<keyof typeof SIGNS, Line>> = {};
  #unseen = Object.keys(SIGNS) as (keyof typeof SIGNS)[];

  add(line: Line): void {
    const hasComma = line.code.includes(',');
    for (const sign of this.#unseen) {
      if ((hasComma || /point|noComma/i.test(sign)) && SIGNS[sign].test(line.code)) {
        this.#firstLines[sign] = line;
        this.#unseen = this.#unseen.filter((other) => other !== sign);
      }
    }
  }

  /** Throws where the rows leave it open, unless they are known to have several columns. */
  isDecimalMark(hasColumns: boolean): boolean {
    const { point, doubtful, otherSeparator, separating, fraction, ungrouped, noComma } = this.#firstLines;
    const { groupingPoint, plainPoint } = this.#firstLines;
    // Where points group thousands, commas do not separate columns.
    if (groupingPoint && !plainPoint && !doubtful && !separating) {
      throw lineError(
        groupingPoint,
        `${quoted(groupingPoint.code)} is ambiguous: a point there could be a decimal mark or group thousands`,
        'Save the file with no thousands separators, or with four or more decimal places',
      );
    }
    if (!doubtful) return false;
    if (point) {
      // 0.5,0.25; is a row of a matrix, but in 0,5;0.25 the comma is inside a number.
      if (otherSeparator && !/\.\d*,|,\d*\./.test(otherSeparator.code)) throw ambiguous(otherSeparator);
      return false;
    }
    if (separating) {
      if (/-0,\d|\d,0\d/.test(fraction?.code ?? '')) throw ambiguous(fraction ?? separating);
      return false;
    }
    if (ungrouped && (otherSeparator || fraction || noComma)) return true;
    if (hasColumns && !otherSeparator) return false;
    throw ambiguous(doubtful);
  }
}

function ambiguous(line: Line): Error {
  return lineError(
    line,
    `${quoted(line.code)} is ambiguous: a comma there could be a decimal mark or a separator`,
    'Save the file with decimal points and no thousands separators, or with semicolons between columns',
  );
}
