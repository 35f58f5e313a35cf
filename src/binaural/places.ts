// Where sources and the listener are, and how a source's gain falls off: the public types, and their checks.
import { DISTANCE_MODELS, type Falloff, LISTENER_PARTS } from '../../worklet/scene/messages.js';
import { checkChoice, checkOptions, checkRange, shown } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';

/** Web Audio's axes: x is to the right, y is up, and z is behind a listener who has not turned. */
export interface Vector {
  x: number;
  y: number;
  z: number;
}

/** What is left out stays as it was. At first the listener is at the origin, facing -z, with +y up. */
export interface Listener {
  position?: Vector | undefined;
  forward?: Vector | undefined;
  up?: Vector | undefined;
}

/** PannerNode's options for distance and cones, with its defaults, ranges and formulas. Angles are in degrees. */
export type FalloffOptions = { [Name in keyof Falloff]?: Falloff[Name] | undefined };

/** By default a source is at the origin, and points along +x. */
export interface SourceOptions extends FalloffOptions {
  position?: Vector | undefined;
  orientation?: Vector | undefined;
}

export const USUAL_FALLOFF: Falloff = {
  distanceModel: 'inverse',
  refDistance: 1,
  maxDistance: 10_000,
  rolloffFactor: 1,
  coneInnerAngle: 360,
  coneOuterAngle: 360,
  coneOuterGain: 0,
};

export const FALLOFF_OPTIONS = Object.keys(USUAL_FALLOFF) as (keyof Falloff)[];

/** `before`, with what `given` changes. */
export function checkFalloff(given: FalloffOptions, before: Falloff): Falloff {
  const entries = Object.entries(before).map(([name, value]) => [name, given[name as keyof Falloff] ?? value]);
  const falloff: Falloff = Object.fromEntries(entries);
  checkChoice('distanceModel', falloff.distanceModel, DISTANCE_MODELS);
  for (const name of ['refDistance', 'rolloffFactor'] as const) checkNotNegative(name, falloff[name]);
  if (!(Number.isFinite(falloff.maxDistance) && falloff.maxDistance > 0))
    throw invalidArgument(`maxDistance is ${shown(falloff.maxDistance)}. Give a number above 0.`);
  for (const name of ['coneInnerAngle', 'coneOuterAngle'] as const) {
    if (!Number.isFinite(falloff[name]))
      throw invalidArgument(`${name} is ${shown(falloff[name])}. Give a number of degrees.`);
  }
  checkRange('coneOuterGain', falloff.coneOuterGain, 0, 1);
  return falloff;
}

function checkNotNegative(name: string, value: number): number {
  if (Number.isFinite(value) && value >= 0) return value;
  throw invalidArgument(`${name} is ${shown(value)}. Give a number that is 0 or more.`);
}

export function checkVector(name: string, vector: Vector): Vector {
  if (Number.isFinite(vector?.x) && Number.isFinite(vector.y) && Number.isFinite(vector.z)) return vector;
  throw invalidArgument(`${name} is not three finite numbers. Give { x, y, z }.`);
}

export function checkListener(listener: Listener): void {
  checkOptions(listener, LISTENER_PARTS);
  const parts = LISTENER_PARTS.filter((part) => listener?.[part] !== undefined);
  if (parts.length === 0) throw invalidArgument('The listener is empty. Give its position, forward or up.');
  for (const part of parts) {
    const { x, y, z } = checkVector(part, listener[part] as Vector);
    if (part !== 'position' && !x && !y && !z) throw invalidArgument(`${part} has no length. Give a direction.`);
  }
  const { forward: a, up: b } = listener;
  if (a && b && a.y * b.z === a.z * b.y && a.z * b.x === a.x * b.z && a.x * b.y === a.y * b.x)
    throw invalidArgument('forward and up are parallel. Give an up that points out of the top of the head.');
}
