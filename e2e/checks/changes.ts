import { createConvolver } from 'worklet-convolver';
import { planConvolution } from 'worklet-convolver/core';
import { syntheticRoom } from '../../test/acoustics.js';
import { noiseNeverDips, toneKeepsItsLevel } from '../../test/change-properties.js';
import { noise, peak, unitImpulse } from '../../test/signals.js';
import { at, below, close, constant, equal, impulseOf, RATE, render, sleep } from './tools.js';

const MODES = ['zero-latency', 'single-fft'];
const latencyOf = (taps, { mode, blockSize }) => planConvolution(taps, { mode, blockSize }).latencyFrames;
const gain = (level, taps = 1) => impulseOf(unitImpulse(0, taps, level));

/** Reports come by message, and so a little after the sound. */
async function soon(read, expected) {
  for (let tries = 0; tries < 250 && read() !== expected; tries++) await sleep(20);
  equal(read(), expected);
}

function countChanges(node) {
  let count = 0;
  node.addEventListener('impulsechange', () => count++);
  return () => count;
}

/** A player for test/change-properties.ts. Only Chromium can pause a render, or choose its quantum. */
const player =
  (canPause) =>
  async ({ mode, blockSize, historyFrames, first, changes, x, stopFrame }) => {
    const options = { impulse: impulseOf(first), mode, historySeconds: historyFrames / RATE };
    const how = ({ transition, fadeFrames }) => ({ transition, fadeSeconds: fadeFrames / RATE });
    let tailFrames = 0;
    const setUp = async (node, context) => {
      if (!canPause) {
        await Promise.all(
          changes.map((change) => node.scheduleImpulse(impulseOf(change.h), change.at / RATE, how(change))),
        );
        tailFrames = node.tailFrames;
        return;
      }
      const blockOf = (change) => change.at - (change.at % blockSize);
      for (const frame of new Set([...changes.map(blockOf), stopFrame])) {
        at(context, frame - blockSize / 2, async () => {
          for (const change of changes)
            if (blockOf(change) === frame) await node.setImpulse(impulseOf(change.h), how(change));
          tailFrames = node.tailFrames;
        });
      }
    };
    const { y, node } = await render([x], x.length, options, setUp, canPause ? { renderSizeHint: blockSize } : {});
    const { length } = changes.at(-1).h;
    await soon(() => node.tailFrames, node.latencyFrames + length - 1);
    return { y, tailFrames, lastTailFrames: node.tailFrames };
  };

async function hasProperties(canPause, seeds) {
  for (const mode of MODES) {
    for (const seed of seeds) {
      await toneKeepsItsLevel(player(canPause), latencyOf, mode, seed);
      await noiseNeverDips(
        player(canPause),
        latencyOf,
        mode,
        seed,
        syntheticRoom(0.2, 0.15).fill(0, 0, 1).copyWithin(600, 0).fill(0, 0, 600),
      );
    }
  }
}

export const checks = {
  'scheduled crossfades keep a tone and a noise at their level, in both modes': () => hasProperties(false, [0, 4, 8]),

  async 'says once of each change that it is heard, and nothing of one that is dropped or cancelled'() {
    for (const options of [{}, { mode: 'single-fft' }, { latencyFrames: 2048 }]) {
      let count = () => 0;
      await render([constant(RATE)], RATE, { impulse: gain(1), ...options }, async (node) => {
        count = countChanges(node);
        await node.setImpulse(gain(9), { when: 0.15 });
        await node.setImpulse(gain(2), { when: 0.1 });
        await Promise.all([0.2, 0.2, 0.3, 0.5].map((when) => node.scheduleImpulse(gain(3), when)));
        node.cancelScheduledImpulses(0.4);
        equal(count(), 0);
      });
      await soon(count, 3);
      await sleep(50);
      equal(count(), 3);
    }
  },

  async 'an offline render waits for a setImpulse that was not awaited'() {
    const { y } = await render([constant(256)], 256, {}, (node) => void node.setImpulse(gain(0.5, 300_000)));
    close(y, constant(256, 0.5));
  },

  async 'null goes back to no impulse, by the usual transition'() {
    for (const mode of MODES) {
      const x = noise(20_000, 1);
      const { y, node } = await render(
        [x],
        20_000,
        { impulse: impulseOf(unitImpulse(3000, 3001, 0.5)), mode },
        (node) => node.setImpulse(null, { when: 0.1 }),
      );
      equal([...y.subarray(10_000)], [...x.subarray(10_000)]);
      equal([node.plan.stages, node.latencyFrames, node.gainDb], [[], 0, 0]);
      if (mode === 'zero-latency')
        close(
          y.subarray(7000, 7800),
          x.subarray(7000, 7800).map((sample, frame) => sample + 0.5 * x[4000 + frame]),
        );
    }
    const routes = [0, 1].map((band) => ({ input: 0, output: band, channel: 0 }));
    const { outputs } = await render([constant(9600)], 9600, { impulse: gain(1), outputs: 2, routes }, (node) =>
      node.scheduleImpulse(null, 0.1),
    );
    equal(
      outputs.map((y) => peak(y.subarray(7000))),
      [0, 0],
    );
  },
};

export const chromiumChecks = {
  'crossfades during a render keep a tone and a noise at their level, at any quantum': () =>
    hasProperties(true, [0, 1, 2, 3, 5]),

  async 'tailFrames covers a tail that rings out, and is the playing impulse’s once that is over'() {
    for (const when of [undefined, 0.6]) {
      await render([constant(4 * RATE)], 4 * RATE, { impulse: impulseOf(unitImpulse(2 * RATE)) }, (node, context) => {
        at(context, RATE / 2, async () => {
          await node.setImpulse(gain(1), { when });
          equal(node.tailFrames, 2 * RATE);
        });
        at(context, 2 * RATE, () => sleep(50).then(() => equal(node.tailFrames, 2 * RATE)));
        at(context, 3 * RATE, () => soon(() => node.tailFrames, 0));
      });
    }
  },

  async 'with a latency, a change is said to be heard that much later'() {
    await render([constant(RATE)], RATE, { impulse: gain(1), latencyFrames: 12_800 }, async (node, context) => {
      const count = countChanges(node);
      await node.scheduleImpulse(gain(2), 1280 / RATE);
      at(context, 13_824, () => sleep(100).then(() => equal(count(), 0)));
      at(context, 14_208, () => soon(count, 1));
    });
  },

  async 'live, a crossfade in single-fft does not wait for its latency'() {
    const context = new AudioContext({ sampleRate: RATE });
    const hall = (seed) => impulseOf(noise(4 * RATE, seed, 1e-3), noise(4 * RATE, seed + 1, 1e-3));
    const node = await createConvolver(context, { impulse: hall(1), mode: 'single-fft' });
    const source = new OscillatorNode(context);
    source.connect(node).connect(context.destination);
    source.start();
    const count = countChanges(node);
    await sleep(200);
    await node.setImpulse(hall(3));
    await soon(count, 1);
    below(context.currentTime, node.latencyFrames / RATE);
    await context.close();
  },
};
