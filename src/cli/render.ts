import { existsSync, mkdirSync, statSync } from 'node:fs';
import { join, parse as parsePath } from 'node:path';
import { checkChoice, checkGain } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { LEVELS, type Level, type Mode } from '../common/types.js';
import { checkTiming } from '../plan/timing.js';
import { numberIn, parse } from './arguments.js';
import { type FilterSettings, makeFileFilter } from './file-filter.js';
import { aboutFile, USUAL_RATE } from './files.js';
import { openInput } from './input.js';
import { checkOutput, encodingOf, OUTPUT_FLAGS, type Output, targetOf, writeWav } from './output.js';
import { LAYOUT_FLAGS, readRoutedImpulse } from './render-impulse.js';
import type { Signal } from './signal.js';
import { hideProgress, report, showProgress } from './terminal.js';

const FLAGS = {
  ...LAYOUT_FLAGS,
  ...OUTPUT_FLAGS,
  'input-rate': { type: 'string' },
  'input-format': { type: 'string' },
  mode: { type: 'string' },
  'fft-size': { type: 'string' },
  normalize: { type: 'string' },
  wet: { type: 'string' },
  dry: { type: 'string' },
  'no-tail': { type: 'boolean' },
  'out-dir': { type: 'string' },
} as const;

type RenderOne = (inputPath: string, output: Output, label: string) => Promise<void>;

export async function render(args: string[]): Promise<void> {
  const names = (flags: Record<string, unknown>): string[] =>
    flags['out-dir'] === undefined ? ['INPUT', 'IMPULSE', 'OUTPUT.wav'] : ['INPUT...', 'IMPULSE'];
  const { values: flags, positionals } = parse('render', args, names, FLAGS);
  const settings: FilterSettings = {
    mode: checkChoice('--mode', flags.mode ?? 'zero-latency', ['zero-latency', 'single-fft']) as Mode,
    fftSize: numberIn('--fft-size', flags['fft-size']),
    level: checkChoice('--normalize', (flags.normalize ?? 'none') as Level, LEVELS),
    wet: checkGain('--wet', numberIn('--wet', flags.wet) ?? 1),
    dry: checkGain('--dry', numberIn('--dry', flags.dry) ?? 0),
    keepsTail: !flags['no-tail'],
  };
  checkTiming(settings);
  encodingOf(flags);
  const folder = flags['out-dir'];
  const single = folder === undefined ? checkOutput(positionals[2], flags) : undefined;
  const impulsePath = positionals[single ? 1 : positionals.length - 1];
  const impulseAt = remembered((sampleRate) => readRoutedImpulse(impulsePath, flags, sampleRate));
  const filterFor = remembered(async (sampleRate, inputs) => {
    const { impulse, routing } = await (await impulseAt(sampleRate))(inputs);
    return makeFileFilter(impulse, routing, sampleRate, settings);
  });
  const renderOne: RenderOne = async (inputPath, output, label) => {
    const input = await openInput(inputPath, flags);
    try {
      const filter = await filterFor(input.sampleRate, input.channels);
      await writeWav(output, withProgress(label, filter(input)));
    } finally {
      input.close();
      hideProgress();
    }
  };
  if (single) return renderOne(positionals[0], single, 'Rendering');
  // A missing impulse is reported once, not for every file.
  if (!existsSync(impulsePath)) await impulseAt(USUAL_RATE);
  const sources = [...positionals, flags['ir-right'] ?? impulsePath];
  return renderBatch(positionals.slice(0, -1), sources, folder as string, flags, renderOne);
}

function remembered<Result>(make: (...key: number[]) => Result): (...key: number[]) => Result {
  const made = new Map<string, Result>();
  return (...key) => {
    const result = made.get(key.join()) ?? make(...key);
    made.set(key.join(), result);
    return result;
  };
}

/** Goes on past a file that fails. No output may be one of the `sources`, or another input's. */
async function renderBatch(
  inputs: string[],
  sources: string[],
  folder: string,
  flags: { bits?: string; force?: boolean },
  renderOne: RenderOne,
): Promise<void> {
  if (inputs.includes('-'))
    throw invalidArgument('stdin has no name to give its output in --out-dir. Name files, or an OUTPUT.');
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw aboutFile(folder, error);
  }
  const owners = new Map(sources.map((path) => [identityOf(path), `${path}, which is being read`]));
  let failures = 0;
  for (const [index, input] of inputs.entries()) {
    try {
      const path = join(folder, `${parsePath(input).name}.wav`);
      const owner = owners.get(identityOf(path));
      if (owner)
        throw invalidArgument(`Its output, ${path}, would overwrite ${owner}. Rename it, or use another --out-dir.`);
      await renderOne(input, checkOutput(path, flags), `Rendering ${index + 1} of ${inputs.length}:`);
      owners.set(identityOf(path), `the output of ${input}`);
    } catch (error) {
      const { message } = error as Error;
      report(message.startsWith(input) ? message : `${input}: ${message}`);
      failures++;
    }
  }
  if (failures > 0) throw new Error(`${failures} of ${inputs.length} files failed.`);
}

/** The same for every name of one file: through links, and in either case where the file system ignores that. */
function identityOf(path: string): string {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return ino === 0n ? targetOf(path) : `${dev} ${ino}`;
  } catch {
    // There is no such file yet, or reading it will say what is wrong.
    return path;
  }
}

function withProgress(label: string, signal: Signal): Signal {
  const { frames, sampleRate } = signal;
  const pieces = async function* (): AsyncGenerator<Float32Array[]> {
    let done = 0;
    for await (const piece of signal.pieces) {
      yield piece;
      done += piece[0].length;
      showProgress(
        `${label} ${frames ? `${Math.floor((100 * done) / frames)}%` : `${Math.floor(done / sampleRate)} s`}`,
      );
    }
  };
  return { ...signal, pieces: pieces() };
}
