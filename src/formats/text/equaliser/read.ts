// The equaliser text of AutoEq, Equalizer APO and REW. A line that could change the sound is never skipped.
import { ConvolverError } from '../../../common/error.js';
import type { Steps } from '../../../common/steps.js';
import type { Curve } from '../../../common/types.js';
import type { EqualiserSide } from '../../decoded.js';
import { isBlank, type Line, linesOf, quoted, startOf } from '../lines.js';
import { MAX_GAIN_DB, NUMBER, numberOf, parseFilter } from './filter.js';

const MAX_EQUALISER_BYTES = 2 ** 22;
const MAX_FILTERS = 1000;

const NEEDS_MORE = /^(?:Copy|If|ElseIf|Else|EndIf|Eval|Delay|Stage|VSTPlugin|LoudnessCorrection)$/i;

/** What REW and others write above the filters. */
const HEADING = /^(?:Dated?|Notes?|Equali[sz]er|Name|Title|Averages|Measurement|Source)$/i;

const REW_TITLE = /^\W*(?:Filter Settings file|Room EQ V)/i;

/** Words that would set a gain, if they were in a form that is read. */
const GAIN_SETTING =
  /^\W*(?:pre\W?(?:amp|gain)\w*|(?:(?:overall|global|master|output|input)\W)?(?:gain|volume))\W*(?:gain\W*)?\d/i;

const SIDES: Record<string, number[]> = { l: [0], 1: [0], r: [1], 2: [1], all: [0, 1] };

