// The commands that lead from a sweep to a correction.

import { type ConvolverError, invalidArgument } from '../common/error.js';
import type { Curve, Impulse } from '../common/types.js';
import { CurveRefusal } from '../formats/decoded.js';
import { isText } from '../formats/text/is-text.js';
import { correctionImpulse } from '../impulse/correction.js';
import { resampleImpulse } from '../impulse/resample.js';
import { deconvolveSweep } from '../measure/deconvolve.js';
import { makeSweep } from '../measure/sweep.js';
import { asStringFlags, parse, withOptions } from './arguments.js';
import {
  FileError,
  type FileFlags,
  headOf,
  IMPULSE_FLAGS,
  isPlainFile,
  loadCurveFile,
  loadFile,
  loadFileFor,
  USUAL_RATE,
} from './files.js';
import { warnOfGain } from './levels.js';
import { checkOutput, OUTPUT_FLAGS, takenAsOutput } from './output.js';
import { matchesOf } from './patterns.js';
import { report } from './terminal.js';
import { writeImpulse } from './write-wav.js';

const SWEEP_FLAGS = { rate: 'sampleRate', seconds: 'seconds', level: 'levelDb' } as const;
const DECONVOLVE_FLAGS = { length: 'lengthSeconds' } as const;
const CORRECT_FLAGS = {
  rate: 'sampleRate',
  from: 'fromHz',
  to: 'toHz',
  'max-boost': 'maxBoostDb',
  smoothing: 'smoothingOctaves',
} as const;

const MIN_GOOD_PEAK_TO_NOISE_DB = 50;

export async function sweep(args: string[]): Promise<void> {
  const { values: flags, positionals } = parse('sweep', args, ['OUTPUT.wav'], {
    ...asStringFlags(SWEEP_FLAGS),
    ...OUTPUT_FLAGS,
  });
  const output = checkOutput(positionals[0], flags, []);
  await writeImpulse(
    output,
    await withOptions(SWEEP_FLAGS, flags, ({ sampleRate = USUAL_RATE, ...options }) =>
      makeSweep({ ...options, sampleRate }),
    ),
  );
}

export async function deconvolve(args: string[]): Promise<void> {
  const { values: flags, positionals } = parse('deconvolve', args, ['RECORDING', 'SWEEP', 'OUTPUT.wav'], {
    ...asStringFlags(DECONVOLVE_FLAGS),
    ...IMPULSE_FLAGS,
    ...OUTPUT_FLAGS,
  });
  const output = checkOutput(positionals[2], flags, positionals.slice(0, 2));
  const [recording, played] = await Promise.all(positionals.slice(0, 2).map((path) => loadFile(path, 'ir', flags)));
  const measured = await withOptions(DECONVOLVE_FLAGS, flags, (options) => deconvolveSweep(recording, played, options));
  await writeImpulse(output, measured);
  warnOfGain(output.path, measured, 'Level it wherever it is used');
  if (measured.clipped)
    report(
      'warning: the recording clipped, which spoils the result. Turn the speaker or the input down, and record again.',
    );
  if (measured.peakToNoiseDb < MIN_GOOD_PEAK_TO_NOISE_DB) {
    report(
      `warning: the peak is only ${Math.round(measured.peakToNoiseDb)} dB above the noise. Play the sweep louder, or use a longer one.`,
    );
  }
}

export async function correct(args: string[]): Promise<void> {
  const { values: flags, positionals } = parse(
    'correct',
    args,
    ['MEASUREMENT...', 'OUTPUT.wav'],
    {
      ...asStringFlags(CORRECT_FLAGS),
      ...IMPULSE_FLAGS,
      ...OUTPUT_FLAGS,
      target: { type: 'string' },
      microphone: { type: 'string' },
    },
    ([only]) =>
      only && `${only} would be taken as the output. If it names measurements, add a new name for the output.`,
  );
  const paths = positionals.slice(0, -1).flatMap(matchesOf);
  const last = positionals[positionals.length - 1];
  // A shell's pattern ends in a measurement, which then stands in the output's place.
  if (isPlainFile(last) && !flags.force)
    throw takenAsOutput(last, 'If it is a measurement, add a name for the output after it');
  const output = checkOutput(last, flags, paths);
  const measurements = await Promise.all(paths.map((path) => loadMeasurement(path, flags)));
  const [target, microphone] = await Promise.all(
    [flags.target, flags.microphone].map((path, index) =>
      path === undefined ? undefined : loadCurveFile(path, index === 0),
    ),
  );
  await writeImpulse(
    output,
    await withOptions(CORRECT_FLAGS, flags, ({ sampleRate, ...options }) => {
      // The library refuses a mix of the two kinds.
      const given = measurements as Impulse[] | Curve[];
      const filter = correctionImpulse(given, { ...options, sampleRate: sampleRate ?? USUAL_RATE, target, microphone });
      return resampleImpulse(filter, sampleRate ?? filter.sampleRate);
    }),
  );
}

/** An impulse or a curve. A table that could be either is refused, unless its flags and its first row both say taps. */
async function loadMeasurement(path: string, flags: FileFlags): Promise<Impulse | Curve> {
  const causeOf = (error: Error): ConvolverError => error.cause as ConvolverError;
  const readImpulse = (given: FileFlags): Promise<Impulse> => loadFileFor(USUAL_RATE, path, given);
  if (!isPlainFile(path) || flags['ir-format'] || !isText(headOf(path), true)) return readImpulse(flags);

  const curve = await loadCurveFile(path).catch((error: Error) => error);
  if (curve instanceof Error) {
    if (causeOf(curve).code === 'too-large') throw curve;
    return readImpulse(flags).catch((error: Error) =>
      Promise.reject(causeOf(error) instanceof CurveRefusal ? curve : error),
    );
  }
  const impulse = await readImpulse({}).catch((error: Error) => error);
  if (!(impulse instanceof Error)) return impulse;
  if (causeOf(impulse).code !== 'needs-sample-rate') return curve;
  if (flags['ir-rate'] && curve[0].frequencyHz <= 1) return readImpulse(flags);
  const message =
    'It could be a curve, with hertz in its first column, or taps with their numbers there. For a curve, add the header "frequency,dB". For taps, number them from 0 or not at all, and give --ir-rate HZ.';
  throw new FileError(path, invalidArgument(message));
}
