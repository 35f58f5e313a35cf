// A set is levelled as a whole, from its front, so that its directions keep their proportions.
import { checkTapsFinite } from '../common/checks.js';
import { asPart, mapSteps, runNow, type Steps } from '../common/steps.js';
import type { Hrtf, Impulse, Level, Taps } from '../common/types.js';
import { unitVector } from '../common/vectors.js';
import { checkResult } from '../impulse/checks.js';
import { excessSteps } from '../impulse/gain.js';
import { dividedSteps } from '../impulse/level.js';

/** The gain that `level` is to take out of a set, by its measurement that is nearest to straight ahead. */
export function* frontExcessSteps({ sampleRate, measurements }: Hrtf, level: Level): Steps<number> {
  const aheadness = measurements.map((direction) => unitVector(direction)[0]);
  const { channels } = measurements[aheadness.indexOf(aheadness.reduce((most, each) => Math.max(most, each)))];
  yield* asPart(checkTapsFinite(channels), 0, 0);
  return yield* excessSteps({ channels, sampleRate }, level);
}

export function* levelSetSteps(given: Hrtf<Taps>, level: Level): Steps<{ hrtf: Hrtf<Taps>; gainDb: number }> {
  const excess = yield* asPart(frontExcessSteps(given, level), 0, 0);
  const measurements = yield* mapSteps(given.measurements, function* (measurement) {
    const channels = yield* dividedSteps(measurement.channels, excess);
    if (excess < 1) checkResult({ channels, sampleRate: given.sampleRate });
    return { ...measurement, channels };
  });
  return { hrtf: { ...given, measurements }, gainDb: 20 * Math.log10(1 / excess) };
}

/** The mark for what is made from a set. Unless its front is loud, `'auto'` must not turn its louder sides down. */
export function markOf(hrtf: Hrtf): Pick<Impulse, 'levelled'> {
  return runNow(frontExcessSteps(hrtf, 'auto')) === 1 ? { levelled: true } : {};
}