export function isEqualiser(bytes: Uint8Array): boolean {
  const start = startOf(bytes);
  if (/^[\s"]*(?:Filter\s*\d*\s*:\s*O(?:N|FF)\b|GraphicEQ\s*:)/im.test(start)) return true;
  // Above rows of numbers, such a line is only a title.
  return /^\s*(?:Pre[- ]?amp|Include|Convolution|Copy)\s*:/im.test(start) && !/^[\s"[{]*[-+.\d]/m.test(start);
}

/** One side if both are alike, else left and right. */
export function* equaliserSteps(bytes: Uint8Array): Steps<EqualiserSide[]> {
  if (bytes.length > MAX_EQUALISER_BYTES)
    throw new ConvolverError('too-large', 'The equaliser has over 4 MiB of text. Use fewer points.');
  const lines: Line[] = [];
  yield* linesOf(bytes)((line) => {
    if (line.number === lines.at(-1)?.number) lines[lines.length - 1].code += line.code;
    else if (!isBlank(line.code)) lines.push(line);
  });
  // A line that is off says nothing of how the others are meant.
  const text = lines.flatMap(({ code }) => (/:\s*OFF\b/i.test(code) ? [] : code)).join('\n');
  const [, decimalMark] = /\b(?:Gain|Q|Oct|Pre[- ]?amp:)\s*[-+]?\d+([.,])\d/i.exec(text) ?? [];
  const namesCentres = /:\s*ON\s+[LH]SC\b/i.test(text);
  const sides = [0, 1].map((): EqualiserSide => ({ gainDb: 0, filters: [], curves: [] }));
  let chosen = sides;
  let hasBegun = false;
  let isInRewHeader = false;
  let hasFilters = false;
  let hasDevice = false;

  for (const { number, code } of lines) {
    const fail = (problem: string, remedy = 'Correct it, or start it with # to leave it out'): never => {
      throw new ConvolverError('unsupported-format', `On line ${number}, ${quoted(code)} ${problem}. ${remedy}.`);
    };
    const [, command = '', value = ''] = /^[\s"]*(pre[- ]amp|[a-z]+)\s*\d*\s*:\s*(.*?)[\s",;]*$/i.exec(code) ?? [];
    const name = command.toLowerCase().replace(/[- ]/, '');
    hasFilters ||= name === 'filter' || name === 'graphiceq';
    isInRewHeader = !hasFilters && (isInRewHeader || REW_TITLE.test(code));
    if (name === 'filter') {
      const [, state, rest] = /^(ON|OFF)\b(.*)/i.exec(value) ?? fail('is neither ON nor OFF');
      // Equalizer APO's editor numbers no line, and means a corner by LS and HS. AutoEq numbers them, and means the centre.
      const meansCorner = namesCentres || /^[\s"]*filter\s*:/i.test(code);
      const filter = /^on$/i.test(state) &&
        !/^\s*None$/i.test(rest) && { number, ...parseFilter(rest, { decimalMark, meansCorner }, fail) };
      for (const { filters } of chosen) {
        if (filter && filters.push(filter) > MAX_FILTERS)
          throw new ConvolverError('too-large', `The equaliser has over ${MAX_FILTERS} filters. Use fewer.`);
      }
    } else if (name === 'preamp') {
      const gainDb = numberOf(
        new RegExp(`^(${NUMBER})\\s*(?:dB)?$`, 'i').exec(value)?.[1] ?? fail('has no gain, such as "-6 dB"'),
      );
      for (const side of chosen) side.gainDb += gainDb;
      if (chosen.some((side) => Math.abs(side.gainDb) > 2 * MAX_GAIN_DB))
        fail(`takes the gain past ${2 * MAX_GAIN_DB} dB`);
    } else if (name === 'graphiceq') {
      const curve = parseGraphic(value, fail);
      for (const { curves } of chosen) curves.push(curve);
    } else if (name === 'channel') {
      const names = value.toLowerCase().split(/[\s,]+/);
      const indexes = names.flatMap((side) =>
        Object.hasOwn(SIDES, side) ? SIDES[side] : fail('names a channel other than L, R and all'),
      );
      chosen = sides.filter((_, index) => indexes.includes(index));
    } else if (name === 'device') {
      if (/^all$/i.test(value)) continue;
      const hasSettings = sides.some(
        ({ gainDb, filters, curves }) => gainDb !== 0 || filters.length + curves.length > 0,
      );
      if (hasDevice || hasSettings)
        fail(
          'starts settings that are for one device alone',
          'Keep only the settings that you want, and no Device line',
        );
      hasDevice = true;
    } else if (name === 'include' || name === 'convolution') {
      fail(
        'names another file',
        name === 'include' ? 'Open that file, or paste its lines in place of this one' : 'Open that file',
      );
    } else if (NEEDS_MORE.test(name)) fail('changes the sound in a way that is not read here');
    else if (!isWords(code, name, hasBegun && !isInRewHeader)) fail('is not understood, and may change the sound');
    else continue;
    hasBegun = true;
  }
  return JSON.stringify(sides[0]) === JSON.stringify(sides[1]) ? [sides[0]] : sides;
}

/** Titles and notes come first. Later, only words with no number in them are safe to skip. */
function isWords(code: string, name: string, hasBegun: boolean): boolean {
  if (HEADING.test(name)) return true;
  if (GAIN_SETTING.test(code)) return false;
  if (hasBegun) return !/[\d:]/.test(code);
  return (
    !/\bFc\b|\bON\s+[A-Z]{2}|^\s*(?:Preamp|GraphicEQ)/.test(code) && !/^\s*\w+\s*:.*\d\s*(?:dB|Hz|ms)\b/i.test(code)
  );
}

function parseGraphic(text: string, fail: (problem: string) => never): Curve {
  const pair = new RegExp(`^\\s*(${NUMBER})\\s+(${NUMBER})\\s*$`, 'i');
  const curve = text.split(';').map((point) => {
    const [, hertz, decibels] = pair.exec(point) ?? fail(`has ${quoted(point)} in place of a frequency and a gain`);
    return { frequencyHz: numberOf(hertz), gainDb: numberOf(decibels) };
  });
  if (
    !curve.every(
      ({ frequencyHz, gainDb }) => frequencyHz >= 0 && frequencyHz < Infinity && Math.abs(gainDb) <= 2 * MAX_GAIN_DB,
    )
  ) {
    fail('has a frequency or a gain that cannot be');
  }
  return curve.sort((a, b) => a.frequencyHz - b.frequencyHz);
}
