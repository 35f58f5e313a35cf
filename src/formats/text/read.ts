import { ConvolverError } from '../../common/error.js';
import { asPart, type Steps } from '../../common/steps.js';
import type { Decoded, Limits } from '../decoded.js';
import { unsupported } from '../decoded.js';
import { arraySteps, opensArray } from './array.js';
import { withoutAxes } from './axis.js';
import { channelSteps, inNamedOrder } from './columns.js';
import type { TextEncoding } from './encoding.js';
import { type LinePass, linesOf } from './lines.js';
import { isCoefficient, miniDspSteps } from './minidsp.js';
import { statedRate } from './rate.js';
import { isRewField, rewSteps } from './rew.js';
import { isBlank, isRow } from './rows.js';
import { noRows } from './survey.js';
import { tableSteps } from './table.js';

/** Titles and comments past this many are not searched for a rate. */
const MAX_PREAMBLE_LINES = 200;

/** A file with more lines of words than this before its first number is some other text. */
const MAX_TITLE_LINES = 10_000;

/** Reads a text file of any kind. */
export function* textSteps(bytes: Uint8Array, encoding: TextEncoding, limits: Limits): Steps<Decoded> {
  const lines = linesOf(bytes, encoding);
  const { form, preamble } = yield* asPart(formSteps(lines), 0, 0);
  if (form === 'rew') return yield* rewSteps(lines, limits);

  const columns = yield* { table: tableSteps, array: arraySteps, minidsp: miniDspSteps }[form](lines, limits);
  const { channels, sampleRate: timedRate } = withoutAxes(columns);
  const sampleRate = statedRate(preamble) ?? timedRate;
  if (sampleRate && timedRate && Math.abs(timedRate / sampleRate - 1) > 1e-3) {
    const cause = `The file states a rate of ${sampleRate} Hz, but its times are those of ${timedRate} Hz`;
    throw new ConvolverError('damaged-file', `${cause}. Remove the one that is wrong.`);
  }
  return { channels: yield* channelSteps(inNamedOrder(channels), limits), sampleRate };
}

type Form = 'rew' | 'minidsp' | 'array' | 'table';

/** The first line that holds data tells the form. */
function* formSteps(lines: LinePass): Steps<{ form: Form; preamble: string[] }> {
  const preamble: string[] = [];
  let form: Form | undefined;
  let codeLines = 0;
  yield* lines((line) => {
    const { code, comment } = line;
    if (codeLines === 0 && /^\s*<[a-z!?]/i.test(code)) {
      throw unsupported(
        'The file is an HTML or XML page, such as an error page',
        'Check that the address leads to the file itself',
      );
    }
    if (!isBlank(code) && ++codeLines > MAX_TITLE_LINES) throw noRows();
    if (preamble.length < MAX_PREAMBLE_LINES) preamble.push(`${code} ${comment}`);
    if (isRewField(line)) form = 'rew';
    else if (isCoefficient(code)) form = 'minidsp';
    else if (opensArray(code)) form = 'array';
    else if (isRow(code)) form = 'table';
    return form !== undefined;
  });
  if (codeLines === 0) throw new ConvolverError('damaged-file', 'The text file holds no taps. Export it again.');
  return { form: form ?? 'table', preamble };
}
