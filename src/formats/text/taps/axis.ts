import { CurveRefusal, unsupported } from '../../decoded.js';
import type { Column } from './columns.js';
import { isUsualRate, lastPlace, rateFromSpan } from './rate.js';

const TIME_NAME = /^(?:t|time\w*|zeit|temps|tiempo|s|secs?|(?:milli|micro)?seconds|[muμ]s)\s*(?:$|[_([/]|in )/i;
const INDEX_NAME =
  /^(?:[nik#]|no|nr|id|idx|index|row|frames?|samples?|taps?|unnamed: 0|)(?:[ _]?(?:index|number|no|#))?\.?$/i;
const CHANNEL_NAME = /^(?:[lr]{1,2}|left|right|ch(?:an(?:nel)?)?)(?![a-z])/i;

/** No filter's taps rise from its start to its end over this many frames, so such a column is something else. */
const TELLING_FRAMES = 8;

/** A column that counts frames or time, and the rate that it shows, if any. */
interface Axis {
  sampleRate?: number;
}

export function isColumnName(name: string): boolean {
  return TIME_NAME.test(name) || CHANNEL_NAME.test(name);
}

/** Sets aside the columns that are not channels: an index or a time at the front, and one that is named so anywhere. */
export function withoutAxes(columns: Column[]): { channels: Column[]; sampleRate?: number } {
  const channels: Column[] = [];
  let sampleRate: number | undefined;
  for (const [index, column] of columns.entries()) {
    const isLeading = channels.length === 0 && index < Math.min(2, columns.length - 1);
    const isNamed = /^(?:time|index|t$)/i.test(column.name ?? '');
    const axis = isLeading || isNamed ? axisOf(column, columns[columns.length - 1]) : undefined;
    if (axis) sampleRate ??= axis.sampleRate;
    else channels.push(column);
  }
  if (channels.length === 0)
    throw unsupported('The file has times but no taps', 'Export a column for each channel too');
  return { channels, sampleRate };
}

function axisOf(column: Column, lastColumn: Column): Axis | undefined {
  const { frames, name } = column;
  if (CHANNEL_NAME.test(name ?? '')) return undefined;
  const isNamedTime = TIME_NAME.test(name ?? '');
  const isNamed = isNamedTime || (name !== undefined && INDEX_NAME.test(name));
  if (frames === 1) return isNamed ? {} : undefined;
  const isTelling = frames >= TELLING_FRAMES;
  const first = valueAt(column, 0);
  const last = valueAt(column, frames - 1);
  const step = (last - first) / (frames - 1);
  const stray = strayFromLine(column, step);

  if (step === 1 && stray === 0 && Number.isInteger(first)) {
    // A short count could also be a channel of whole numbers, if its neighbour is one.
    const isShortCount = !isTelling && frames > 2 && (first === 0 || first === 1) && hasFraction(lastColumn);
    return isNamed || isTelling || isShortCount ? {} : undefined;
  }
  const rounding = Math.max(placeFrom(column, Math.max(0, frames - 3)), first === 0 ? 0 : placeFrom(column, 0));
  // Whole numbers one apart are a count, in which a stray value is a gap and not rounding.
  const allowance = rounding === 1 && step < 1.5 && step > 1 ? 0 : rounding;
  if (step > 0 && stray <= Math.min(allowance + 0.1 * step, 0.1 * (last - first))) {
    const rateIn = (unitSeconds: number): number | undefined =>
      rateFromSpan(frames - 1, (last - first) * unitSeconds, (first === 0 ? 0.5 : 1) * rounding * unitSeconds);
    if (isNamedTime) return { sampleRate: rateIn(secondsPerUnit(name ?? '')) };
    const startsAsTime = first === 0 && (isUsualRate(rateIn(1)) || (frames > 2 && step < 1 / 8000));
    if (step <= 1e-3 && (isTelling || startsAsTime)) return { sampleRate: rateIn(1) };
    // These are probably milliseconds, but the file does not say so.
    if (isTelling && isUsualRate(rateIn(1e-3))) return {};
  }
  const middle = valueAt(column, frames >> 1);
  if (isNamedTime || (isTelling && stray < Infinity && first < middle && middle < last)) {
    throw new CurveRefusal(
      'A column looks like frequencies, or like times or indexes that are uneven or have gaps',
      'Export the impulse response with one row for every tap or, if that column is a channel, name it "ch1" in a header',
    );
  }
  return undefined;
}

function valueAt({ values, stride }: Column, frame: number): number {
  return values[frame * stride];
}

function hasFraction(column: Column): boolean {
  return Array.from({ length: column.frames }, (_, frame) => valueAt(column, frame)).some((value) => value % 1 !== 0);
}

/** The place to which values were rounded. Three are looked at, as one may end in zeros by chance. */
function placeFrom(column: Column, from: number): number {
  const values = [from, from + 1, from + 2]
    .filter((frame) => frame < column.frames)
    .map((frame) => valueAt(column, frame));
  return Math.min(...values.filter(Boolean).map(lastPlace));
}

/** How far a column strays from equal steps. Infinite if it ever falls. */
function strayFromLine({ values, stride, frames }: Column, step: number): number {
  let stray = 0;
  for (let frame = 1; frame < frames; frame++) {
    const value = values[frame * stride];
    if (value < values[(frame - 1) * stride]) return Infinity;
    stray = Math.max(stray, Math.abs(value - values[0] - frame * step));
  }
  return stray;
}

function secondsPerUnit(name: string): number {
  if (/(?:^|[^a-z]|time)(?:ms|milli)/i.test(name)) return 1e-3;
  return /(?:^|[^a-z])(?:[uμ]s|micro)/i.test(name) ? 1e-6 : 1;
}
