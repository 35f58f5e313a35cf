// The commands that lead from a sweep to a correction.
import type { Curve, Impulse } from '../common/types.js';
import { CurveRefusal } from '../formats/decoded.js';
import { correctionImpulse } from '../impulse/correction.js';
import { resampleImpulse } from '../impulse/resample.js';
import { deconvolveSweep } from '../measure/deconvolve.js';
import { makeSweep } from '../measure/sweep.js';
import { asStringFlags, parse, withOptions } from './arguments.js';
import { type FileFlags, IMPULSE_FLAGS, loadCurveFile, loadFile, USUAL_RATE } from './files.js';
import { warnOfGain } from './gain-warning.js';
import { checkOutput, OUTPUT_FLAGS, writeImpulse } from './output.js';
import { report } from './terminal.js';

const SWEEP_FLAGS = { rate: 'sampleRate', seconds: 'seconds', level: 'levelDb' } as const;
const DECONVOLVE_FLAGS = { length: 'lengthSeconds' } as const;
const CORRECT_FLAGS = {
  rate: 'sampleRate',
  from: 'fromHz',
  to: 'toHz',
  'max-boost': 'maxBoostDb',
  smoothing: 'smoothingOctaves',
} as const;

const LEAST_GOOD_PEAK_TO_NOISE_DB = 50;

export async function sweep(args: string[]): Promise<void> {
  const { values: flags, positionals } = parse('sweep', args, ['OUTPUT.wav'], {
    ...asStringFlags(SWEEP_FLAGS),
    ...OUTPUT_FLAGS,
  });
  const output = checkOutput(positionals[0], flags);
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
  const output = checkOutput(positionals[2], flags);
  const [recording, played] = await Promise.all(positionals.slice(0, 2).map((path) => loadFile(path, 'ir', flags)));
  const measured = await withOptions(DECONVOLVE_FLAGS, flags, (options) => deconvolveSweep(recording, played, options));
  await writeImpulse(output, measured);
  warnOfGain(output.path, measured, 'Level it with --normalize wherever it is used');
  if (measured.clipped)
    report(
      'warning: the recording clipped, which spoils the result. Turn the speaker or the input down, and record again.',
    );
  if (measured.peakToNoiseDb < LEAST_GOOD_PEAK_TO_NOISE_DB) {
    report(
      `warning: the peak is only ${Math.round(measured.peakToNoiseDb)} dB above the noise. Play the sweep louder, or use a longer one.`,
    );
  }
}

export async function correct(args: string[]): Promise<void> {
  const { values: flags, positionals } = parse('correct', args, ['MEASUREMENT...', 'OUTPUT.wav'], {
    ...asStringFlags(CORRECT_FLAGS),
    ...IMPULSE_FLAGS,
    ...OUTPUT_FLAGS,
    target: { type: 'string' },
    microphone: { type: 'string' },
  });
  const output = checkOutput(positionals[positionals.length - 1], flags);
  const measurements = await Promise.all(positionals.slice(0, -1).map((path) => loadMeasurement(path, flags)));
  const [target, microphone] = await Promise.all(
    [flags.target, flags.microphone].map((path) => (path === undefined ? undefined : loadCurveFile(path))),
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

/** An impulse, or a curve where the file is refused for being one. */
function loadMeasurement(path: string, flags: FileFlags): Promise<Impulse | Curve> {
  return loadFile(path, 'ir', flags).catch((error: Error) => {
    if (error.cause instanceof CurveRefusal) return loadCurveFile(path);
    throw error;
  });
}
