import { ConvolverError } from '../../common/error.js';
import type { Hdf5File } from './hdf5.js';

export function damaged(what: string): ConvolverError {
  return new ConvolverError('damaged-file', `The SOFA file ${what}. Export or download it again.`);
}

export function unsupported(what: string): ConvolverError {
  const advice = 'Use a set of impulse responses for two ears, such as SimpleFreeFieldHRIR';
  return new ConvolverError('unsupported-format', `The file ${what}. ${advice}.`);
}

/** A variable has one row for all measurements, or one for each. */
export function rowsOf(file: Hdf5File, name: string, count: number, width: number): number[][] {
  const variable = file.variable(name);
  if (!variable) throw damaged(`has no ${name}`);
  const size = variable.shape.reduce((product, length) => product * length, 1);
  if (size !== width && (size !== count * width || variable.shape[0] !== count))
    throw damaged(`has a ${name} of ${variable.shape.join(' by ')} for ${count} measurements`);
  const values = numbersOf(file, name);
  return Array.from({ length: count }, (_, row) => [...values.subarray((row * width) % size).subarray(0, width)]);
}

export function numbersOf(file: Hdf5File, name: string): Float64Array {
  const values = file.variable(name)?.values();
  if (!values?.every(Number.isFinite)) throw damaged(`has a ${name} that is not all numbers`);
  return values;
}
