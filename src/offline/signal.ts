import { shown } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { powerOfTwoBelow } from '../common/powers-of-two.js';

export type Samples = Float32Array | Float64Array;

/** Checked samples, and a power of two near their peak. Dividing by it makes data of any scale safe in float32. */
export interface Signal {
  samples: Samples;
  level: number;
}

/** Checks that `samples` is a run of finite numbers. `name` is the argument's, for the message. */
export function checkSignal(name: string, samples: ArrayLike<number>): Signal {
  if (typeof samples !== 'object' || !Number.isInteger(samples?.length)) {
    throw invalidArgument(`${name} is ${shown(samples)}. Pass an array of numbers.`);
  }
  if (samples.length === 0) throw invalidArgument(`${name} is empty. Pass at least one sample.`);
  // Two kinds of array, and no more, keep every loop over them quick.
  const typed = samples instanceof Float32Array || samples instanceof Float64Array ? samples : toFloat64(name, samples);
  let peak = 0;
  for (let index = 0; index < typed.length; index++) {
    const magnitude = Math.abs(typed[index]);
    if (!(magnitude <= peak)) {
      if (!Number.isFinite(magnitude)) throw notFinite(name, index, typed[index]);
      peak = magnitude;
    }
  }
  return { samples: typed, level: powerOfTwoBelow(peak) };
}

/** A signal without the zeros at its ends, and where that starts. One that is all zeros keeps a sample. */
export function trimmed({ samples, level }: Signal): Signal & { start: number } {
  let [start, end] = [0, samples.length];
  while (end > 1 && samples[end - 1] === 0) end--;
  while (start < end - 1 && samples[start] === 0) start++;
  return { samples: samples.subarray(start, end), level, start };
}

function toFloat64(name: string, samples: ArrayLike<number>): Float64Array {
  const typed = new Float64Array(samples.length);
  for (let index = 0; index < typed.length; index++) {
    if (typeof samples[index] !== 'number') throw notFinite(name, index, samples[index]);
    typed[index] = samples[index];
  }
  return typed;
}

function notFinite(name: string, index: number, value: unknown): Error {
  return invalidArgument(`${name}[${index}] is ${shown(value)}. Every sample must be a finite number.`);
}
