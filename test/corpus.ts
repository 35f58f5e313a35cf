import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const folder = process.env.CORPUS_DIR ?? fileURLToPath(new URL('../../shared/corpus', import.meta.url));

/** The corpus of real files is other people's work and lives outside the project. Its tests skip without it. */
export const hasCorpus = existsSync(join(folder, 'manifest.json'));

export function corpusPath(file: string): string {
  return join(folder, file);
}

/** Every file of the corpus that is an impulse response or an equaliser. */
export function corpusImpulses(): string[] {
  const files = ['ir', 'filters', 'eq'].flatMap((part) =>
    readdirSync(corpusPath(part)).map((name) => `${part}/${name}`),
  );
  return files.filter((file) => !/\.csv$|mic-|rew-measurement/.test(file));
}

export const HRTF_SETS = [
  'mit-kemar',
  'listen-1002',
  'hutubs-pp91',
  'cipic-003-delay',
  'surrey-anechoic-48k',
  'thk-ku100-nearfield',
];
