// Loads impulses over playing audio. Only Chromium counts underruns.

import { createConvolver } from 'worklet-convolver';
import { noise } from '../../test/signals.js';
import { bufferOf, RATE, startLoop, underruns, watchLongTasks } from './scene.js';
import { sleep } from './versions.js';

const TAPS = 10 * RATE;

/** What happened while impulses were loaded over playing audio. */
export interface Loading {
  underruns: number;
  longTasks: number;
  slowestAudibleMilliseconds: number;
}

/** Loads a different ten-second stereo impulse every two seconds. */
export async function loadWhilePlaying(player: 'ours' | 'built-in', seconds: number): Promise<Loading> {
  // The input is noise on a DC of 1, and each impulse's first tap flips the output's sign, which shows when it is heard.
  const impulses = Array.from({ length: 6 }, (_, index) =>
    bufferOf([0, 1].map((side) => noise(TAPS, 2 * index + side, 1e-5).fill(index % 2 ? -0.1 : 0.1, 0, 1))),
  );
  const context = new AudioContext({ sampleRate: RATE });
  const node =
    player === 'ours'
      ? await createConvolver(context, { normalize: 'none' })
      : new ConvolverNode(context, { disableNormalization: true });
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
    else node.buffer = impulse;
    while (!heard(turn % 2 ? -1 : 1) && performance.now() - start < 2000) await sleep(0.005);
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
    slowestAudibleMilliseconds: slowest,
  };
}
