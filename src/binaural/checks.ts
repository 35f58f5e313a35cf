import { checkChannels, shown } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { MAX_DIRECTIONS } from '../common/limits.js';
import type { Direction, Hrtf } from '../common/types.js';
import { checkSampleRate } from '../impulse/checks.js';

export function checkDirection(direction: Direction): Direction {
  for (const name of ['azimuthDegrees', 'elevationDegrees'] as const) {
    if (!Number.isFinite(direction?.[name]))
      throw invalidArgument(`${name} is ${shown(direction?.[name])}. Give a number of degrees.`);
  }
  return direction;
}

/** Checks all but the taps themselves, and returns the length of the longest response. */
export function checkHrtf(hrtf: Hrtf): number {
  if (!Array.isArray(hrtf?.measurements) || hrtf.measurements.length === 0)
    throw invalidArgument('The HRTF set has no measurements. Pass what loadHrtf or browserHrtf resolves to.');
  if (hrtf.measurements.length > MAX_DIRECTIONS)
    throw new ConvolverError(
      'too-large',
      `The HRTF set has more than ${MAX_DIRECTIONS} directions. Use a smaller set.`,
    );
  checkSampleRate('sampleRate', hrtf.sampleRate);
  return hrtf.measurements.reduce((longest, measurement) => {
    checkDirection(measurement);
    const frames = checkChannels(measurement.channels);
    if (measurement.channels.length !== 2)
      throw invalidArgument('A measurement does not have two channels. Give the left ear, then the right.');
    return Math.max(longest, frames);
  }, 0);
}

const MAX_SHORT_TAPS = 2048;

/** As {@link checkHrtf}, for a `user` that takes no room's responses. */
export function checkShortHrtf(hrtf: Hrtf, user: string): number {
  const taps = checkHrtf(hrtf);
  if (taps <= MAX_SHORT_TAPS) return taps;
  throw new ConvolverError(
    'too-large',
    `The responses have ${taps} taps, and ${user} takes up to ${MAX_SHORT_TAPS}. For a room's responses, give virtualSpeakers(hrtf) to createConvolver, and follow the head with setImpulse and its crossfade.`,
  );
}
