// Third-order ambisonics on headphones: our node and Omnitone, with the same filters of 256 taps.
import Omnitone from 'omnitone/build/omnitone.esm.js';
import { createConvolver } from 'worklet-convolver';
import { type AmbisonicDecoder, ambisonicHeadphones } from 'worklet-convolver/binaural';
import { encodeWav } from 'worklet-convolver/impulse';
import { headAt, positionOf, USUAL_DIRECTIONS } from '../../test/heads.js';
import { directAt, errorDb, noise, peak } from '../../test/signals.js';
import { RATE, startLoop } from './scene.js';
import { pairedMedians, sleep } from './versions.js';

const TURNS_PER_SECOND = 60;
const [SHORT_SECONDS, LONG_SECONDS] = [1, 5];
const CROSSFADE = { transition: 'crossfade' } as const;

const field = Array.from({ length: 16 }, (_, channel) => noise(2 ** 15, channel, 0.1));
const headOf = (turn: number) => ({ forward: positionOf(2 * turn, 20 * Math.sin(turn / 30)) });

async function ours(context: BaseAudioContext, decoder: AmbisonicDecoder, turns: number): Promise<void> {
  const node = await createConvolver(context, decoder);
  startLoop(context, field).connect(node).connect(context.destination);
  await Promise.all(
    Array.from({ length: turns }, (_, turn) =>
      node.scheduleImpulse(decoder.turned(headOf(turn)), turn / TURNS_PER_SECOND, CROSSFADE),
    ),
  );
}

/** It takes the left ear's filters, two to a file, and mirrors them for the right. */
async function omnitone(context: BaseAudioContext, { impulse }: AmbisonicDecoder, turns: number): Promise<void> {
  const hrirPathList = Array.from({ length: 8 }, (_, pair) => {
    const channels = [impulse.channels[4 * pair], impulse.channels[4 * pair + 2]];
    return URL.createObjectURL(new Blob([encodeWav({ channels, sampleRate: RATE })]));
  });
  const renderer = Omnitone.createHOARenderer(context, { hrirPathList });
  await renderer.initialize();
  // Its turns cannot be scheduled. They only set gains, with no fade, so a head that has turned costs what a turning one does.
  // It negates two axes, so this is the matrix that leaves the field as it is.
  const unturned = [-1, 0, 0, 0, 1, 0, 0, 0, -1];
  renderer.setRotationMatrix3(turns > 0 ? [2, 2, -1, -1, 2, 2, 2, -1, 2].map((value) => value / 3) : unturned);
  startLoop(context, field).connect(renderer.input);
  renderer.output.connect(context.destination);
}

async function render(build: typeof ours, decoder: AmbisonicDecoder, isTurning: boolean, seconds: number) {
  const context = new OfflineAudioContext(2, seconds * RATE, RATE);
  await build(context, decoder, isTurning ? seconds * TURNS_PER_SECOND : 0);
  await sleep(0.03);
  const start = performance.now();
  const left = (await context.startRendering()).getChannelData(0);
  return { milliseconds: performance.now() - start, left };
}

/** Microseconds per quantum: ours still, theirs still, ours turning, theirs turning. The errors are ours and theirs. */
export async function measure(rounds: number): Promise<{ microseconds: number[]; errorsDb: number[] }> {
  const decoder = await ambisonicHeadphones(headAt(USUAL_DIRECTIONS), { order: 3 });
  const { channels } = decoder.impulse;
  const expected = Array.from({ length: 500 }, (_, frame) =>
    field.reduce((sum, samples, input) => sum + directAt(samples, channels[2 * input], 9000 + frame), 0),
  );
  const errorsDb = [];
  for (const build of [ours, omnitone])
    errorsDb.push(errorDb((await render(build, decoder, false, 1)).left.subarray(9000, 9500), expected));
  const lanes = [false, true].flatMap((isTurning) =>
    [ours, omnitone].map((build) => ({ build, isTurning, turns: [] as number[] })),
  );
  const quanta = ((LONG_SECONDS - SHORT_SECONDS) * RATE) / 128;
  for (let round = 0; round < rounds; round++) {
    for (const { build, isTurning, turns } of lanes) {
      const short = await render(build, decoder, isTurning, SHORT_SECONDS);
      const long = await render(build, decoder, isTurning, LONG_SECONDS);
      if (!(peak(long.left.subarray(-1000)) > 1e-3)) throw new Error(`${build.name} is silent.`);
      turns.push((1000 * (long.milliseconds - short.milliseconds)) / quanta);
    }
  }
  return { microseconds: pairedMedians(lanes.map(({ turns }) => turns)), errorsDb };
}
