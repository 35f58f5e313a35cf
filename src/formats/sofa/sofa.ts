// SOFA (AES69): impulse responses for two ears, from many directions.

import { ConvolverError } from '../../common/error.js';
import { isSampleRate, MAX_DIRECTIONS, MAX_HRTF_TAPS } from '../../common/limits.js';
import type { Steps } from '../../common/steps.js';
import type { Direction, Taps } from '../../common/types.js';
import type { Hdf5File, Variable } from './hdf5.js';
import { oneForEachDirection, positionsOf } from './positions.js';
import { damaged, numbersOf, rowsOf, unsupported } from './variables.js';

export interface SofaSet {
  sampleRate: number;
  /** `delays` are frames to be put before each ear's taps. */
  measurements: (Direction & { channels: Taps[]; delays: number[] })[];
}

/** Data.IR, and how its taps lie. */
interface Responses {
  variable: Variable;
  count: number;
  emitters: number;
  length: number;
  /** SOFA 2 puts the emitters after the taps, and SOFA 1 before. */
  areEmittersLast: boolean;
}

export function isHdf5(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, 4)) === '\x89HDF';
}

export function* sofaSteps(file: Hdf5File): Steps<SofaSet> {
  const taps = tapsOf(file);
  const { count, emitters } = taps;
  yield;
  const rates = new Set(rowsOf(file, 'Data.SamplingRate', count, 1).flat());
  const [sampleRate] = rates;
  if (rates.size > 1 || !isSampleRate(sampleRate))
    throw damaged(`states a sample rate of ${[...rates].slice(0, 2).join(' and ')}`);
  const delayOf = delaysOf(file, taps);
  const positions = positionsOf(file, count, emitters);
  yield;
  const rows = yield* taps.variable.rowSteps();
  const measurements = oneForEachDirection(positions).map((index) => {
    const { azimuthDegrees, elevationDegrees } = positions[index];
    const [row, emitter] = [Math.floor(index / emitters), index % emitters];
    const channels = rows[row].map((all) => responseOf(all, emitter, taps));
    return { azimuthDegrees, elevationDegrees, channels, delays: [0, 1].map((ear) => delayOf(row, ear, emitter)) };
  });
  return { sampleRate, measurements };
}

function tapsOf(file: Hdf5File): Responses {
  if (/Headphone/i.test(file.attribute('SOFAConventions')))
    throw unsupported('measures headphones, and has no directions');
  const variable = file.variable('Data.IR');
  if (!variable) {
    if (file.variable('Data.Real')) throw unsupported('holds spectra, not impulse responses');
    throw unsupported(file.variable('Data.SOS') ? 'holds second-order sections' : 'is HDF5, but has no Data.IR');
  }
  const [count, ears, third, fourth = 1, fifth] = variable.shape;
  if (third === undefined || fifth !== undefined)
    throw unsupported(`has a Data.IR of ${variable.shape.length} dimensions, not 3 or 4`);
  if (ears !== 2) throw unsupported(`has ${ears} receivers, not two ears`);
  const stated = file.variable('EmitterPosition')?.shape[0] ?? 1;
  const areEmittersLast =
    variable.shape.length === 3 || (third === fourth ? file.attribute('DataType') !== 'FIRE' : third !== stated);
  const [length, emitters] = areEmittersLast ? [third, fourth] : [fourth, third];
  if (count * emitters * length === 0) throw damaged('has no taps');
  if (count * emitters > MAX_DIRECTIONS || 2 * count * emitters * length > MAX_HRTF_TAPS) {
    throw new ConvolverError(
      'too-large',
      `The SOFA file has ${count * emitters} measurements of ${length} taps. The limits are ${MAX_DIRECTIONS} measurements, and 2^26 taps in all. Use a smaller set.`,
    );
  }
  return { variable, count, emitters, length, areEmittersLast };
}

function responseOf(all: Taps, emitter: number, { emitters, length, areEmittersLast }: Responses): Taps {
  if (emitters === 1) return all;
  if (!areEmittersLast) return all.slice(emitter * length, (emitter + 1) * length);
  return new Float32Array(length).map((_, tap) => all[tap * emitters + emitter]);
}

/** Data.Delay is by measurement, ear and emitter. A dimension of 1, or one that is missing, stands for all. */
function delaysOf(
  file: Hdf5File,
  { count, emitters }: Responses,
): (row: number, ear: number, emitter: number) => number {
  const shape = file.variable('Data.Delay')?.shape;
  if (!shape) return () => 0;
  const sizes = [...(shape.length === 1 && shape[0] === 2 ? [1, 2] : shape), 1, 1, 1];
  const [rows, ears, parts] = sizes;
  if (shape.length > 3 || [count, 2, emitters].some((size, axis) => sizes[axis] !== 1 && sizes[axis] !== size))
    throw damaged(`has a Data.Delay of ${shape.join(' by ')} for ${count} measurements`);
  const values = numbersOf(file, 'Data.Delay');
  return (row, ear, emitter) => values[((row % rows) * ears + (ear % ears)) * parts + (emitter % parts)];
}
