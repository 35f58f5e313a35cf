import { checkChoice } from '../common/checks.js';
import { LEVELS, type Level } from '../common/types.js';
import { checkSampleRate } from '../impulse/checks.js';
import { impulseFromCurve } from '../impulse/curves.js';
import { minimumPhase } from '../impulse/minimum-phase.js';
import { resampleImpulse } from '../impulse/resample.js';
import { shapeImpulse } from '../impulse/shape.js';
import { defaultLevellingRoutes } from '../plan/routes.js';
import { asStringFlags, numberIn, parse, withOptions } from './arguments.js';
import { IMPULSE_FLAGS, loadCurveFile, loadFileFor, USUAL_RATE } from './files.js';
import { levelled, reportLevels, warnOfGain } from './levels.js';
import { checkOutput, OUTPUT_FLAGS } from './output.js';
import { writeImpulse } from './write-wav.js';

const SHAPE_FLAGS = {
  stretch: 'stretch',
  decay: 'decay',
  'high-decay': 'highDecay',
  length: 'lengthSeconds',
  'fade-out': 'fadeOutSeconds',
  'pre-delay': 'preDelaySeconds',
} as const;

export async function convert(args: string[]): Promise<void> {
  const { values: flags, positionals } = parse('convert', args, ['IMPULSE', 'OUTPUT.wav'], {
    ...asStringFlags(SHAPE_FLAGS),
    ...IMPULSE_FLAGS,
    ...OUTPUT_FLAGS,
    rate: { type: 'string' },
    normalize: { type: 'string' },
    curve: { type: 'boolean' },
    'minimum-phase': { type: 'boolean' },
    'trim-onset': { type: 'boolean' },
    reverse: { type: 'boolean' },
  });
  const [path] = positionals;
  const output = checkOutput(positionals[1], flags, [path]);
  const level = checkChoice('--normalize', (flags.normalize ?? (flags.curve ? 'auto' : 'none')) as Level, LEVELS);
  const rate = numberIn('--rate', flags.rate);
  const sampleRate = checkSampleRate('--rate', rate ?? USUAL_RATE);

  const loaded = flags.curve
    ? impulseFromCurve(await loadCurveFile(path), { sampleRate })
    : await loadFileFor(sampleRate, path, flags);
  const shaped = await withOptions(SHAPE_FLAGS, flags, (options) =>
    shapeImpulse(flags['minimum-phase'] ? minimumPhase(loaded) : loaded, {
      ...options,
      trimOnset: flags['trim-onset'],
      reverse: flags.reverse,
    }),
  );
  const filter = levelled(path, shaped, level, defaultLevellingRoutes(shaped.channels.length));
  await writeImpulse(output, await resampleImpulse(filter, rate ?? shaped.sampleRate), 'add --normalize peak-response');
  reportLevels();
  if (flags.curve)
    warnOfGain(
      output.path,
      filter,
      'Give --normalize peak-response or, to undo a measured curve, use the command correct',
    );
  else if (loaded.statesGain) warnOfGain(output.path, filter, 'Give --normalize peak-response');
}
