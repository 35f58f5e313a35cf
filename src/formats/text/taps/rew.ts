import type { Steps } from '../../../common/steps.js';
import type { Decoded, Limits } from '../../decoded.js';
import { cutOff, damaged } from '../../decoded.js';
import { isBlank, type Line, type LinePass, lineError } from '../lines.js';
import { byColumn, channelSteps } from './columns.js';
import { NumberList, parseNumber } from './numbers.js';
import { lastPlace, rateFromSpan } from './rate.js';
import { checkFooter, checkTitle, isRow, splitCells } from './rows.js';

const FIELD = /^\s*(peak value|peak index|response length|sample interval|start time|data offset)/i;

/** Whether a line is a REW export's title, or one of the `number // label` lines that come before its taps. */
export function isRewLine({ code, comment }: Line): boolean {
  return (FIELD.test(comment) && isRow(code)) || /impulse response data saved by REW/i.test(code + comment);
}

/** Reads REW's "impulse response as text", at the level that was measured. */
export function* rewSteps(lines: LinePass, limits: Limits): Steps<Decoded> {
  const fields = new Map<string, number>();
  const list = new NumberList(limits);
  let hasStarted = false;
  let isNormalised = false;
  yield* lines((line) => {
    const { code, comment } = line;
    // REW lets its user choose the mark that starts a comment, or have none.
    const words = list.length === 0 ? code + comment : '';
    isNormalised ||= /^\W*IR (?:is|has been) normali[sz]ed/i.test(words);
    hasStarted ||= /^\W*data start/i.test(words);
    if (isBlank(code)) return;
    if (!isRow(code)) {
      if (list.length === 0) checkTitle(line);
      else checkFooter(line, list.length === fields.get('response length'));
    } else {
      const value = parseNumber(splitCells(code.replace(/(\d),(?=\d)/, '$1.')).cells.join(' '), line);
      if (!hasStarted && /\p{L}/u.test(comment)) {
        fields.set(FIELD.exec(comment)?.[1].toLowerCase() ?? '', value);
      } else if (FIELD.test(comment)) throw lineError(line, 'a second measurement starts', 'Export one to each file');
      else list.push(value);
    }
    hasStarted ||= list.length > 0;
  });

  if (list.length === 0 || (list.length === 1 && !fields.has('response length'))) throw cutOff('REW');
  const statedFrames = fields.get('response length') ?? list.length;
  const counts = `it states ${statedFrames} taps and holds ${list.length}`;
  if (list.length !== statedFrames) throw (list.length < statedFrames ? cutOff : damaged)('REW', counts);
  const gain = isNormalised ? fields.get('peak value') : 1;
  if (!gain) throw damaged('REW', 'it is normalised, and does not state its peak value');
  const interval = fields.get('sample interval');
  return {
    channels: yield* channelSteps(byColumn(list.values, 1), limits, gain),
    sampleRate: interval ? rateFromSpan(1, interval, lastPlace(interval) / 2) : undefined,
  };
}
