// One "Filter" line of an equaliser. The defaults are Equalizer APO's.
import type { EqualiserFilter } from '../../decoded.js';

/** By their names in capitals, with no spaces. */
const TYPES: Record<string, EqualiserFilter['type']> = {
  PK: 'peaking',
  PEQ: 'peaking',
  MODAL: 'peaking',
  LP: 'lowpass',
  LPQ: 'lowpass',
  LP1: 'lowpass-1',
  HP1: 'highpass-1',
  'L-T': 'highpass',
  HP: 'highpass',
  HPQ: 'highpass',
  BP: 'bandpass',
  LS: 'lowshelf',
  LSC: 'lowshelf',
  LSQ: 'lowshelf',
  HS: 'highshelf',
  HSC: 'highshelf',
  HSQ: 'highshelf',
  NO: 'notch',
  NOTCH: 'notch',
  NOTCHQ: 'notch',
  AP: 'allpass',
  ALLPASS: 'allpass',
};

/** REW writes some types as two words. A Q with a number after it is a width. */
const TYPE = /^(all\s*pass|L-T|(?:[LH][SP]|Notch)\s+Q(?!\s*[-+.,\d])|\w*)(.*)/i;

/** These have no gain. Some equalisers mean a peak by them, so a line that gives one is ambiguous. */
const MUST_LACK_GAIN = /^(?:BP|NOTCHQ?|ALLPASS|[LH]P1|L-T)$/;

const DEFAULT_Q: Partial<Record<EqualiserFilter['type'], number>> = {
  lowpass: Math.SQRT1_2,
  highpass: Math.SQRT1_2,
  bandpass: Math.SQRT1_2,
  notch: 30,
};
const DEFAULT_SHELF_SLOPE = 0.9;
export const MAX_GAIN_DB = 120;

export const NUMBER = String.raw`[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?`;

/** What a line may hold after its type. REW adds the decay time that a modal filter aims at, which its Q already has in it. */
const FIELDS = {
  slope: `^\\s*(${NUMBER})\\s*dB(?:/oct)?`,
  frequency: String.raw`\bFc\s*(\d[\d., ]*?)\s*(k?)Hz`,
  gain: `\\bGain\\s*(${NUMBER})\\s*(?:dB)?`,
  q: `\\bQ\\s*(${NUMBER})`,
  octaves: `\\bBW\\s+Oct\\s*(${NUMBER})`,
  poleFrequency: `\\bFp\\s*(${NUMBER})\\s*(?:Hz)?`,
  poleQ: `\\bQp\\s*(${NUMBER})`,
  decay: `\\bT60\\s+target\\s*(${NUMBER})\\s*ms`,
};

/** A lone comma is a decimal mark. */
export function numberOf(text: string): number {
  return Number(text.replace(',', '.'));
}

/**
 * Reads what follows "ON". `fail` refuses the line. `decimalMark` is the one that the file's gains and widths use,
 * which tells what the mark in a frequency such as 1.275 is. With `meansCorner`, that of an LS or HS with a Q is its corner.
 */
export function parseFilter(
  text: string,
  { decimalMark, meansCorner }: { decimalMark: string | undefined; meansCorner: boolean },
  fail: (problem: string) => never,
): Omit<EqualiserFilter, 'number'> {
  const [, written, parameters] = TYPE.exec(text.trim()) ?? [];
  const name = written.replace(/\s/g, '').toUpperCase();
  const type = TYPES[name] ?? fail(`has the type "${written}", which is not one of ${Object.keys(TYPES).join(', ')}`);
  let rest = parameters;
  const take = (field: keyof typeof FIELDS): string[] => {
    const match = new RegExp(FIELDS[field], 'i').exec(rest);
    rest = rest.replace(match?.[0] ?? '', ' ');
    return match?.slice(1) ?? [];
  };
  const [slopeDb, gainDb, q, octaves] = (['slope', 'gain', 'q', 'octaves', 'decay'] as const).map((field) =>
    take(field).map(numberOf).at(0),
  );
  const pole =
    name === 'L-T'
      ? (['poleFrequency', 'poleQ'] as const).map((field) => numberOf(take(field)[0] ?? fail('needs Fp and Qp')))
      : [];
  const isFirstOrder = type.endsWith('-1');
  const [digits = fail('has no frequency, such as "Fc 100 Hz"'), kilo] = take('frequency');
  const isShelf = type.endsWith('shelf');
  if (
    /[^\s,;]/.test(rest) ||
    (isShelf ? octaves : slopeDb) !== undefined ||
    [slopeDb, q, octaves].filter((width) => width !== undefined).length > (isFirstOrder ? 0 : 1)
  ) {
    fail('has a setting that its type does not take');
  }
  if ((isShelf || type === 'peaking') && gainDb === undefined) fail('has no gain');
  if (gainDb && MUST_LACK_GAIN.test(name))
    fail('is ambiguous: its type has no gain, so it may mean a peak, which is PK');
  const frequencyHz = kilo ? 1000 * numberOf(digits) : hertzOf(digits, decimalMark, fail);
  const filter = { type, frequencyHz, gainDb: gainDb ?? 0 };
  if (
    ![frequencyHz, slopeDb ?? 1, q ?? 1, octaves ?? 1, ...pole].every((value) => value > 0 && value < Infinity) ||
    Math.abs(filter.gainDb) > MAX_GAIN_DB
  ) {
    fail(`needs a frequency and a width above zero, and a gain within ${MAX_GAIN_DB} dB`);
  }
  if (isFirstOrder) return filter;
  if (pole.length > 0)
    return { ...filter, frequencyHz: pole[0], q: pole[1], replaces: { frequencyHz, q: q ?? fail('has no Q') } };
  if (octaves !== undefined) return { ...filter, octaves };
  if (!isShelf) return { ...filter, q: q ?? DEFAULT_Q[type] ?? fail('has no Q or bandwidth') };

  const A = 10 ** (filter.gainDb / 40);
  const givenSlope = q === undefined ? slopeDb && slopeDb / 12 : 1 / ((q ** -2 - 2) / (A + 1 / A) + 1);
  const slope = givenSlope ?? DEFAULT_SHELF_SLOPE;
  // "LS 6 dB" and "HS 12 dB" always give the shelf's corner. LSC, HSC and a shelf with no width give its centre.
  const isCorner = name.length === 2 && (q === undefined ? slopeDb !== undefined : meansCorner);
  const shift = isCorner ? 10 ** (Math.abs(filter.gainDb) / 80 / slope) : 1;
  return {
    ...filter,
    frequencyHz: type === 'lowshelf' ? frequencyHz * shift : frequencyHz / shift,
    q: q ?? (((A + 1 / A) * (1 / slope - 1) + 2) ** -0.5 || fail('has a slope that is too steep for its gain')),
  };
}

function hertzOf(digits: string, decimalMark: string | undefined, fail: (problem: string) => never): number {
  const joined = digits.replace(/ (?=\d{3}\b)/, '');
  const [, mark] = /^[1-9]\d{0,2}([.,])\d{3}(?:$|[.,])/.exec(joined) ?? [];
  if (!mark) return numberOf(joined);
  if (/[.,].*[.,]/.test(joined) || (decimalMark && mark !== decimalMark)) return numberOf(joined.replace(mark, ''));
  if (mark === decimalMark && numberOf(joined) >= 10) return numberOf(joined);
  return fail(`has the frequency ${digits}, which is ambiguous: its mark could be a decimal one or group thousands`);
}
