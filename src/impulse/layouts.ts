import { checkChoice, checkOptions } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { CONVENTIONS, type Convention, type Impulse, type Route, type Taps } from '../common/types.js';
import { impulseOf, padded, withEqualLeadIn } from '../dsp/taps.js';
import {
  checkImpulse,
  checkImpulseShape,
  checkResult,
  checkResultSize,
  checkSameRate,
  statedGainOf,
} from './checks.js';

/**
 * Joins impulses of one rate, such as a mono filter for each side, into one with all their channels in order.
 * The shorter ones are padded with zeros.
 *
 * @example
 * const correction = joinImpulses([await loadImpulse('/left.wav'), await loadImpulse('/right.wav')]);
 */
export function joinImpulses(impulses: readonly Impulse[]): Impulse<Taps> {
  checkSameRate(impulses);
  const aligned = withEqualLeadIn(impulses);
  const frames = Math.max(...aligned.map(checkImpulseShape));
  const channels = aligned.flatMap((impulse) => impulse.channels);
  checkResultSize(channels.length, frames);
  const joined = channels.map((taps) => padded(taps, frames));
  return { ...impulseOf(joined, aligned[0].sampleRate, aligned[0].leadInFrames), ...statedGainOf(impulses) };
}

/**
 * Joins the "L" and "R" files of a true-stereo pair into four channels: L to L, L to R, R to L, R to R.
 *
 * @example
 * const hall = trueStereoPair(await loadImpulse('/hall L.wav'), await loadImpulse('/hall R.wav'));
 */
export function trueStereoPair(left: Impulse, right: Impulse): Impulse<Taps> {
  const joined = joinImpulses([left, right]);
  if (left.channels.length === 2 && right.channels.length === 2) return joined;
  const counts = `${left.channels.length} and ${right.channels.length}`;
  throw invalidArgument(
    `The impulses have ${counts} channels. A true-stereo pair is two stereo files. For mono files, use joinImpulses.`,
  );
}

/** How a B-format file is laid out. */
export interface AmbisonicOptions {
  /** `'ambix'` is W Y Z X. `'fuma'` is W X Y Z, with W 3 dB down. Default: the impulse's `layout`, or else `'ambix'`. */
  convention?: Convention | undefined;
}

/**
 * Decodes B-format as two cardioid microphones that face left and right. Higher orders are left out.
 *
 * @example
 * const room = ambisonicToStereo(await loadImpulse('/room.amb'), { convention: 'fuma' });
 */
export function ambisonicToStereo(
  impulse: Impulse & { layout?: Convention },
  options?: AmbisonicOptions,
): Impulse<Taps> {
  const frames = checkImpulse(impulse);
  const { convention = impulse.layout ?? 'ambix' } = checkOptions(options, ['convention']);
  const isFuma = checkChoice('convention', convention, CONVENTIONS) === 'fuma';
  const { channels, sampleRate, leadInFrames } = impulse;
  // FuMa allows a horizontal file of W X Y alone.
  if (channels.length < (isFuma ? 3 : 4)) {
    throw invalidArgument(`The impulse has ${channels.length} channel(s). B-format has four or more: use it as it is.`);
  }
  const [w, y] = [channels[0], channels[isFuma ? 2 : 1]].map((taps) => padded(taps, frames));
  const wGain = isFuma ? Math.SQRT2 : 1;
  const sides = [1, -1].map((side) => w.map((tap, frame) => 0.5 * (wGain * tap + side * y[frame])));
  return checkResult(impulseOf(sides, sampleRate, leadInFrames));
}

/** The routes of channels that come in pairs: each input's left ear, and then its right. */
export function earRoutes(channels: readonly Float32Array[]): Route[] {
  return channels.map((_, channel) => ({ input: channel >> 1, output: channel & 1, channel }));
}

/** What {@link hesuviRoutes} is to route. */
export interface HesuviOptions {
  /** 2 (the default) is FL FR. 6 adds FC LFE SL SR, and 8 adds FC LFE BL BR SL SR. */
  inputs?: 2 | 6 | 8 | undefined;
  /** The file's channels: 14 (the default), or 7 for the left half, which is then mirrored. */
  channels?: 7 | 14 | undefined;
}

/** Each speaker's channels for the left and the right ear. */
const EARS = { FL: [0, 1], FR: [8, 7], FC: [6, 13], LFE: [6, 13], SL: [2, 3], SR: [10, 9], BL: [4, 5], BR: [12, 11] };

export type Speaker = keyof typeof EARS;

/** The speakers of stereo, 5.1 or 7.1, in the order of their inputs. */
export function speakersOf(inputs: number): Speaker[] {
  checkChoice('inputs', inputs, [2, 6, 8]);
  if (inputs === 2) return ['FL', 'FR'];
  return inputs === 6 ? ['FL', 'FR', 'FC', 'LFE', 'SL', 'SR'] : ['FL', 'FR', 'FC', 'LFE', 'BL', 'BR', 'SL', 'SR'];
}

/**
 * The routes from stereo, 5.1 or 7.1 to two ears, through a HeSuVi file.
 *
 * @example
 * const node = await createConvolver(context, { impulse, inputs: 8, outputs: 2, routes: hesuviRoutes({ inputs: 8 }) });
 */
export function hesuviRoutes(options?: HesuviOptions): Route[] {
  const { inputs = 2, channels = 14 } = checkOptions(options, ['inputs', 'channels']);
  checkChoice('channels', channels, [14, 7]);
  return speakersOf(inputs).flatMap((speaker, input) =>
    EARS[speaker].map((channel, output) => ({ input, output, channel: channel % channels })),
  );
}
