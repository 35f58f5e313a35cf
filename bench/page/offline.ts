import { noise } from '../../test/signals.js';
import type { Entry } from './contenders.js';
import { CONTENDERS, type Contender } from './contenders.js';
import { type Errors, lateErrors, makeScene, RATE, type Scene, type Shape, startLoop, WET } from './scene.js';
import { pairedMedians } from './versions.js';

/** One contender's figures for one scene. */
export interface Result extends Errors {
  quantumMicroseconds: number;
}

/** Every contender is timed for about this long. A longer turn would be more likely to meet a slow spell of the machine. */
const TURN_MILLISECONDS = 80;

async function render(name: Contender, scene: Scene, frames: number) {
  const context = new OfflineAudioContext(2, frames, RATE);
  const entry: Entry = await CONTENDERS[name](context, scene);
  const source = startLoop(context, scene.inputs);
  for (const input of entry.inputs) source.connect(input);
  for (const output of entry.outputs) output.connect(context.destination);
  const start = performance.now();
  const buffer = await context.startRendering();
  return {
    milliseconds: performance.now() - start,
    buffer,
    mix: entry.mix ?? WET,
  };
}

/** A whole number of these is timed, because our schedule repeats after them. */
const PERIOD_FRAMES = 2 ** 16;

/** A first render, whose output is checked and whose time sets the length of the contender's turns. */
async function tryOut(name: Contender, scene: Scene) {
  // Our engine does less until it has heard one impulse length of input. The others cost the same from the start.
  const lead = ['built-in', 'Elementary'].includes(name) ? RATE : RATE + scene.taps;
  const { milliseconds, buffer, mix } = await render(name, scene, lead + 3 * RATE);
  const outputs = [0, 1].map((side) => buffer.getChannelData(side));
  const frames = Math.max(lead, (buffer.length * TURN_MILLISECONDS) / milliseconds);
  return { lead, timed: Math.ceil(frames / PERIOD_FRAMES) * PERIOD_FRAMES, errors: lateErrors(scene, outputs, mix) };
}

/** A contender in a scene. */
export interface Entrant {
  name: Contender;
  shape: Shape;
  taps: number;
}

/** Renders each entrant in turn, a short way and a long way. The difference is steady running, with no start-up. */
export async function measure(entrants: Entrant[], rounds: number): Promise<Result[]> {
  const lanes = [];
  for (const { name, shape, taps } of entrants) {
    const scene = makeScene(shape, taps);
    lanes.push({
      name,
      scene,
      ...(await tryOut(name, scene)),
      turns: [] as number[],
    });
  }
  for (let round = 0; round < rounds; round++) {
    // One contender's garbage slows the next, so the order is shuffled.
    const keys = noise(lanes.length, round + 1);
    const shuffled = [...lanes.keys()].sort((a, b) => keys[a] - keys[b]);
    for (const index of shuffled) {
      const lane = lanes[index];
      const short = await render(lane.name, lane.scene, lane.lead);
      const long = await render(lane.name, lane.scene, lane.lead + lane.timed);
      lane.turns.push((1000 * (long.milliseconds - short.milliseconds)) / (lane.timed / 128));
    }
  }
  const times = pairedMedians(lanes.map(({ turns }) => turns));
  return lanes.map(({ errors }, index) => ({ quantumMicroseconds: times[index], ...errors }));
}
