// SOFA (AES69): impulse responses for two ears, from many directions.
import { ConvolverError } from '../../common/error.js';
import { isSampleRate, MAX_DIRECTIONS, MAX_HRTF_TAPS } from '../../common/limits.js';
import type { Steps } from '../../common/steps.js';
import type { Direction } from '../../common/types.js';
import type { Hdf5File, Variable } from './hdf5.js';

export interface SofaSet {
  sampleRate: number;
  /** `delays` are frames to be put before each ear's taps. */
  measurements: (Direction & { channels: Float32Array[]; delays: number[] })[];
}

type Position = Direction & { metres: number };

/** Distances within this ratio of the next are one sphere, measured or rounded imperfectly. */
const SAME_DISTANCE = 1.03;
const DEGREES = 180 / Math.PI;

export function isHdf5(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, 4)) === '\x89HDF';
}

export function* sofaSteps(file: Hdf5File): Steps<SofaSet> {
  const taps = tapsOf(file);
  const [count] = taps.shape;
  yield 0;
  const rates = new Set(rowsOf(file, 'Data.SamplingRate', count, 1).flat());
  const [sampleRate] = rates;
  if (rates.size > 1 || !isSampleRate(sampleRate))
    throw damaged(`states a sample rate of ${[...rates].slice(0, 2).join(' and ')}`);
  const delays = file.variable('Data.Delay') ? rowsOf(file, 'Data.Delay', count, 2) : undefined;
  const positions = positionsOf(file, count);
  yield 0;
  const rows = yield* taps.rowSteps();
  const measurements = onFullestSphere(positions).map((index) => {
    const { azimuthDegrees, elevationDegrees } = positions[index];
    return { azimuthDegrees, elevationDegrees, channels: rows[index], delays: delays?.[index] ?? [0, 0] };
  });
  return { sampleRate, measurements };
}

function damaged(what: string): ConvolverError {
  return new ConvolverError('damaged-file', `The SOFA file ${what}. Export or download it again.`);
}

function unsupported(what: string): ConvolverError {
  const advice = 'Use a set of impulse responses for two ears, such as SimpleFreeFieldHRIR';
  return new ConvolverError('unsupported-format', `The file ${what}. ${advice}.`);
}

function tapsOf(file: Hdf5File): Variable {
  if (/Headphone/i.test(file.attribute('SOFAConventions')))
    throw unsupported('measures headphones, and has no directions');
  const taps = file.variable('Data.IR');
  if (!taps) {
    if (file.variable('Data.Real')) throw unsupported('holds spectra, not impulse responses');
    throw unsupported(file.variable('Data.SOS') ? 'holds second-order sections' : 'is HDF5, but has no Data.IR');
  }
  const [count, ears, length] = taps.shape;
  if (taps.shape.length !== 3) throw unsupported(`has a Data.IR of ${taps.shape.length} dimensions, not 3`);
  if (ears !== 2) throw unsupported(`has ${ears} receivers, not two ears`);
  if (count * length === 0) throw damaged('has no taps');
  if (count > MAX_DIRECTIONS || 2 * count * length > MAX_HRTF_TAPS) {
    throw new ConvolverError(
      'too-large',
      `The SOFA file has ${count} measurements of ${length} taps. The limits are ${MAX_DIRECTIONS} measurements, and 2^26 taps in all. Use a smaller set.`,
    );
  }
  return taps;
}

/** A variable has one row for all measurements, or one for each. */
function rowsOf(file: Hdf5File, name: string, count: number, width: number): number[][] {
  const variable = file.variable(name);
  if (!variable) throw damaged(`has no ${name}`);
  const size = variable.shape.reduce((product, length) => product * length, 1);
  if (size !== width && (size !== count * width || variable.shape[0] !== count))
    throw damaged(`has a ${name} of ${variable.shape.join(' by ')} for ${count} measurements`);
  const values = variable.values();
  if (!values.every(Number.isFinite)) throw damaged(`has a ${name} that is not all numbers`);
  return Array.from({ length: count }, (_, row) => [...values.subarray((row * width) % size).subarray(0, width)]);
}

/** Where each source is, as the listener faces. Room sets often turn the head and leave the source. */
function positionsOf(file: Hdf5File, count: number): Position[] {
  const sources = placesOf(file, 'SourcePosition', count);
  const [heads, views] = ['ListenerPosition', 'ListenerView'].map(
    (name) => file.variable(name) && placesOf(file, name, count),
  );
  return sources.map((source, index) => {
    const head = heads?.[index];
    const seen = head?.metres
      ? sphericalOf(cartesianOf(source).map((value, axis) => value - cartesianOf(head)[axis]))
      : source;
    if (head?.metres && seen.metres === 0) throw damaged('has a source in the same place as the listener');
    const { azimuthDegrees: yaw = 0, elevationDegrees: pitch = 0 } = views?.[index] ?? {};
    const turned = { ...seen, azimuthDegrees: seen.azimuthDegrees - yaw };
    if (pitch === 0) return turned;
    const [x, y, z] = cartesianOf(turned);
    const [cos, sin] = [Math.cos(pitch / DEGREES), Math.sin(pitch / DEGREES)];
    return sphericalOf([x * cos + z * sin, y, z * cos - x * sin]);
  });
}

function placesOf(file: Hdf5File, name: string, count: number): Position[] {
  const rows = rowsOf(file, name, count, 3);
  const [stated, units] = ['Type', 'Units'].map((key) => file.variable(name)?.attribute(key).toLowerCase() ?? '');
  const type = stated || (name === 'SourcePosition' ? '' : 'cartesian');
  if (type === 'cartesian') return rows.map(sphericalOf);
  if (type !== 'spherical') throw damaged(`does not say whether ${name} is spherical or cartesian`);
  const scale = units.startsWith('rad') ? DEGREES : 1;
  if (rows.some(([, elevation]) => Math.abs(scale * elevation) > 360))
    throw damaged(`has a ${name} with an elevation past 360 degrees`);
  return rows.map(([azimuth, elevation, metres]) => ({
    azimuthDegrees: scale * azimuth,
    elevationDegrees: scale * elevation,
    metres,
  }));
}

function sphericalOf([x, y, z]: number[]): Position {
  const azimuthDegrees = (DEGREES * Math.atan2(y, x) + 360) % 360;
  return { azimuthDegrees, elevationDegrees: DEGREES * Math.atan2(z, Math.hypot(x, y)), metres: Math.hypot(x, y, z) };
}

function cartesianOf({ azimuthDegrees, elevationDegrees, metres }: Position): number[] {
  const [azimuth, elevation] = [azimuthDegrees / DEGREES, elevationDegrees / DEGREES];
  const across = metres * Math.cos(elevation);
  return [across * Math.cos(azimuth), across * Math.sin(azimuth), metres * Math.sin(elevation)];
}

/** The measurements at the distance that has the most directions. Of equals, the farthest. */
function onFullestSphere(positions: Position[]): number[] {
  const order = [...positions.keys()].sort((a, b) => positions[b].metres - positions[a].metres);
  const spheres: number[][] = [];
  for (const [rank, index] of order.entries()) {
    if (rank === 0 || positions[order[rank - 1]].metres > SAME_DISTANCE * positions[index].metres) spheres.push([]);
    spheres[spheres.length - 1].push(index);
  }
  const counts = spheres.map(
    (sphere) =>
      new Set(sphere.map((index) => `${positions[index].azimuthDegrees} ${positions[index].elevationDegrees}`)).size,
  );
  return spheres[counts.indexOf(counts.reduce((most, count) => Math.max(most, count)))].sort((a, b) => a - b);
}
