// Live measurements. Only Chromium counts underruns.

import { createConvolver, prepareImpulse } from 'worklet-convolver';
import { noise } from '../../test/signals.js';
import { bufferOf, makeScene, RATE, startLoop, underruns, watchLongTasks } from './scene.js';
import { sleep } from './versions.js';

export type Player = 'ours' | 'prepared' | 'built-in';

const TAPS = 10 * RATE;
/** Stops at the first underrun. The count is brought up to date once a second. */
async function playsCleanly(context: AudioContext, seconds: number): Promise<boolean> {
  await sleep(2.5);
  const before = underruns(context);
  for (let waited = 0; waited <= seconds && underruns(context) === before; waited += 0.5) await sleep(0.5);
  return underruns(context) === before;
}

/** Starts with `most` ten-second stereo reverbs, and takes some away after two failed tries, until the rest play cleanly. */
export async function countReverbs(player: Player, most: number, seconds: number): Promise<number> {
  const { inputs, channels } = makeScene('stereo', TAPS);
  const impulse = bufferOf(channels);
  const context = new AudioContext({ sampleRate: RATE });
  await context.suspend();
  const source = startLoop(context, inputs);
  const prepared = player === 'prepared' ? await prepareImpulse(context, impulse, { normalize: 'none' }) : undefined;
  const removers: (() => void)[] = [];
  for (let count = 0; count < most; count++) {
    const node =
      player !== 'built-in'
        ? await createConvolver(context, { impulse: prepared ?? impulse, normalize: 'none' })
        : new ConvolverNode(context, { buffer: impulse, disableNormalization: true });
    source.connect(node).connect(context.destination);
    removers.push(() => {
      source.disconnect(node);
      if ('dispose' in node) node.dispose();
      else Object.assign(node, { buffer: null }).disconnect();
    });
  }
  await context.resume();
  // Ours reaches its full cost once it has heard a whole impulse length.
  while (context.currentTime < (player === 'built-in' ? 0 : TAPS / RATE)) await sleep(0.5);
  while (removers.length > 0 && !(await playsCleanly(context, seconds)) && !(await playsCleanly(context, seconds))) {
    for (const remove of removers.splice(Math.floor(0.88 * removers.length))) remove();
  }
  await context.close();
  return removers.length;
}

/** What happened while impulses were loaded over playing audio. */
export interface Loading {
  underruns: number;
  longTasks: number;
  longestTaskMilliseconds: number;
  slowestAudibleMilliseconds: number;
}

/** Loads a different ten-second stereo impulse every two seconds. With no player, the graph just plays. */
export async function loadWhilePlaying(player: Player | null, seconds: number): Promise<Loading> {
  // The input is noise on a DC of 1, and each impulse's first tap flips the output's sign, which shows when it is heard.
  const impulses = Array.from({ length: 6 }, (_, index) =>
    bufferOf([0, 1].map((side) => noise(TAPS, 2 * index + side, 1e-5).fill(index % 2 ? -0.1 : 0.1, 0, 1))),
  );
  const context = new AudioContext({ sampleRate: RATE });
  const node =
    player === 'ours'
      ? await createConvolver(context, { normalize: 'none' })
      : player
        ? new ConvolverNode(context, { disableNormalization: true })
        : new GainNode(context);
  const meter = new AnalyserNode(context, { fftSize: 32 });
  startLoop(
    context,
    [0, 1].map((side) => noise(RATE, side, 0.1).map((sample) => 1 + sample)),
  )
    .connect(node)
    .connect(meter)
    .connect(context.destination);
  const samples = new Float32Array(32);
  const heard = (sign: number): boolean => {
    meter.getFloatTimeDomainData(samples);
    return sign * samples[31] > 0.05;
  };
  await sleep(3);

  const before = underruns(context);
  const longTasks = watchLongTasks();
  let slowest = 0;
  for (let turn = 1; turn <= seconds / 2; turn++) {
    const start = performance.now();
    const impulse = impulses[turn % impulses.length];
    if ('setImpulse' in node) void node.setImpulse(impulse);
    else if ('buffer' in node) node.buffer = impulse;
    while (player && !heard(turn % 2 ? -1 : 1) && performance.now() - start < 2000) await sleep(0.005);
    slowest = Math.max(slowest, performance.now() - start);
    await sleep(2 - (performance.now() - start) / 1000);
  }
  await sleep(1.5);
  const tasks = longTasks();
  const count = underruns(context) - before;
  await context.close();
  return {
    underruns: count,
    longTasks: tasks.length,
    longestTaskMilliseconds: Math.max(0, ...tasks),
    slowestAudibleMilliseconds: slowest,
  };
}
