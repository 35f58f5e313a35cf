import { ConvolverError } from '../../common/error.js';
import type { Steps } from '../../common/steps.js';
import type { Curve } from '../../common/types.js';
import { IMPULSE_LIMITS, unsupported } from '../decoded.js';
import { equaliserSteps, isEqualiser } from './equaliser/read.js';
import { refuseForeignText } from './foreign.js';
import { isText } from './is-text.js';
import { linesOf, quoted, startOf } from './lines.js';
import { columnNames } from './taps/rows.js';
import { FREQUENCY_NAME, rowSteps } from './taps/table.js';

const EXPORT = 'Export rows of hertz and dB as text';

const NOT_A_LEVEL = /phase|\bdeg|\brad|delay|^(?:index|no|nr|#|unnamed: 0|re|im)$|^real|^imag/i;

/** Rising rows that count as a curve of their own. */
const MIN_RUN_ROWS = 8;

/** Reads rows of hertz and dB: from the columns that a header names, or else the first two. */
export function* curveTextSteps(bytes: Uint8Array, isTarget = false): Steps<Curve> {
  if (bytes.length === 0) throw new ConvolverError('damaged-file', 'The file is empty. Download or export it again.');
  if (!isText(bytes, true)) throw unsupported('The file is not text, so it is not a curve', EXPORT);
  refuseForeignText(startOf(bytes));
  if (isEqualiser(bytes)) return yield* graphicCurveSteps(bytes);
  const { survey, values, width } = yield* rowSteps(linesOf(bytes), IMPULSE_LIMITS, true);
  if (width < 2) throw unsupported('The file has one column, so it may be taps, but is not a curve', EXPORT);

  const { frequencyColumn, unitHz, levelColumn, isLinear } = columnsOf(survey.header, width, isTarget);
  const curve = Array.from({ length: values.length / width }, (_, row) => {
    const level = values[row * width + levelColumn];
    return {
      frequencyHz: unitHz * values[row * width + frequencyColumn],
      gainDb: isLinear ? 20 * Math.log10(level) : level,
    };
  });
  if (curve[0].frequencyHz > curve[curve.length - 1].frequencyHz) curve.reverse();
  if (holdsTwoCurves(curve))
    throw unsupported('The frequencies start again, so the file holds several curves', 'Keep one');
  curve.sort((a, b) => a.frequencyHz - b.frequencyHz);
  const isTimed = frequencyColumn === 0 && /^\W*(?:time|t\b)/i.test(survey.header);
  if (curve[0].frequencyHz < 0 || curve[curve.length - 1].frequencyHz < 10 || isTimed)
    throw unsupported('The first column is not frequencies', EXPORT);
  // 0 Hz has no place on a logarithmic axis.
  const points = curve.filter(({ frequencyHz }) => frequencyHz > 0);
  const bad = points.find(({ gainDb }) => !Number.isFinite(gainDb));
  if (bad) throw unsupported(`The linear magnitude at ${bad.frequencyHz} Hz is not above zero`, EXPORT);
  return points;
}

interface Columns {
  frequencyColumn: number;
  unitHz: number;
  levelColumn: number;
  isLinear: boolean;
}

function columnsOf(header: string, width: number, isTarget: boolean): Columns {
  const names = columnNames(header, width);
  // A title may happen to have a word for each column.
  const isHeader = /[,;\t]/.test(header) || /\b(?:db|spl|mag|gain|level|ampl)/i.test(header);
  const frequencyColumn = Math.max(0, isHeader && names ? names.findIndex((name) => FREQUENCY_NAME.test(name)) : 0);
  const others = Array.from({ length: width - 1 }, (_, step) => (frequencyColumn + 1 + step) % width);
  const namesFrequency = /^\W*(?:f|k?hz)/i.test(names?.[frequencyColumn] ?? header);
  const levelColumn =
    others.find((column) => isTarget && /^\W*target\W*$/i.test(names?.[column] ?? '')) ??
    others.find((column) => !(namesFrequency && NOT_A_LEVEL.test(names?.[column] ?? '')));
  if (levelColumn === undefined) throw unsupported(`No column of ${quoted(header)} is a level`, EXPORT);
  const levelName = namesFrequency
    ? (names?.[levelColumn] ?? header)
    : (names?.[levelColumn] ?? '').replace(/^\w+$/, '');
  const isLinear = /(?:\b|_)lin(?:ear)?\b|[([](?:pa|v|volts?|v\/v|abs)[)\]]/i.test(levelName) && !/db/i.test(levelName);
  if (isLinear && /power|energy|squared|%|percent/i.test(levelName))
    throw unsupported(`${quoted(levelName)} is neither dB nor a linear magnitude`, EXPORT);
  const isKilo = namesFrequency && /^[^,;\t]*(?:\b|_)kHz/i.test(names?.[frequencyColumn] ?? header);
  return { frequencyColumn, unitHz: isKilo ? 1000 : 1, levelColumn, isLinear };
}

/** A traced curve may have rows out of order. Two long rising runs over the same frequencies are another matter. */
function holdsTwoCurves(curve: Curve): boolean {
  const runs: number[][] = [];
  for (const [row, { frequencyHz }] of curve.entries()) {
    if (row === 0 || frequencyHz < curve[row - 1].frequencyHz) runs.push([]);
    runs[runs.length - 1].push(frequencyHz);
  }
  const middles = runs
    .filter(({ length }) => length >= MIN_RUN_ROWS)
    .map((run) => ({ from: run[run.length >> 2], to: run[(3 * run.length) >> 2] }));
  return middles.some(
    ({ from, to }, index) => index > 0 && from < middles[index - 1].to && to > middles[index - 1].from,
  );
}

function* graphicCurveSteps(bytes: Uint8Array): Steps<Curve> {
  const sides = yield* equaliserSteps(bytes);
  const [{ curves, filters, gainDb }] = sides;
  if (sides.length > 1 || curves.length !== 1 || filters.length > 0) {
    throw unsupported('The file is an equaliser of more than one curve', 'Load it as an impulse');
  }
  return curves[0].map((point) => ({ ...point, gainDb: point.gainDb + gainDb }));
}
