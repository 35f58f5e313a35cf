import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { getSystemErrorMap } from 'node:util';
import { checkChoice } from '../common/checks.js';
import { type ConvolverError, invalidArgument } from '../common/error.js';
import type { Curve } from '../common/types.js';
import { RAW_FORMATS, type RawFormat } from '../formats/audio/pcm.js';
import { isHdf5 } from '../formats/sofa/sofa.js';
import { checkSampleRate } from '../impulse/checks.js';
import { loadCurve, loadTarget } from '../impulse/curves.js';
import {
  type LoadedAudio,
  type LoadedImpulse,
  type LoadOptions,
  loadImpulse,
  loadImpulseFor,
} from '../impulse/load.js';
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
  load: (source: URL, options: LoadOptions) => Promise<LoadedAudio> = loadImpulse,
): Promise<LoadedAudio> {
  const [rateFlag, formatFlag] = [`--${role}-rate`, `--${role}-format`];
  const assumeSampleRate = numberIn(rateFlag, flags[`${role}-rate`]);
  const format = flags[`${role}-format`] as RawFormat | undefined;
  if (assumeSampleRate !== undefined) checkSampleRate(rateFlag, assumeSampleRate);
  if (format !== undefined) checkChoice(formatFlag, format, RAW_FORMATS);
  try {
    checkNotFolder(path);
    if (isHdf5(headOf(path)))
      throw invalidArgument('This is a SOFA file. Only render takes one, as an IMPULSE named .sofa.');
    return await load(pathToFileURL(path), { assumeSampleRate, format });
  } catch (error) {
    // The library speaks of options, and the command of flags.
    const { code } = error as ConvolverError;
    if (code === 'needs-sample-rate')
      throw new FileError(path, error, `states no sample rate. Give it with ${rateFlag} HZ.`);
    const raw = `If it holds raw samples, give ${formatFlag} (${RAW_FORMATS.join(', ')}) and ${rateFlag} HZ.`;
    throw new FileError(
      path,
      error,
      code === 'needs-format' && !format ? `has no header that is known. ${raw}` : undefined,
    );
  }
}

/** Reads an impulse for use at `sampleRate`, at which an equaliser is built. */
export function loadFileFor(sampleRate: number, path: string, flags: FileFlags): Promise<LoadedImpulse> {
  return loadFile(path, 'ir', flags, (source, options) => loadImpulseFor(sampleRate, source, options));
}

export function loadCurveFile(path: string, isTarget = false): Promise<Curve> {
  return loadNamedFile(path, isTarget ? loadTarget : loadCurve);
}

export async function loadNamedFile<Result>(path: string, load: (source: URL) => Promise<Result>): Promise<Result> {
  try {
    checkNotFolder(path);
    return await load(pathToFileURL(path));
  } catch (error) {
    throw new FileError(path, error);
  }
}

function checkNotFolder(path: string): void {
  if (statSync(path).isDirectory()) throw invalidArgument('This is a folder. Name a file.');
}

/** Whether a path can be read more than once, as a pipe cannot. */
export function isPlainFile(path: string): boolean {
  try {
    return path !== '-' && statSync(path).isFile();
  } catch {
    // Reading it will say what is wrong.
    return false;
  }
}

/** The first few kilobytes of a plain file, and nothing of any other. */
export function headOf(path: string): Uint8Array {
  if (!isPlainFile(path)) return new Uint8Array();
  const [file, bytes] = [openSync(path, 'r'), new Uint8Array(4096)];
  try {
    return bytes.subarray(0, readSync(file, bytes));
  } finally {
    closeSync(file);
  }
}

/** An error that names its file. `predicate` goes on from that name, in place of the cause's own message. */
export class FileError extends Error {
  readonly path: string;

  constructor(path: string, cause: unknown, predicate?: string) {
    const { errno, message } = cause as NodeJS.ErrnoException;
    const system = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
    const reason = system ? `${system}. Check the path, its permissions and the free space.` : message;
    super(predicate ? `${path} ${predicate}` : `${path}: ${reason}`, { cause });
    this.path = path;
  }
}
