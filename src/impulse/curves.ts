import { checkChoice, checkInteger, checkOptions, checkRange, PROGRESS } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { runNow } from '../common/steps.js';
import { abortable, progressPart, runInTurns } from '../common/turns.js';
import type { Curve, Impulse, Progress, Taps } from '../common/types.js';
import { curveSteps, type Phase } from '../dsp/curve.js';
import { impulseOf } from '../dsp/taps.js';
import { checkSampleRate } from './checks.js';
import { type ImpulseSource, readSource } from './source.js';

const MAX_CURVE_BYTES = 2 ** 26;
const MAX_CURVE_TAPS = 2 ** 21;

/** Past this, a gain overflows float32. */
const MAX_GAIN_DB = 600;

/** What {@link impulseFromCurve} is to make. */
export interface CurveOptions {
  sampleRate: number;
  /** Default: enough to follow the curve within 0.05 dB, up to about a second and a half. */
  taps?: number | undefined;
  /** Default `'minimum'`, which has the least delay. `'linear'` delays every frequency by half its length, which is its `leadInFrames`. */
  phase?: Phase | undefined;
}

/**
 * Reads a frequency response, a target or a microphone's calibration: rows of hertz and dB, or a GraphicEQ line.
 *
 * @example
 * const target = await loadCurve('/house-curve.txt');
 */
export function loadCurve(source: ImpulseSource, progress?: Progress): Promise<Curve> {
  return loadColumn(source, progress, false);
}

/** The same for a correction's target. AutoEq's CSV has that in a column of its own, beside the measurement. */
export function loadTarget(source: ImpulseSource): Promise<Curve> {
  return loadColumn(source, undefined, true);
}

async function loadColumn(source: ImpulseSource, progress: Progress | undefined, isTarget: boolean): Promise<Curve> {
  const { signal, onProgress } = checkOptions(progress, PROGRESS);
  return abortable([signal], async (signal) => {
    const bytes = await readSource(source, MAX_CURVE_BYTES, progressPart({ signal, onProgress }, 0, 0.5));
    const { curveTextSteps } = await import('../formats/text/curve.js');
    return runInTurns(curveTextSteps(bytes, isTarget), progressPart({ signal, onProgress }, 0.5, 1));
  });
}

/**
 * A mono filter whose gain follows a curve.
 *
 * @example
 * const tilt = impulseFromCurve([{ frequencyHz: 100, gainDb: 0 }, { frequencyHz: 10000, gainDb: -6 }], { sampleRate: 48000 });
 */
export function impulseFromCurve(curve: Curve, options: CurveOptions): Impulse<Taps> {
  checkCurve('curve', curve);
  const { sampleRate = Number.NaN, taps, phase = 'minimum' } = checkOptions(options, ['sampleRate', 'taps', 'phase']);
  checkSampleRate('sampleRate', sampleRate);
  checkChoice('phase', phase, ['minimum', 'linear']);
  if (taps !== undefined && taps > MAX_CURVE_TAPS)
    throw new ConvolverError('too-large', `taps is ${taps}, and the limit is 2^21. Use fewer.`);
  if (taps !== undefined) checkInteger('taps', taps, 1, MAX_CURVE_TAPS);
  const filter = Float32Array.from(runNow(curveSteps(curve, sampleRate, phase, taps)));
  return impulseOf([filter], sampleRate, phase === 'linear' ? (filter.length - 1) >> 1 : 0);
}

export function checkCurve(name: string, curve: Curve): Curve {
  if (!Array.isArray(curve) || curve.length === 0)
    throw invalidArgument(`${name} must be an array of at least one { frequencyHz, gainDb }.`);
  for (const [index, point] of curve.entries()) {
    checkRange(`${name}[${index}].frequencyHz`, point?.frequencyHz, 0, Number.MAX_SAFE_INTEGER);
    checkRange(`${name}[${index}].gainDb`, point.gainDb, -MAX_GAIN_DB, MAX_GAIN_DB);
    if (point.frequencyHz < curve[index - 1]?.frequencyHz)
      throw invalidArgument(`${name}[${index}] has a lower frequency than the point before. Sort them.`);
  }
  return curve;
}
