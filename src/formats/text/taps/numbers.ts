import { ConvolverError } from '../../../common/error.js';
import type { Limits } from '../../decoded.js';
import { type Line, lineError, quoted } from '../lines.js';

/** With C's suffix f, and Fortran's exponent D. */
const NUMBER = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][-+]?\d+)?f?$/i;

export function isNumber(cell: string): boolean {
  return NUMBER.test(cell);
}

export function parseNumber(cell: string, line: Pick<Line, 'number'>): number {
  const plain = isNumber(cell) ? Number(cell) : undefined;
  const value = Number.isNaN(plain) ? Number(cell.replace(/f$/i, '').replace(/d/i, 'e')) : plain;
  if (value !== undefined && Number.isFinite(Math.fround(value))) return value;
  const cause = cell === '' ? 'a value is missing' : `${quoted(cell)} is not a number that a tap can have`;
  throw lineError(line, cause, 'Correct it, or start the line with # to skip it');
}

/** For a value that stands alone, where a comma can only be a decimal mark. */
export function parseLoneNumber(cell: string, line: Pick<Line, 'number'>): number {
  return parseNumber(cell.replace(',', '.'), line);
}

/** A growing list of values. They stay in float64 until it is known which of them are times. */
export class NumberList {
  length = 0;
  #values = new Float64Array(1024);
  readonly #limits: Limits;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  push(value: number): void {
    if (this.length === this.#values.length) {
      if (this.length >= this.#limits.samples / 2) {
        throw new ConvolverError(
          'too-large',
          `The text has over ${this.length} numbers. Shorten it, or use a WAV file.`,
        );
      }
      const grown = new Float64Array(2 * this.length);
      grown.set(this.#values);
      this.#values = grown;
    }
    this.#values[this.length++] = value;
  }

  get values(): Float64Array {
    return this.#values.subarray(0, this.length);
  }
}
