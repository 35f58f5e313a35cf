import { existsSync, mkdirSync } from 'node:fs';
import { join, parse as parsePath } from 'node:path';
import { checkChoice, checkGain } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { LEVELS, type Level, type Mode } from '../common/types.js';
import { hasDryPath } from '../plan/routes.js';
import { checkTiming } from '../plan/timing.js';
import { type FileFilter, type FilterSettings, makeFileFilter } from '../render/file-filter.js';
import type { Signal } from '../render/signal.js';
import { numberIn, parse } from './arguments.js';
import { FileError, type FileFlags, isPlainFile, USUAL_RATE } from './files.js';
import { openInput } from './input.js';
import { checkOutput, encodingOf, identityOf, OUTPUT_FLAGS, type OutputFlags, takenAsOutput } from './output.js';
import { filesOf, matchesOf } from './patterns.js';
import { Renderer } from './render-files.js';
import { LAYOUT_FLAGS, readRoutedImpulse } from './render-impulse.js';
import { report } from './terminal.js';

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

const FOR_MANY = 'For several inputs, end with the impulse and give --out-dir DIR';

export async function render(args: string[]): Promise<void> {
  const names = (flags: Record<string, unknown>): string[] =>
    flags['out-dir'] === undefined ? ['INPUT', 'IMPULSE', 'OUTPUT.wav'] : ['INPUT...', 'IMPULSE'];
  const { values: flags, positionals } = parse('render', args, names, FLAGS, (given) =>
    given.length > 1 ? `${FOR_MANY}.` : undefined,
  );
  const level = checkChoice('--normalize', (flags.normalize ?? 'auto') as Level, LEVELS);
  const settings: FilterSettings = {
    mode: checkChoice('--mode', flags.mode ?? 'zero-latency', ['zero-latency', 'single-fft']) as Mode,
    fftSize: numberIn('--fft-size', flags['fft-size']),
    wet: checkGain('--wet', numberIn('--wet', flags.wet) ?? 1),
    dry: checkGain('--dry', numberIn('--dry', flags.dry) ?? 0),
    keepsTail: !flags['no-tail'],
  };
  checkTiming(settings);
  encodingOf(flags);
  const folder = flags['out-dir'];
  const outputPath = folder === undefined ? (positionals.pop() as string) : '';
  const impulsePath = positionals.pop() as string;
  const matches = positionals.flatMap(matchesOf);
  const impulsePaths = [impulsePath, flags['ir-right'] ?? impulsePath];

  const impulseAt = remembered((sampleRate: number) => readRoutedImpulse(impulsePath, flags, level, sampleRate));
  const filterOf = remembered(async (sampleRate: number, channels: number, layout: Signal['layout']) => {
    const { impulse, routing } = await (await impulseAt(sampleRate))({ channels, layout });
    const hasOwnRoutes = flags.layout === 'hesuvi';
    if (settings.dry !== 0 && !hasDryPath(routing.inputs, routing.outputs, hasOwnRoutes ? routing.routes : undefined)) {
      throw invalidArgument(
        `There is no dry path here from ${routing.inputs} channel(s) to ${routing.outputs}. Leave --dry out, and mix the input in afterwards.`,
      );
    }
    return makeFileFilter(impulse, routing, sampleRate, settings);
  });
  const filterFor = ({ sampleRate, channels, layout }: Signal): Promise<FileFilter> =>
    filterOf(sampleRate, channels, layout);
  const renderer = new Renderer(flags, filterFor, level === 'none');

  if (folder !== undefined) {
    // A missing impulse is reported once, not for every file.
    if (!existsSync(impulsePath)) await impulseAt(USUAL_RATE);
    return renderBatch(matches.flatMap(filesOf), impulsePaths, folder, flags, renderer);
  }
  const [inputPath] = matches;
  if (matches.length > 1) throw invalidArgument(`${positionals[0]} matches ${matches.length} files. ${FOR_MANY}.`);
  if (isPlainFile(outputPath) && !flags.force && (await mayBeImpulse(outputPath, inputPath, flags, filterFor)))
    throw takenAsOutput(outputPath, 'If it is the impulse, give --out-dir DIR after it');
  await renderer.render({
    inputPath,
    output: checkOutput(outputPath, flags, [inputPath, ...impulsePaths]),
    label: 'Rendering',
  });
  await renderer.finish((_, run) => run());
}

/**
 * `render a.wav b.wav hall.wav` has an impulse in the output's place. A file is not one if it has the very length that
 * this render would give it, or is named as WAV and holds no audio.
 */
async function mayBeImpulse(
  path: string,
  inputPath: string,
  flags: FileFlags,
  filterFor: (input: Signal) => Promise<FileFilter>,
): Promise<boolean> {
  if (!/\.wav$/i.test(path)) return true;
  const existing = await openInput(path, {}).catch(() => undefined);
  existing?.close();
  if (!existing || !isPlainFile(inputPath)) return existing !== undefined;
  const input = await openInput(inputPath, flags);
  input.close();
  const filter = await filterFor(input).catch(() => undefined);
  return existing.frames === input.frames || existing.frames !== filter?.(input, 1).frames;
}

function remembered<Key extends unknown[], Result>(make: (...key: Key) => Result): (...key: Key) => Result {
  const made = new Map<string, Result>();
  return (...key) => {
    const result = made.get(key.join()) ?? make(...key);
    made.set(key.join(), result);
    return result;
  };
}

/** Goes on past a file that fails. No output may be a file that is read, or another input's. */
async function renderBatch(
  inputs: string[],
  impulsePaths: string[],
  folder: string,
  flags: OutputFlags,
  renderer: Renderer,
): Promise<void> {
  if (inputs.includes('-'))
    throw invalidArgument('stdin has no name to give its output in --out-dir. Name files, or an OUTPUT.');
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new FileError(folder, error);
  }
  let failures = 0;
  const attempt = async (inputPath: string, run: () => Promise<void>): Promise<void> => {
    try {
      await run();
    } catch (error) {
      report(
        (error instanceof FileError && error.path === inputPath ? error : new FileError(inputPath, error)).message,
      );
      failures++;
    }
  };
  const owners = new Map(
    [...inputs, ...impulsePaths].map((path) => [identityOf(path), `${path}, which is being read`]),
  );
  for (const [index, inputPath] of inputs.entries()) {
    await attempt(inputPath, async () => {
      const path = join(folder, `${parsePath(inputPath).name}.wav`);
      const owner = owners.get(identityOf(path));
      if (owner)
        throw invalidArgument(`Its output, ${path}, would overwrite ${owner}. Rename it, or use another --out-dir.`);
      await renderer.render({
        inputPath,
        output: checkOutput(path, flags, []),
        label: `Rendering ${index + 1} of ${inputs.length}:`,
      });
      owners.set(identityOf(path), `the output of ${inputPath}`);
    });
  }
  await renderer.finish(({ inputPath }, run) => attempt(inputPath, run));
  if (failures > 0) throw new Error(`${failures} of ${inputs.length} files failed.`);
}
