import { checkOptions } from '../common/checks.js';
import type { Hrtf, Impulse, Route, Taps } from '../common/types.js';
import { earRoutes, type Speaker, speakersOf } from '../impulse/layouts.js';
import { checkHrtf } from './checks.js';
import { earsAt } from './interpolate.js';
import { markOf } from './level.js';

/** The azimuths of ITU-R BS.775. In 7.1 the side speakers move forward, to make room for the back ones. */
const AZIMUTHS: Record<Speaker, number> = { FL: 30, FR: -30, FC: 0, LFE: 0, SL: 110, SR: -110, BL: 150, BR: -150 };
const SEVEN_ONE_AZIMUTHS = { ...AZIMUTHS, SL: 90, SR: -90 };

/**
 * Stereo (the default), 5.1 or 7.1 speakers for headphones. The inputs are in the order of `hesuviRoutes`.
 *
 * @example
 * const node = await createConvolver(context, { ...virtualSpeakers(hrtf, { inputs: 6 }), inputs: 6, outputs: 2 });
 */
export function virtualSpeakers(
  hrtf: Hrtf,
  options?: { inputs?: 2 | 6 | 8 | undefined },
): { impulse: Impulse<Taps>; routes: Route[] } {
  const { inputs = 2 } = checkOptions(options, ['inputs']);
  const frames = checkHrtf(hrtf);
  const azimuths = inputs === 8 ? SEVEN_ONE_AZIMUTHS : AZIMUTHS;
  const channels = speakersOf(inputs).flatMap((speaker) =>
    earsAt(hrtf, frames, { azimuthDegrees: azimuths[speaker], elevationDegrees: 0 }),
  );
  return {
    impulse: { channels, sampleRate: hrtf.sampleRate, ...markOf(hrtf) },
    routes: earRoutes(channels),
  };
}
