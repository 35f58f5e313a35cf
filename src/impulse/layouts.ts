import { checkChoice } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import type { Impulse, Route } from '../common/types.js';
import { checkPair } from './checks.js';

/**
 * Joins the "L" and "R" files of a true-stereo pair into four channels: L to L, L to R, R to L, R to R.
 * The shorter file is padded with zeros.
 *
 * @example
 * const hall = trueStereoPair(await loadImpulse('/hall L.wav'), await loadImpulse('/hall R.wav'));
 */
export function trueStereoPair(left: Impulse, right: Impulse): Impulse {
  const frames = Math.max(...checkPair(left, right));
  if (left.channels.length !== 2 || right.channels.length !== 2) {
    const counts = `${left.channels.length} and ${right.channels.length}`;
    throw invalidArgument(`The impulses have ${counts} channels. A true-stereo pair is two stereo files.`);
  }
  const channels = [...left.channels, ...right.channels].map((taps) => {
    const padded = new Float32Array(frames);
    padded.set(taps);
    return padded;
  });
  return { channels, sampleRate: left.sampleRate };
}

/** What {@link hesuviRoutes} is to route. */
export interface HesuviOptions {
  /** 2 (the default) is FL FR. 6 adds FC LFE SL SR, and 8 adds FC LFE BL BR SL SR. */
  inputs?: 2 | 6 | 8;
}

/** Each speaker's channels for the left and the right ear. */
const EARS = { FL: [0, 1], FR: [8, 7], FC: [6, 13], LFE: [6, 13], SL: [2, 3], SR: [10, 9], BL: [4, 5], BR: [12, 11] };

const SPEAKERS: Record<2 | 6 | 8, (keyof typeof EARS)[]> = {
  2: ['FL', 'FR'],
  6: ['FL', 'FR', 'FC', 'LFE', 'SL', 'SR'],
  8: ['FL', 'FR', 'FC', 'LFE', 'BL', 'BR', 'SL', 'SR'],
};

/**
 * The routes from stereo, 5.1 or 7.1 to two ears, through a 14-channel HeSuVi file.
 *
 * @example
 * const node = await createConvolver(context, { impulse, inputs: 8, outputs: 2, routes: hesuviRoutes({ inputs: 8 }) });
 */
export function hesuviRoutes(options?: HesuviOptions): Route[] {
  const inputs = checkChoice<2 | 6 | 8>('inputs', options?.inputs ?? 2, [2, 6, 8]);
  return SPEAKERS[inputs].flatMap((speaker, input) =>
    EARS[speaker].map((channel, output) => ({ input, output, channel })),
  );
}
