import { LISTENER_PARTS } from '../../worklet/scene/messages.js';
import { checkChoice, checkInteger, checkOptions, PROGRESS } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { progressPart, runInTurns } from '../common/turns.js';
import {
  CONVENTIONS,
  type Convention,
  type Hrtf,
  type Impulse,
  type Progress,
  type Route,
  type Taps,
} from '../common/types.js';
import { cross } from '../common/vectors.js';
import { rotator } from '../dsp/harmonics.js';
import { impulseOf } from '../dsp/taps.js';
import { checkResult, checkSampleRate } from '../impulse/checks.js';
import { earRoutes } from '../impulse/layouts.js';
import { resampleSteps } from '../impulse/resample.js';
import { checkShortHrtf } from './checks.js';
import { fitSteps } from './fit-harmonics.js';
import { markOf } from './level.js';
import { checkListener, type Listener } from './places.js';

/** What {@link ambisonicHeadphones} is to decode. */
export interface AmbisonicHeadphonesOptions extends Progress {
  /** 1 (the default) to 3, for 4, 9 or 16 channels. */
  order?: number | undefined;
  /** Default `'ambix'`. `'fuma'` is for the first order. */
  convention?: Convention | undefined;
  /** Default: the set's. Give the context's, so that no turn has to be resampled. */
  sampleRate?: number | undefined;
}

/** The options of `createConvolver` that decode a field for a head that faces its front, which is -z. */
export interface AmbisonicDecoder {
  impulse: Impulse<Taps>;
  routes: Route[];
  inputs: number;
  outputs: number;
  /** Web Audio would otherwise mix four channels as quad speakers. */
  channelInterpretation: 'discrete';
  /** The impulse for a head that has turned, on the same routes. The axes and the defaults are those of `setListener`. */
  turned(head: Listener): Impulse<Taps>;
}

/** For each of FuMa's channels W, X, Y and Z: that of AmbiX, and what undoes its scale. */
const FUMA = [
  [0, Math.SQRT2],
  [3, 1],
  [1, 1],
  [2, 1],
];

/**
 * A decoder from ambisonics to headphones, as one matrix of filters that the ordinary node plays.
 *
 * @example
 * const decoder = await ambisonicHeadphones(hrtf, { order: 3, sampleRate: context.sampleRate });
 * const node = await createConvolver(context, decoder);
 * node.setImpulse(decoder.turned({ forward, up }), { transition: 'crossfade' });
 */
export async function ambisonicHeadphones(hrtf: Hrtf, options?: AmbisonicHeadphonesOptions): Promise<AmbisonicDecoder> {
  const frames = checkShortHrtf(hrtf, 'a decoder');
  const {
    order = 1,
    convention = 'ambix',
    sampleRate = hrtf.sampleRate,
    ...progress
  } = checkOptions(options, ['order', 'convention', 'sampleRate', ...PROGRESS]);
  checkInteger('order', order, 1, 3);
  checkSampleRate('sampleRate', sampleRate);
  const isFuma = checkChoice('convention', convention, CONVENTIONS) === 'fuma';
  if (isFuma && order > 1)
    throw invalidArgument(`FuMa is read at order 1, and order is ${order}. Convert the sound to AmbiX.`);

  const fitted = await runInTurns(fitSteps(hrtf, frames, order), progressPart(progress, 0, 0.95));
  const { channels, leadInFrames } = checkResult(
    await runInTurns(resampleSteps(fitted, sampleRate), progressPart(progress, 0.95, 1)),
  );
  const rotation = rotator(order);
  const mark = markOf(hrtf);
  const inputs = isFuma ? FUMA : Array.from({ length: (order + 1) ** 2 }, (_, channel) => [channel, 1]);
  const turned: AmbisonicDecoder['turned'] = (head) => {
    const matrix = rotation(axesOf(checkOptions(head, LISTENER_PARTS)));
    const mixes = inputs.flatMap(([input, scale]) =>
      [0, 1].map((ear) => {
        const mix = new Float64Array(channels[0].length);
        for (const [harmonic, row] of matrix.entries())
          addScaled(mix, channels[2 * harmonic + ear], scale * row[input]);
        return new Float32Array(mix);
      }),
    );
    return { ...impulseOf(mixes, sampleRate, leadInFrames), ...mark };
  };
  const decoder: AmbisonicDecoder = {
    impulse: turned({}),
    routes: earRoutes(channels),
    inputs: inputs.length,
    outputs: 2,
    channelInterpretation: 'discrete',
    turned,
  };
  // The rest are options of `createConvolver`, which refuses any other that it finds.
  return Object.defineProperty(decoder, 'turned', { enumerable: false });
}

/** The head's ahead, left and up, on those of the field. */
function axesOf({ forward = { x: 0, y: 0, z: -1 }, up = { x: 0, y: 1, z: 0 } }: Listener): number[][] {
  checkListener({ forward, up });
  const unit = (vector: number[]): number[] => vector.map((value) => value / Math.hypot(...vector));
  const [ahead, top] = [forward, up].map(({ x, y, z }) => unit([-z, -x, y]));
  const left = unit(cross(top, ahead));
  if (!left.every(Number.isFinite))
    throw invalidArgument('forward and up are parallel. Give an up that points out of the top of the head.');
  return [ahead, left, cross(ahead, left)];
}

function addScaled(target: Float64Array, taps: Float32Array, gain: number): void {
  for (let frame = 0; gain !== 0 && frame < taps.length; frame++) target[frame] += gain * taps[frame];
}
