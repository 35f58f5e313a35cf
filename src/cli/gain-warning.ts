import type { Impulse } from '../common/types.js';
import { analyzeImpulse } from '../impulse/analyze.js';
import { report } from './terminal.js';

const MOST_QUIET_GAIN_DB = 20;

/** For a filter that the command has made itself: of a curve, an equaliser or a sweep. */
export function warnOfGain(name: string, filter: Impulse, remedy: string): void {
  const { peakGainDb } = analyzeImpulse(filter);
  if (peakGainDb <= MOST_QUIET_GAIN_DB) return;
  report(
    `warning: ${name}: the filter has a gain of up to +${peakGainDb.toFixed(1)} dB, which can be dangerously loud. ${remedy}.`,
  );
}
