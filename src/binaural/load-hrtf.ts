import { checkChoice, checkOptions, PROGRESS } from '../common/checks.js';
import { ConvolverError } from '../common/error.js';
import { MAX_HRTF_TAPS } from '../common/limits.js';
import type { Steps } from '../common/steps.js';
import { abortable, progressPart, runInTurns } from '../common/turns.js';
import { type Hrtf, LEVELS, type Level, type Progress, type Taps } from '../common/types.js';
import { unitVector } from '../common/vectors.js';
import { DELAY_REACH, delayed } from '../dsp/delay.js';
import { energyOf, onsetFrame } from '../dsp/taps.js';
import { type Hdf5File, withHdf5 } from '../formats/sofa/hdf5.js';
import { isHdf5, sofaSteps } from '../formats/sofa/sofa.js';
import { type ImpulseSource, readSource } from '../impulse/source.js';
import { levelSetSteps } from './level.js';

const MAX_FILE_BYTES = 2 ** 28;
const MIRRORED_LEANING = -0.05;

/** The options of {@link loadHrtf}. */
export interface LoadHrtfOptions extends Progress {
  /** One gain for the whole set, which brings its usual direction to this level. Default `'auto'`. */
  normalize?: Level | undefined;
}

/**
 * Reads a SOFA file, with its `Data.Delay` put into the taps. It keeps every direction, and of several distances one.
 * A set that is loud is turned down, and one that is mirrored is turned round.
 *
 * @example
 * const hrtf = await loadHrtf('/hrtf/kemar.sofa');
 */
export async function loadHrtf(source: ImpulseSource, options?: LoadHrtfOptions): Promise<Hrtf<Taps>> {
  const { normalize = 'auto', ...checked } = checkOptions(options, ['normalize', ...PROGRESS]);
  checkChoice('normalize', normalize, LEVELS);
  return abortable([checked.signal], async () => {
    const bytes = await readSource(source, MAX_FILE_BYTES, progressPart(checked, 0, 0.4));
    if (!isHdf5(bytes)) {
      const message =
        'This is not a SOFA file: it does not start as HDF5 does. Use an HRTF set, whose name ends in .sofa.';
      throw new ConvolverError('unsupported-format', message);
    }
    const set = await withHdf5(bytes, (file) => runInTurns(hrtfSteps(file), progressPart(checked, 0.4, 0.9)));
    return (await runInTurns(levelSetSteps(set, normalize), progressPart(checked, 0.9, 1))).hrtf;
  });
}

/** How much louder the ear on a measurement's own side is, from -1 to 1. Straight ahead it counts for nothing. */
function leaningOf({ channels, ...direction }: Hrtf['measurements'][number]): number {
  const [left, right] = channels.map(energyOf);
  return (unitVector(direction)[1] * (left - right)) / (left + right) || 0;
}

function* hrtfSteps(file: Hdf5File): Steps<Hrtf<Taps>> {
  const set = yield* sofaSteps(file);
  // All ears share a further delay if one is negative, or a fraction would ring before the first frame.
  let shared = 0;
  let latest = 0;
  for (const { channels, delays } of set.measurements) {
    for (const [ear, delay] of delays.entries()) {
      if (!channels[ear].every(Number.isFinite))
        throw new ConvolverError(
          'damaged-file',
          'The SOFA file has taps that are not numbers. Export or download it again.',
        );
      const ring = Number.isInteger(delay) ? 0 : DELAY_REACH;
      shared = Math.max(shared, Math.ceil(-delay), ring && Math.ceil(ring - delay - onsetFrame([channels[ear]])));
      latest = Math.max(latest, Math.ceil(delay) + ring);
    }
    yield;
  }
  const frames = set.measurements[0].channels[0].length + shared + latest;
  if (2 * set.measurements.length * frames > MAX_HRTF_TAPS)
    throw new ConvolverError('too-large', 'With its Data.Delay, the set has more than 2^26 taps. Use a smaller set.');
  const measurements: Hrtf<Taps>['measurements'] = [];
  let leaning = 0;
  for (const { channels, delays, ...direction } of set.measurements) {
    const late =
      shared + latest === 0 ? channels : channels.map((taps, ear) => delayed(taps, shared + delays[ear], frames));
    measurements.push({ ...direction, channels: late });
    leaning += leaningOf(measurements[measurements.length - 1]);
    yield;
  }
  // As in a file that counts its azimuths clockwise.
  const wasMirrored = leaning / measurements.length < MIRRORED_LEANING;
  if (wasMirrored) for (const each of measurements) each.azimuthDegrees = (360 - each.azimuthDegrees) % 360;
  return { sampleRate: set.sampleRate, measurements, wasMirrored };
}
