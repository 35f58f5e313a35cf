import type { Steps } from '../../../common/steps.js';
import type { Limits } from '../../decoded.js';
import { unsupported } from '../../decoded.js';
import { isBlank, type LinePass, lineError, quoted } from '../lines.js';
import { byColumn, type Column } from './columns.js';
import { NumberList, parseLoneNumber } from './numbers.js';
import { checkFooter } from './rows.js';

/** The name, which a line must start with, and its value. A comma is a decimal mark only between digits. */
const ASSIGNMENT = /^[\s"',;]*([ab])(\d+)\s*=\s*((?:[^\s,;"']|,(?=\d))*)/i;

export function isCoefficient(code: string): boolean {
  return ASSIGNMENT.test(code);
}

/** Reads lines like `b12 = 0.25,`. */
export function* miniDspSteps(lines: LinePass, limits: Limits): Steps<Column[]> {
  const list = new NumberList(limits);
  let lastLine = 0;
  // The start of an assignment, where a long line was cut in the middle of one.
  let rest = '';
  yield* lines((line) => {
    let code = line.number === lastLine ? rest + line.code : line.code;
    if (line.number !== lastLine && rest !== '') parseLoneNumber('', { number: lastLine });
    rest = '';
    for (let match = ASSIGNMENT.exec(code); match; match = ASSIGNMENT.exec(code)) {
      const [whole, letter, index, value] = match;
      if (letter.toLowerCase() === 'a') {
        throw unsupported(
          `Line ${line.number} has a${index}, so this is a biquad and not an impulse response`,
          'Export an FIR filter',
        );
      }
      if (Number(index) !== list.length) {
        throw lineError(
          line,
          `b${index} stands where b${list.length} should`,
          'List every tap of one filter, in order',
        );
      }
      lastLine = line.number;
      if (value === '' && whole.length === code.length) break;
      list.push(parseLoneNumber(value, line));
      code = code.slice(whole.length);
    }
    if (isBlank(code)) return;
    if (line.number === lastLine && /^[\s,;]*b\d+[\s=]*$/i.test(code)) rest = code;
    else if (line.number === lastLine) throw lineError(line, `${quoted(code)} follows a tap`, 'Remove it');
    else if (list.length > 0) checkFooter(line, /^\W*biquad/i.test(code));
  });
  if (rest !== '') parseLoneNumber('', { number: lastLine });
  return byColumn(list.values, 1);
}
