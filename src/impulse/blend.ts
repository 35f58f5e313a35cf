import { checkChoice, checkOptions, checkRange } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import type { Impulse, Taps } from '../common/types.js';
import { impulseOf, onsetFrame, withEqualLeadIn } from '../dsp/taps.js';
import { checkImpulseShape, checkResultSize, checkSameRate, statedGainOf } from './checks.js';

/** How {@link blendImpulses} mixes. */
export interface BlendOptions {
  /** The share of the second impulse, from 0 to 1. Default 0.5. */
  mix?: number | undefined;
  /** Moves the second impulse by whole frames, and inverts it if need be, to match the first best. Default false. */
  align?: boolean | undefined;
}

/** How far from matching onsets the best match is looked for: two metres of air. */
const SEARCH_SECONDS = 0.006;

/** The direct sound and the first reflections. */
const COMPARED_FRAMES = 8192;

/**
 * Mixes two impulses of one rate, as two microphones on a cabinet. A mono impulse is mixed into every channel.
 *
 * @example
 * const both = blendImpulses(dynamic, ribbon, { mix: 0.3, align: true });
 */
export function blendImpulses(first: Impulse, second: Impulse, options?: BlendOptions): Impulse<Taps> {
  checkSameRate([first, second]);
  const [a, b] = withEqualLeadIn([first, second]);
  const [framesA, framesB] = [a, b].map(checkImpulseShape);
  const { mix = 0.5, align = false } = checkOptions(options, ['mix', 'align']);
  checkRange('mix', mix, 0, 1);
  checkChoice('align', align, [true, false]);
  const [countA, countB] = [a.channels.length, b.channels.length];
  if (countA !== countB && countA > 1 && countB > 1) {
    throw invalidArgument(`The impulses have ${countA} and ${countB} channels. Use equal counts, or one that is mono.`);
  }

  const pairs = Array.from({ length: Math.max(countA, countB) }, (_, index) => [
    a.channels[index % countA],
    b.channels[index % countB],
  ]);
  const { lagFrames, polarity } = align ? bestMatch(a, b, pairs) : { lagFrames: 0, polarity: 1 };
  const frames = Math.max(framesA, framesB - lagFrames);
  checkResultSize(pairs.length, frames);
  const channels = pairs.map(([tapsA, tapsB]) =>
    new Float32Array(frames).map(
      (_, frame) => (1 - mix) * (tapsA[frame] ?? 0) + mix * polarity * (tapsB[frame + lagFrames] ?? 0),
    ),
  );
  return { ...impulseOf(channels, a.sampleRate, a.leadInFrames), ...statedGainOf([first, second]) };
}

/** How much later `b` is than `a`, by the strongest cross-correlation. One answer for all channels keeps the image. */
function bestMatch(a: Impulse, b: Impulse, pairs: Float32Array[][]): { lagFrames: number; polarity: number } {
  const onsetA = onsetFrame(a.channels);
  const onsetLag = onsetFrame(b.channels) - onsetA;
  const searchFrames = Math.ceil(SEARCH_SECONDS * a.sampleRate);
  let best = { lagFrames: 0, correlation: 0 };
  for (let lagFrames = onsetLag - searchFrames; lagFrames <= onsetLag + searchFrames; lagFrames++) {
    const from = Math.max(0, -lagFrames, onsetA - searchFrames);
    let correlation = 0;
    for (const [tapsA, tapsB] of pairs) {
      correlation += dot(tapsA.subarray(from, onsetA + COMPARED_FRAMES), tapsB.subarray(from + lagFrames));
    }
    if (Math.abs(correlation) > Math.abs(best.correlation)) best = { lagFrames, correlation };
  }
  return { lagFrames: best.lagFrames, polarity: best.correlation < 0 ? -1 : 1 };
}

function dot(x: Float32Array, y: Float32Array): number {
  const frames = Math.min(x.length, y.length);
  let sum = 0;
  for (let frame = 0; frame < frames; frame++) sum += x[frame] * y[frame];
  return sum;
}
