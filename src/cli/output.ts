// Where a command may write. No message here advises a step that would destroy a file that was meant to be read.
import { lstatSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { checkChoice } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import type { WavEncoding } from '../formats/audio/wav-writer.js';

const ENCODINGS: Record<string, WavEncoding> = { 32: 'f32', 24: 's24', 16: 's16' };

export const OUTPUT_FLAGS = { bits: { type: 'string' }, force: { type: 'boolean' } } as const;

export interface OutputFlags {
  bits?: string;
  force?: boolean;
}

/** Where and how a WAV file is to be written. A path of `-` is stdout. */
export interface Output {
  path: string;
  force: boolean;
  encoding: WavEncoding;
  /** The permissions of a file that was there, and has been removed. */
  mode?: number;
}

export function encodingOf({ bits = '32' }: OutputFlags): WavEncoding {
  return ENCODINGS[checkChoice('--bits', bits, Object.keys(ENCODINGS))];
}

/** Refuses an output that cannot be written, before any work is done for it. `sources` are the files that are read. */
export function checkOutput(path: string, flags: OutputFlags, sources: string[]): Output {
  const output = { path, force: flags.force ?? false, encoding: encodingOf(flags) };
  if (path === '-' && process.stdout.isTTY)
    throw invalidArgument('stdout is a terminal. Pipe it to a program, or name a file.');
  if (/\.(flac|mp3|ogg|opus|m4a|aac|aiff?|caf)$/i.test(path))
    throw invalidArgument(`${path} would hold a WAV file. Give the output a new name that ends in .wav.`);
  if (path === '-') return output;
  if (!output.force && sources.some((source) => identityOf(source) === identityOf(path)))
    throw invalidArgument(`${path} is both read and named as the output. Give the output a new name.`);
  checkVacant(output);
  return output;
}

export function checkVacant({ path, force }: Output): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isFile())
    throw invalidArgument(`${path} is not a plain file. Name a WAV file to write, or - for stdout.`);
  if (stats && !force)
    throw invalidArgument(`${path} exists, and is the output. Give a new name, or --force to replace it.`);
}

/** For a last argument that may have been meant to be read. `otherwise` says what to do if it was. */
export function takenAsOutput(path: string, otherwise: string): Error {
  return invalidArgument(
    `${path} was taken as the output, and it exists. ${otherwise}, or else give the output a new name.`,
  );
}

/** The file that writing to `path` changes, which need not exist yet. */
export function targetOf(path: string): string {
  const isDangling = !statSync(path, { throwIfNoEntry: false });
  if (!isDangling) return realpathSync(path);
  return lstatSync(path, { throwIfNoEntry: false })
    ? targetOf(resolve(dirname(path), readlinkSync(path)))
    : resolve(path);
}

/** The same for every name of one file: through links, and in either case where the file system ignores that. */
export function identityOf(path: string): string {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return ino === 0n ? targetOf(path) : `${dev} ${ino}`;
  } catch {
    // There is no such file yet, or reading it will say what is wrong.
    return path;
  }
}
