import { ConvolverError } from '../../common/error.js';
import { asPart, type Steps } from '../../common/steps.js';
import type { Decoded, Limits } from '../formats/audio.js';
import { unsupported } from '../formats/errors.js';
import { arraySteps, opensArray } from './array.js';
import { leadingAxis } from './axis.js';
import type { TextEncoding } from './encoding.js';
import { channelSteps, withoutFirstColumn } from './grid.js';
import { type LinePass, linesOf } from './lines.js';
import { isCoefficient, miniDspSteps } from './minidsp.js';
import { statedRate } from './rate.js';
import { isRewField, rewSteps } from './rew.js';
import { isBlank, isRow } from './rows.js';
import { type Table, tableSteps } from './table.js';

/** Titles and comments past this many are not searched for a rate. */
const MAX_PREAMBLE_LINES = 200;

/** An index and a time. */
const MAX_AXES = 2;

/** Reads a text file of any kind. */
export function* textSteps(bytes: Uint8Array, encoding: TextEncoding, limits: Limits): Steps<Decoded> {
  const lines = linesOf(bytes, encoding);
  const { form, preamble } = yield* asPart(formSteps(lines), 0, 0);
  if (form === 'rew') return yield* rewSteps(lines, limits);

  let { grid, names }: Table =
    form === 'table'
      ? yield* tableSteps(lines, limits)
      : { grid: yield* (form === 'array' ? arraySteps : miniDspSteps)(lines, limits) };
  let sampleRate = statedRate(preamble);
  for (let column = 0; column < MAX_AXES; column++) {
    const axis = leadingAxis(grid, names?.[column]);
    if (!axis) break;
    if (sampleRate && axis.sampleRate && Math.abs(axis.sampleRate / sampleRate - 1) > 1e-3) {
      const cause = `The file states a rate of ${sampleRate} Hz, but its times are those of ${axis.sampleRate} Hz`;
      throw new ConvolverError('damaged-file', `${cause}. Remove the one that is wrong.`);
    }
    sampleRate ??= axis.sampleRate;
    grid = withoutFirstColumn(grid);
    yield 1;
  }
  return { channels: yield* channelSteps(grid, limits), sampleRate };
}

type Form = 'rew' | 'minidsp' | 'array' | 'table';

/** The first line that holds data tells the form. */
function* formSteps(lines: LinePass): Steps<{ form: Form; preamble: string[] }> {
  const preamble: string[] = [];
  let form: Form | undefined;
  let isEmpty = true;
  yield* lines((line) => {
    const { code, comment } = line;
    if (isEmpty && /^\s*<[a-z!?]/i.test(code)) {
      throw unsupported(
        'The file is an HTML or XML page, such as an error page',
        'Check that the address leads to the file itself',
      );
    }
    isEmpty &&= isBlank(code);
    if (preamble.length < MAX_PREAMBLE_LINES) preamble.push(`${code} ${comment}`);
    if (isRewField(line)) form = 'rew';
    else if (isCoefficient(code)) form = 'minidsp';
    else if (opensArray(code)) form = 'array';
    else if (isRow(code)) form = 'table';
    return form !== undefined;
  });
  if (isEmpty) throw new ConvolverError('damaged-file', 'The text file holds no taps. Export it again.');
  return { form: form ?? 'table', preamble };
}
