import { createBinaural } from 'worklet-convolver/binaural';
import { headAt, headResponses, positionOf, USUAL_DIRECTIONS } from '../../test/heads.js';
import { directAt, errorDb, noise, peak } from '../../test/signals.js';
import { bufferOf, RATE } from './scene.js';
import { pairedMedians, sleep } from './versions.js';

const SOURCES = 64;
const MOVES_PER_SECOND = 60;
const [SHORT_SECONDS, LONG_SECONDS] = [0.25, 1.25];

const hrtf = headAt(USUAL_DIRECTIONS);
const sound = noise(2 * RATE, 1, 0.01);
const startOf = (source: number): [number, number] => [15 * source, 15 * (source % 4)];
const placeOf = (source: number, step: number) => positionOf(startOf(source)[0] + 3 * step, startOf(source)[1]);

type Place = (step: number, when: number) => void;

async function ours(context: BaseAudioContext, input: AudioNode): Promise<Place[]> {
  const scene = await createBinaural(context, { hrtf, normalize: 'none', maxSources: SOURCES });
  scene.connect(context.destination);
  return Array.from({ length: SOURCES }, (_, index) => {
    const source = scene.addSource();
    input.connect(source);
    return (step, when) => source.setPosition(placeOf(index, step), when);
  });
}

async function panners(context: BaseAudioContext, input: AudioNode): Promise<Place[]> {
  return Array.from({ length: SOURCES }, (_, index) => {
    const panner = new PannerNode(context, { panningModel: 'HRTF' });
    input.connect(panner).connect(context.destination);
    return (step, when) => {
      const { x, y, z } = placeOf(index, step);
      // A panner with no events at all takes a quicker path.
      if (step === 0) return panner.setPosition(x, y, z);
      panner.positionX.setValueAtTime(x, when);
      panner.positionY.setValueAtTime(y, when);
      panner.positionZ.setValueAtTime(z, when);
    };
  });
}

async function render(build: typeof ours, isMoving: boolean, seconds: number) {
  const context = new OfflineAudioContext(2, seconds * RATE, RATE);
  const input = new AudioBufferSourceNode(context, { buffer: bufferOf([sound]), loop: true });
  const places = await build(context, input);
  for (let step = 0; step < (isMoving ? seconds * MOVES_PER_SECOND : 1); step++) {
    for (const place of places) place(step, step / MOVES_PER_SECOND);
  }
  input.start();
  await sleep(0.03);
  const start = performance.now();
  const left = (await context.startRendering()).getChannelData(0);
  return { milliseconds: performance.now() - start, left };
}

/** Microseconds per quantum: ours still, theirs still, ours moving, theirs moving. */
export async function measure(rounds: number): Promise<{ microseconds: number[]; errorDb: number }> {
  const lanes = [false, true].flatMap((isMoving) =>
    [ours, panners].map((build) => ({ build, isMoving, turns: [] as number[] })),
  );
  const { left } = await render(ours, false, SHORT_SECONDS);
  const responses = Array.from({ length: SOURCES }, (_, index) => headResponses(...startOf(index))[0]);
  const expected = Array.from({ length: 500 }, (_, frame) =>
    responses.reduce((sum, taps) => sum + directAt(sound, taps, 9000 + frame), 0),
  );
  // Ours is rendered for longer, so that its code has been compiled and its time stands above the clock's noise.
  const stretchOf = (build: typeof ours): number => (build === ours ? 3 : 1);
  // A browser drops its HRTF set with the last panner, and the next render would pay for loading it again.
  const keptPanner = new PannerNode(new OfflineAudioContext(2, 128, RATE), { panningModel: 'HRTF' });
  const quanta = ((LONG_SECONDS - SHORT_SECONDS) * RATE) / 128;
  for (let round = 0; round < rounds; round++) {
    for (const lane of lanes) {
      const short = await render(lane.build, lane.isMoving, SHORT_SECONDS * stretchOf(lane.build));
      const long = await render(lane.build, lane.isMoving, LONG_SECONDS * stretchOf(lane.build));
      if (!(peak(long.left.subarray(-1000)) > 1e-3)) throw new Error(`${lane.build.name} is silent.`);
      lane.turns.push((1000 * (long.milliseconds - short.milliseconds)) / (quanta * stretchOf(lane.build)));
    }
  }
  keptPanner.disconnect();
  return {
    microseconds: pairedMedians(lanes.map(({ turns }) => turns)),
    errorDb: errorDb(left.subarray(9000, 9500), expected),
  };
}
