import { isSampleRate } from '../../../common/limits.js';

const USUAL_RATES = [8000, 11025, 12000].flatMap((base) => [1, 2, 4, 8, 16, 32, 64].map((times) => base * times));

/** The place of the last digit that a number needs: 0.001 for 0.125. */
export function lastPlace(value: number): number {
  const [digits, exponent] = value.toExponential().split('e');
  return 10 ** (Number(exponent) - (digits.split('.')[1]?.length ?? 0));
}

export function isUsualRate(rate: number | undefined): boolean {
  return rate !== undefined && USUAL_RATES.includes(rate);
}

/**
 * The rate at which `frames` frames take `seconds`, give or take the rounding of a printed number.
 * Nothing if the digits are too few to tell.
 */
export function rateFromSpan(frames: number, seconds: number, roundingSeconds: number): number | undefined {
  const rate = frames / seconds;
  const whole = Math.round(rate);
  // Times that were once float32 print more digits than they have.
  const doubt = Math.max(roundingSeconds / seconds, 2e-7);
  const usual = USUAL_RATES.filter((candidate) => Math.abs(candidate / rate - 1) <= doubt);
  if (!isSampleRate(whole)) return undefined;
  if (Math.abs(whole / rate - 1) < 1e-12 && (usual.length !== 1 || frames === 1)) return whole;
  if (usual.length === 1) return usual[0];
  if (doubt * rate >= 0.5) return undefined;
  return Math.abs(whole / rate - 1) <= doubt ? whole : rate;
}

const STATEMENT =
  /(?:^|[^a-z])(?:sampl(?:e|ing)[ _-]?(?:rate|freq(?:uency)?)|fs)(?: ?[([](k?)hz[)\]])?[\s"':=,;|]{1,20}(\d+(?:[.,]\d+| \d{3}\b)?(?:e\+?\d+)?) ?(k?)/gi;

/** The rate that titles or comments state in so many words, as in "Sample rate: 48000 Hz", if they agree on one. */
export function statedRate(texts: readonly string[]): number | undefined {
  const rates = new Set<number>();
  for (const text of texts) {
    for (const [, kiloBefore, digits, kiloAfter] of text.matchAll(STATEMENT)) {
      const isKilo = Boolean(kiloBefore || kiloAfter);
      // No rate in Hz has only three digits before a decimal mark, so there the mark groups thousands.
      const plain = !isKilo && /^\d{1,3}[., ]\d{3}$/.test(digits) ? digits.replace(/\D/, '') : digits.replace(',', '.');
      rates.add(isKilo ? Number(`${plain}e3`) : Number(plain));
    }
  }
  const [rate] = rates;
  return rates.size === 1 && isSampleRate(rate) ? rate : undefined;
}
