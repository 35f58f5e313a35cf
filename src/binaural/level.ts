// A set is levelled as a whole, so that its directions keep their proportions.
import { checkTapsFinite } from '../common/checks.js';
import { mapSteps, runNow, type Steps } from '../common/steps.js';
import type { Hrtf, Impulse, Level, Taps } from '../common/types.js';
import { dot, unitVector } from '../common/vectors.js';
import { median } from '../dsp/taps.js';
import { checkResult } from '../impulse/checks.js';
import { autoExcess, loudestGainSteps, pathsByOutput } from '../impulse/gain.js';
import { dividedSteps } from '../impulse/level.js';

/** A set is judged by the median of these directions, so a few bad measurements do not count. */
const JUDGED = [0, 30, -30].flatMap((elevationDegrees) =>
  [0, 72, 144, 216, 288].map((azimuth) => unitVector({ azimuthDegrees: azimuth + elevationDegrees, elevationDegrees })),
);

/** The linear gain that `level` is to take out of a set. A direction's gain is the RMS of its two ears'. */
export function* setExcessSteps({ sampleRate, measurements }: Hrtf, level: Level): Steps<number> {
  if (level === 'none') return 1;
  const vectors = measurements.map(unitVector);
  const nearest = JUDGED.map((wanted) =>
    vectors.reduce((best, vector, index) => (dot(vector, wanted) > dot(vectors[best], wanted) ? index : best), 0),
  );
  const gains = yield* mapSteps([...new Set(nearest)], function* (index): Steps<number> {
    const { channels } = measurements[index];
    yield* checkTapsFinite(channels);
    const ears = yield* mapSteps(pathsByOutput(channels, undefined), (ear) =>
      loudestGainSteps([ear], level === 'auto' ? 'loudness' : level, sampleRate),
    );
    return Math.hypot(...ears) / Math.sqrt(ears.length);
  });
  const gain = median(gains);
  return level === 'auto' ? autoExcess(gain, gain) : gain || 1;
}

export function* levelSetSteps(given: Hrtf<Taps>, level: Level): Steps<{ hrtf: Hrtf<Taps>; gainDb: number }> {
  const excess = yield* setExcessSteps(given, level);
  const measurements = yield* mapSteps(given.measurements, function* (measurement) {
    const channels = yield* dividedSteps(measurement.channels, excess);
    if (excess < 1) checkResult({ channels, sampleRate: given.sampleRate });
    return { ...measurement, channels };
  });
  return { hrtf: { ...given, measurements }, gainDb: 20 * Math.log10(1 / excess) };
}

/** A knob may ask for an impulse of one set many times a second. */
const judged = new WeakMap<Hrtf['measurements'], number>();

/** The mark for what is made from a set, so that `'auto'` treats it as it would the whole set. */
export function markOf(hrtf: Hrtf): Pick<Impulse, 'levelled' | 'autoExcess'> {
  const excess = judged.get(hrtf.measurements) ?? runNow(setExcessSteps(hrtf, 'auto'));
  judged.set(hrtf.measurements, excess);
  return excess === 1 ? { levelled: true } : { autoExcess: excess };
}
