// Where each response of a SOFA file comes from, as the listener faces.
import type { Direction } from '../../common/types.js';
import { cross, dot, unitVector } from '../../common/vectors.js';
import type { Hdf5File } from './hdf5.js';
import { damaged, numbersOf, rowsOf, unsupported } from './variables.js';

export type Position = Direction & { metres: number };

/** Ahead, left and up. */
type Axes = number[][];

const DEGREES = 180 / Math.PI;

/** Distances within this ratio are one sphere, measured or rounded imperfectly. */
const SAME_SPHERE = 1.03;
const SAME_DISTANCE = 1.001;

/** For each measurement, and within that each emitter. Room sets often turn the head, or have a ring of speakers. */
export function positionsOf(file: Hdf5File, count: number, emitters: number): Position[] {
  const sources = placesOf(file, 'SourcePosition', count);
  const heads = file.variable('ListenerPosition') && placesOf(file, 'ListenerPosition', count);
  const [views, sourceViews] = ['Listener', 'Source'].map((owner) => viewsOf(file, owner, count));
  const offsetOf = emitterOffsets(file, count, emitters, sources);
  return sources.flatMap((source, index) =>
    Array.from({ length: emitters }, (_, emitter) => {
      const offset = offsetOf?.(index, emitter);
      const place = offset ? moved(source, combined(sourceViews[index].axes, offset), 1) : source;
      const head = heads?.[index];
      const seen = head?.metres ? moved(place, cartesianOf(head), -1) : place;
      if (head?.metres && seen.metres === 0) throw damaged('has a source in the same place as the listener');
      const { axes, yawDegrees } = views[index];
      // An upright head leaves the file's own angles exact.
      if (axes[2][2] > 1 - 1e-12) return { ...seen, azimuthDegrees: seen.azimuthDegrees - yawDegrees };
      return { ...sphericalOf(axes.map((axis) => dot(axis, unitVector(seen)))), metres: seen.metres };
    }),
  );
}

/** Undefined for one emitter that stays where it is, beside a source that has a place: real files fill that in carelessly. */
function emitterOffsets(
  file: Hdf5File,
  count: number,
  emitters: number,
  sources: Position[],
): ((measurement: number, emitter: number) => number[]) | undefined {
  const variable = file.variable('EmitterPosition');
  const [rows, width, turns = 1] = variable?.shape ?? [];
  if (emitters === 1 && (rows !== 1 || (turns === 1 && sources.some(({ metres }) => metres !== 0)))) return undefined;
  if (/harmonics/i.test(variable?.attribute('Type') ?? ''))
    throw unsupported('holds spherical harmonics, not directions');
  if (rows !== emitters || width !== 3 || (turns !== 1 && turns !== count))
    throw damaged(`has no EmitterPosition for each of its ${emitters} emitters`);
  const values = numbersOf(file, 'EmitterPosition');
  if (values.every((value) => value === 0)) return undefined;
  const read = readerOf(file, 'EmitterPosition');
  return (measurement, emitter) =>
    cartesianOf(read([0, 1, 2].map((axis) => values[(3 * emitter + axis) * turns + (measurement % turns)])));
}

function viewsOf(file: Hdf5File, owner: string, count: number): { axes: Axes; yawDegrees: number }[] {
  const [viewName, upName] = [`${owner}View`, `${owner}Up`];
  const views = file.variable(viewName) && placesOf(file, viewName, count);
  const upRows = file.variable(upName) && rowsOf(file, upName, count, 3);
  // An up is of its view's type. Many files that have a spherical view leave it at the cartesian default.
  const readUp = readerOf(file, file.variable(upName)?.attribute('Type') ? upName : viewName);
  return Array.from({ length: count }, (_, index) => {
    const view = views?.[index] ?? sphericalOf([1, 0, 0]);
    const row = upRows?.[index];
    const ahead = unitVector(view);
    const isStated = row?.some(Boolean) && row.join() !== '0,0,1';
    const stated = isStated && row ? cross(unitVector(readUp(row)), ahead) : [0, 0, 0];
    const length = Math.hypot(...stated);
    const left =
      length > 1e-6
        ? stated.map((value) => value / length)
        : unitVector({ azimuthDegrees: view.azimuthDegrees + 90, elevationDegrees: 0 });
    return { axes: [ahead, left, cross(ahead, left)], yawDegrees: view.azimuthDegrees };
  });
}

function placesOf(file: Hdf5File, name: string, count: number): Position[] {
  return rowsOf(file, name, count, 3).map(readerOf(file, name));
}

function readerOf(file: Hdf5File, name: string): (row: number[]) => Position {
  const [stated, units] = ['Type', 'Units'].map((key) => file.variable(name)?.attribute(key).toLowerCase() ?? '');
  const type = stated || (name === 'SourcePosition' ? '' : 'cartesian');
  const scale = units.startsWith('rad') ? DEGREES : 1;
  return (row) => {
    if (type === 'cartesian') return sphericalOf(row);
    if (type !== 'spherical') throw damaged(`does not say whether ${name} is spherical or cartesian`);
    if (Math.abs(scale * row[1]) > 360) throw damaged(`has a ${name} with an elevation past 360 degrees`);
    return { azimuthDegrees: scale * row[0], elevationDegrees: scale * row[1], metres: row[2] };
  };
}

function sphericalOf([x, y, z]: number[]): Position {
  const azimuthDegrees = (DEGREES * Math.atan2(y, x) + 360) % 360;
  return { azimuthDegrees, elevationDegrees: DEGREES * Math.atan2(z, Math.hypot(x, y)), metres: Math.hypot(x, y, z) };
}

function cartesianOf(position: Position): number[] {
  return unitVector(position).map((value) => position.metres * value);
}

function moved(position: Position, by: number[], sign: number): Position {
  return sphericalOf(cartesianOf(position).map((value, axis) => value + sign * by[axis]));
}

function combined(axes: Axes, amounts: number[]): number[] {
  return [0, 1, 2].map((part) =>
    dot(
      amounts,
      axes.map((axis) => axis[part]),
    ),
  );
}

/**
 * The positions to keep: every direction, at the distance nearest to that of the sphere with the most directions.
 * Of equal spheres, the farthest counts.
 */
export function oneForEachDirection(positions: Position[]): number[] {
  // About a twentieth of a degree. The offset keeps round values away from the edges.
  const keys = positions.map((position) =>
    unitVector(position)
      .map((value) => Math.floor(1000 * value + 0.37))
      .join(),
  );
  const spheres: { metres: number; keys: Set<string> }[] = [];
  for (const index of [...positions.keys()].sort((a, b) => positions[b].metres - positions[a].metres)) {
    const { metres } = positions[index];
    if (!(SAME_SPHERE * metres >= spheres[spheres.length - 1]?.metres)) spheres.push({ metres, keys: new Set() });
    spheres[spheres.length - 1].keys.add(keys[index]);
  }
  const fullest = spheres.reduce((best, sphere) => (sphere.keys.size > best.keys.size ? sphere : best));
  const nearest = new Map<string, number>();
  for (const [index, { metres }] of positions.entries()) {
    const best = nearest.get(keys[index]) ?? Infinity;
    if (Math.abs(metres - fullest.metres) < Math.abs(best - fullest.metres)) nearest.set(keys[index], metres);
  }
  return [...positions.keys()].filter((index) => {
    const [metres, best] = [positions[index].metres, nearest.get(keys[index]) as number];
    return Math.abs(metres - best) <= (SAME_DISTANCE - 1) * Math.abs(best);
  });
}
