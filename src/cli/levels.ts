// What the command says of levels.
import { runNow } from '../common/steps.js';
import type { Impulse, Level, Route } from '../common/types.js';
import { analyzeImpulse } from '../impulse/analyze.js';
import { levelSteps } from '../impulse/level.js';
import { report } from './terminal.js';

const MAX_QUIET_GAIN_DB = 20;

/** Each line, and whether it has been said. A batch may level one impulse for several kinds of input. */
const lines = new Map<string, boolean>();

export function note(line: string): void {
  if (!lines.has(line)) lines.set(line, false);
}

/** Says what has been noted. It waits until there is an output, so that an error stands alone. */
export function reportLevels(): void {
  for (const [line, isSaid] of lines) {
    if (!isSaid) report(line);
    lines.set(line, true);
  }
}

/** Levels an impulse, and notes by how much. */
export function levelled(name: string, given: Impulse, level: Level, routes: Route[] | undefined): Impulse {
  const { impulse, gainDb } = runNow(levelSteps(given, level, routes));
  noteLevelling(name, gainDb, level);
  return impulse;
}

export function noteLevelling(name: string, gainDb: number, level: Level): void {
  if (Math.abs(gainDb) < 0.005) return;
  const reason =
    level === 'auto' ? 'because it is loud. --normalize none keeps its exact gain' : `for --normalize ${level}`;
  note(`${name}: turned ${gainDb < 0 ? 'down' : 'up'} by ${Math.abs(gainDb).toFixed(2)} dB, ${reason}.`);
}

/** For a filter that the command has made itself: of a curve, an equaliser or a sweep. `'auto'` does not see a narrow boost. */
export function warnOfGain(name: string, filter: Impulse, remedy: string): void {
  const { peakGainDb } = analyzeImpulse(filter);
  if (peakGainDb <= MAX_QUIET_GAIN_DB) return;
  note(
    `warning: ${name}: the filter has a gain of up to +${peakGainDb.toFixed(1)} dB, which can be dangerously loud. ${remedy}.`,
  );
  reportLevels();
}
