import { statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { getSystemErrorMap } from 'node:util';
import { ConvolverError, invalidArgument } from '../common/error.js';
import type { Curve } from '../common/types.js';
import type { RawFormat } from '../formats/audio/pcm.js';
import { loadCurve } from '../impulse/curves.js';
import type { LoadedImpulse } from '../impulse/load.js';
import { type LoadOptions, loadImpulse, loadImpulseFor } from '../impulse/load.js';
import { numberIn } from './arguments.js';

/** Which file of a command this is, and so which flags describe it. */
export type Role = 'ir' | 'input';

export type FileFlags = Partial<Record<`${Role}-${'rate' | 'format'}`, string>>;

/** The rate of a sweep, an equaliser or a curve, where nothing else sets one. */
export const USUAL_RATE = 48000;

export const IMPULSE_FLAGS = { 'ir-rate': { type: 'string' }, 'ir-format': { type: 'string' } } as const;

/** Reads a whole file. An argument is always a path, never an address to fetch. */
export async function loadFile(
  path: string,
  role: Role,
  flags: FileFlags,
  load: (source: URL, options: LoadOptions) => Promise<LoadedImpulse> = loadImpulse,
): Promise<LoadedImpulse> {
  const assumeSampleRate = numberIn(`--${role}-rate`, flags[`${role}-rate`]);
  try {
    if (statSync(path).isDirectory()) throw invalidArgument('This is a folder. Name a file.');
    return await load(pathToFileURL(path), {
      assumeSampleRate,
      format: flags[`${role}-format`] as RawFormat | undefined,
    });
  } catch (error) {
    throw aboutFile(path, error, role);
  }
}

/** Reads an impulse for use at `sampleRate`, at which an equaliser is built. */
export function loadFileFor(sampleRate: number, path: string, flags: FileFlags): Promise<LoadedImpulse> {
  return loadFile(path, 'ir', flags, (source, options) => loadImpulseFor(sampleRate, source, options));
}

export function loadCurveFile(path: string): Promise<Curve> {
  return loadNamedFile(path, loadCurve);
}

export async function loadNamedFile<Result>(path: string, load: (source: URL) => Promise<Result>): Promise<Result> {
  try {
    statSync(path);
    return await load(pathToFileURL(path));
  } catch (error) {
    throw aboutFile(path, error);
  }
}

/** An error that names its file, and speaks of flags where the library speaks of options. */
export function aboutFile(path: string, error: unknown, role?: Role): Error {
  const { errno, message } = error as NodeJS.ErrnoException;
  const system = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
  if (system) return new Error(`${path}: ${system}. Check the path, its permissions and the free space.`);
  const code = error instanceof ConvolverError ? error.code : undefined;
  if (code === 'needs-sample-rate') return new Error(`${path} states no sample rate. Give it with --${role}-rate HZ.`);
  if (code === 'needs-format' && !message.startsWith('Read as')) {
    return new Error(
      `${path} has no header that is known. If it holds raw samples, give --${role}-format (f32le, f64le, s16le, s24le or s32le) and --${role}-rate HZ.`,
    );
  }
  if (message.includes('with loadHrtf'))
    return new Error(`${path} is a SOFA file. Only render takes one, as an IMPULSE named .sofa.`);
  return new Error(
    `${path}: ${message.replace(/^assumeSampleRate/, `--${role}-rate`).replace(/^format /, `--${role}-format `)}`,
    { cause: error },
  );
}
