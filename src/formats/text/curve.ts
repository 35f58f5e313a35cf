import { ConvolverError } from '../../common/error.js';
import type { Steps } from '../../common/steps.js';
import type { Curve } from '../../common/types.js';
import { IMPULSE_LIMITS, unsupported } from '../decoded.js';
import { equaliserSteps, isEqualiser } from './equaliser.js';
import { refuseForeignText } from './foreign.js';
import { isText } from './is-text.js';
import { linesOf, startOf } from './lines.js';
import { rowSteps } from './table.js';

const EXPORT = 'Export rows of hertz and dB as text';

/** Reads rows of hertz and dB after any header. Further columns, such as phase, are left out. */
export function* curveTextSteps(bytes: Uint8Array): Steps<Curve> {
  if (bytes.length === 0) throw new ConvolverError('damaged-file', 'The file is empty. Download or export it again.');
  if (!isText(bytes, true)) throw unsupported('The file is not text, so it is not a curve', EXPORT);
  refuseForeignText(startOf(bytes));
  if (isEqualiser(bytes)) return yield* graphicCurveSteps(bytes);
  const { survey, values, width } = yield* rowSteps(linesOf(bytes), IMPULSE_LIMITS);
  if (width < 2) throw unsupported('The file has one column, so it may be taps, but is not a curve', EXPORT);

  const unitHz = /^[^,;\t]*\bkHz/i.test(survey.header) && /^\W*(?:f|kHz)/i.test(survey.header) ? 1000 : 1;
  const curve = Array.from({ length: values.length / width }, (_, row) => ({
    frequencyHz: unitHz * values[row * width],
    gainDb: values[row * width + 1],
  }));
  if (curve[0].frequencyHz > curve[curve.length - 1].frequencyHz) curve.reverse();
  const fall = curve.findIndex(({ frequencyHz }, row) => frequencyHz < (curve[row - 1]?.frequencyHz ?? 0));
  if (fall >= 0 || curve[curve.length - 1].frequencyHz < 10 || /^\W*(?:time|t\b)/i.test(survey.header)) {
    throw unsupported(
      `The first column is not rising frequencies${fall < 0 ? '' : `, at ${curve[fall].frequencyHz}`}`,
      EXPORT,
    );
  }
  // 0 Hz has no place on a logarithmic axis.
  return curve.filter(({ frequencyHz }) => frequencyHz > 0);
}

function* graphicCurveSteps(bytes: Uint8Array): Steps<Curve> {
  const sides = yield* equaliserSteps(bytes);
  const [{ curves, filters, gainDb }] = sides;
  if (sides.length > 1 || curves.length !== 1 || filters.length > 0) {
    throw unsupported('The file is an equaliser of more than one curve', 'Load it as an impulse');
  }
  return curves[0].map((point) => ({ ...point, gainDb: point.gainDb + gainDb }));
}
