import { ConvolverError } from '../../../common/error.js';
import type { Steps } from '../../../common/steps.js';
import type { Decoded, Limits } from '../../decoded.js';
import { cutOff, unsupported } from '../../decoded.js';
import { isSettings, refuseForeignText, unreadForm } from '../foreign.js';
import { decoderFor, isBlank, type LinePass, linesOf, START_BYTES, startOf } from '../lines.js';
import { arraySteps, opensArray } from './array.js';
import { withoutAxes } from './axis.js';
import type { Column } from './columns.js';
import { channelSteps, inNamedOrder } from './columns.js';
import { splitJson } from './json.js';
import { isCoefficient, miniDspSteps } from './minidsp.js';
import { statedRate } from './rate.js';
import { isRewLine, rewSteps } from './rew.js';
import { isRow } from './rows.js';
import { tableSteps } from './table.js';

/** Titles and comments past this many are not searched for a rate. */
const MAX_PREAMBLE_LINES = 200;

/** A file with more lines of words than this before its first number is some other text. */
const MAX_TITLE_LINES = 10_000;

/** Reads taps in any of their forms. */
export function* tapSteps(bytes: Uint8Array, limits: Limits): Steps<Decoded> {
  const start = startOf(bytes);
  if (isBlank(start) && bytes.length <= START_BYTES)
    throw new ConvolverError('damaged-file', 'The text file holds no taps. Export it again.');
  const json = /^[\s[]*\{\s*"/.test(start) ? splitJson(decoderFor(bytes)(0, bytes.length)) : undefined;
  const lines = linesOf(json ? new TextEncoder().encode(json.array) : bytes);
  const { form, preamble } = yield* formSteps(lines, start);
  if (form === 'rew') return yield* rewSteps(lines, limits);

  let columns: Column[];
  try {
    columns = yield* { table: tableSteps, array: arraySteps, minidsp: miniDspSteps }[form](lines, limits);
  } catch (error) {
    // Advice on mending one line is of no use where the file is no list of taps at all.
    const isLineFault = error instanceof ConvolverError && error.code === 'damaged-file';
    throw isLineFault && form !== 'minidsp' && !json && isSettings(start) ? unreadForm() : error;
  }
  const { channels, sampleRate: timedRate } = withoutAxes(columns);
  const sampleRate = statedRate(json?.members ?? preamble) ?? timedRate;
  if (sampleRate && timedRate && Math.abs(timedRate / sampleRate - 1) > 1e-3) {
    const cause = `The file states a rate of ${sampleRate} Hz, but its times are those of ${timedRate} Hz`;
    throw new ConvolverError('damaged-file', `${cause}. Remove the one that is wrong.`);
  }
  return { channels: yield* channelSteps(inNamedOrder(inStatedChannels(channels, preamble)), limits), sampleRate };
}

/** Audacity states its channels in its header, and may give them on alternate lines. */
function inStatedChannels(columns: Column[], preamble: string[]): Column[] {
  if (columns.length > 1 || !preamble.some((line) => /\b2 channels \(stereo\)/i.test(line))) return columns;
  const [{ values, stride, frames }] = columns;
  if (!preamble.some((line) => /on alternate lines/i.test(line))) {
    throw unsupported(
      'The file says that it is stereo, but has one column',
      'Export both channels on the same line, or on alternate lines',
    );
  }
  if (frames % 2 !== 0) throw cutOff('text', 'its last frame has only one of its two channels');
  return [0, 1].map((side) => ({ values: values.subarray(side * stride), stride: 2 * stride, frames: frames / 2 }));
}

type Form = 'rew' | 'minidsp' | 'array' | 'table';

/** The first line that holds data tells the form. */
function* formSteps(lines: LinePass, start: string): Steps<{ form: Form; preamble: string[] }> {
  const preamble: string[] = [];
  let form: Form | undefined;
  let codeLines = 0;
  yield* lines((line) => {
    const { code, comment } = line;
    if (codeLines === 0) refuseForeignText(code);
    if (!isBlank(code) && ++codeLines > MAX_TITLE_LINES) throw unreadForm(start);
    if (preamble.length < MAX_PREAMBLE_LINES) preamble.push(`${code} ${comment}`);
    if (isRewLine(line)) form = 'rew';
    else if (isCoefficient(code)) form = 'minidsp';
    else if (opensArray(code)) form = 'array';
    else if (isRow(code)) form = 'table';
    return form !== undefined;
  });
  if (!form) throw unreadForm(start);
  return { form, preamble };
}
