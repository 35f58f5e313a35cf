import { unsupported } from '../formats/errors.js';
import type { Grid } from './grid.js';
import { isUsualRate, lastPlace, rateFromSpan } from './rate.js';

/** A column that counts frames or time, and the rate that it shows, if any. */
export interface Axis {
  sampleRate?: number;
}

const TIME_NAME = /^(?:t|time\w*|zeit|temps|tiempo|s|secs?|(?:milli|micro)?seconds|[muµμ]s)(?![a-z\d])/i;
const INDEX_NAME =
  /^(?:[nik#]|no|nr|id|idx|index|row|frames?|samples?|taps?|unnamed: 0|)(?:[ _]?(?:index|number|no|#))?\.?$/i;
const CHANNEL_NAME = /^(?:[lr]{1,2}|left|right|ch(?:an(?:nel)?)?)(?![a-z])/i;

/** No filter's taps rise for this many frames from its start to its end, so such a column is something else. */
const TELLING_FRAMES = 8;

/** Tells whether the first column is an axis and not a channel, by its name if it has one, and by its values. */
export function leadingAxis(grid: Grid, name: string | undefined): Axis | undefined {
  const { values, frames, frameStride } = grid;
  if (grid.columns < 2 || CHANNEL_NAME.test(name ?? '')) return undefined;
  const at = (frame: number): number => values[frame * frameStride];
  const isNamedTime = TIME_NAME.test(name ?? '');
  const isNamedIndex = name !== undefined && INDEX_NAME.test(name);
  if (frames === 1) return isNamedTime || isNamedIndex ? {} : undefined;

  const first = at(0);
  const span = at(frames - 1) - first;
  const step = span / (frames - 1);
  const { stray, rises } = straightness(grid, step);
  const placeOf = (from: number): number =>
    Math.min(...[from, from + 1, from + 2].map((frame) => placeAt(grid, frame)));
  const rounding = Math.max(placeOf(Math.max(0, frames - 3)), first === 0 ? 0 : placeOf(0));
  // Rounding explains a stray value only where it is not simply the size of the step, as it is in a count.
  const allowance = Math.abs(rounding / step - 1) < 0.5 && Number.isInteger(rounding) ? 0 : rounding;
  const isEven = span > 0 && rises && stray <= Math.min(allowance + 0.1 * step, 0.1 * span);
  const rateIn = (unit: number): number | undefined =>
    rateFromSpan(frames - 1, span * unit, (first === 0 ? 0.5 : 1) * rounding * unit);

  if (isEven && step === 1 && Number.isInteger(first) && stray === 0) {
    if (isNamedTime || isNamedIndex || frames >= TELLING_FRAMES || (frames > 2 && (first === 0 || first === 1)))
      return {};
  } else if (isEven) {
    if (isNamedTime) return { sampleRate: rateIn(secondsPerUnit(name ?? '')) };
    const isTelling = frames >= TELLING_FRAMES;
    if (step <= 1e-3 && (isTelling || (first === 0 && (frames > 2 || isUsualRate(rateIn(1)))))) {
      return { sampleRate: rateIn(1) };
    }
    // These are probably milliseconds, but the file does not say so.
    if (isTelling && isUsualRate(rateIn(1e-3))) return {};
  }
  const middle = at(frames >> 1);
  const keepsRising = rises && frames >= TELLING_FRAMES && middle > first && middle < at(frames - 1);
  if (isNamedTime || keepsRising) {
    throw unsupported(
      'The first column looks like frequencies, or like times that are uneven or have gaps',
      'Export the impulse response with one row for every tap or, if that column is a channel, name it "ch1" in a header',
    );
  }
  return undefined;
}

function placeAt({ values, frames, frameStride }: Grid, frame: number): number {
  const value = frame < frames ? values[frame * frameStride] : 0;
  return value === 0 ? Infinity : lastPlace(value);
}

/** Whether the first column never falls, and how far it strays from equal steps. */
function straightness({ values, frames, frameStride }: Grid, step: number): { stray: number; rises: boolean } {
  let stray = 0;
  for (let frame = 1; frame < frames; frame++) {
    const value = values[frame * frameStride];
    if (value < values[(frame - 1) * frameStride]) return { stray, rises: false };
    stray = Math.max(stray, Math.abs(value - values[0] - frame * step));
  }
  return { stray, rises: true };
}

function secondsPerUnit(name: string): number {
  if (/(?:^|[^a-z])(?:ms|msec|milli)/i.test(name)) return 1e-3;
  return /(?:^|[^a-z])(?:[uµμ]s|micro)/i.test(name) ? 1e-6 : 1;
}
