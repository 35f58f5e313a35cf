// The files that an argument stands for.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { invalidArgument } from '../common/error.js';

const WILDCARD = /[*?]/;
const AUDIO_FILE = /^[^.].*\.(?:wav|w64|rf64|amb|aif[fc]?|caf|flac|og[ga]|opus|mp3|m4a)$/is;

/**
 * Windows' shells leave `*` and `?` to the program. No other character is special and, as in other shells, a pattern
 * that matches nothing stays as it is.
 */
export function matchesOf(argument: string): string[] {
  if (!WILDCARD.test(argument) || existsSync(argument)) return [argument];
  const paths = argument
    .replaceAll(sep, '/')
    .split('/')
    .reduce(
      (folders, part) => folders.flatMap((folder) => namesIn(folder, part).map((name) => `${folder}${name}/`)),
      [''],
    )
    .map((path) => path.slice(0, -1))
    .filter(existsSync);
  return paths.length > 0 ? paths : [argument];
}

function namesIn(folder: string, part: string): string[] {
  if (!WILDCARD.test(part)) return [part];
  if (!isFolder(folder || '.')) return [];
  const source = part
    .replace(/[$()+.[\\\]^{|}]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  const pattern = new RegExp(`^${part.startsWith('.') ? '' : '(?!\\.)'}${source}$`, sep === '/' ? 'su' : 'sui');
  return readdirSync(folder || '.')
    .filter((name) => pattern.test(name))
    .sort();
}

/** A folder's audio files, or else the path itself. */
export function filesOf(path: string): string[] {
  if (!isFolder(path)) return [path];
  const files = readdirSync(path)
    .filter((name) => AUDIO_FILE.test(name))
    .sort()
    .map((name) => join(path, name))
    .filter((file) => !isFolder(file));
  if (files.length > 0) return files;
  throw invalidArgument(`The folder ${path} holds no audio files. Name one that does, or the files themselves.`);
}

function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}
