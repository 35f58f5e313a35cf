import { checkOptions } from '../common/checks.js';
import { runNow } from '../common/steps.js';
import type { Impulse } from '../common/types.js';
import { rt60Seconds } from '../dsp/decay.js';
import { onsetFrame } from '../dsp/taps.js';
import { checkImpulse } from './checks.js';
import { loudestGainSteps, pathsByOutput } from './gain.js';
import type { LevelOptions } from './level.js';

/** What {@link analyzeImpulse} measures. The gains of a silent impulse are -Infinity. */
export interface ImpulseAnalysis {
  /** The length of the longest channel. */
  seconds: number;
  /** When any channel first comes within 20 dB of the highest tap. */
  onsetSeconds: number;
  /** The loudest output's gain for white noise. */
  energyGainDb: number;
  /** The loudest output's gain at the frequency where that is highest. */
  peakGainDb: number;
  /** The time to decay by 60 dB, over all frequencies. Null where there is no decay to measure. */
  rt60Seconds: number | null;
}

/**
 * Measures an impulse's length, onset, gain and reverberation time.
 *
 * @example
 * const { peakGainDb, rt60Seconds } = analyzeImpulse(await loadImpulse('/hall.wav'));
 */
export function analyzeImpulse(impulse: Impulse, options?: LevelOptions): ImpulseAnalysis {
  const frames = checkImpulse(impulse);
  const { channels, sampleRate } = impulse;
  const outputs = pathsByOutput(channels, checkOptions(options, ['routes']).routes);
  const onset = onsetFrame(channels);
  return {
    seconds: frames / sampleRate,
    onsetSeconds: onset / sampleRate,
    energyGainDb: 20 * Math.log10(runNow(loudestGainSteps(outputs, 'energy', sampleRate))),
    peakGainDb: 20 * Math.log10(runNow(loudestGainSteps(outputs, 'peak-response', sampleRate))),
    rt60Seconds: rt60Seconds(channels, sampleRate, onset),
  };
}
