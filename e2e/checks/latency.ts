import { createConvolver, prepareImpulse } from 'worklet-convolver';
import { direct, noise, unitImpulse } from '../../test/signals.js';
import { below, close, constant, equal, fails, impulseOf, RATE, render } from './tools.js';

const FRAMES = 24_000;
const X = noise(6000, 1);
const H = noise(9000, 2, 0.02);
const late = (taps, frames) => [...new Float64Array(frames), ...direct(X, taps, FRAMES - frames)];

export const checks = {
  async 'wet, dry, bypass and no impulse are all late by latencyFrames'() {
    for (const latencyFrames of [100, 2048]) {
      const options = { latencyFrames, impulse: impulseOf(H) };
      const runs = [
        [H, await render([X], FRAMES, options)],
        [[1], await render([X], FRAMES, { ...options, wet: 0, dry: 1 })],
        [[1], await render([X], FRAMES, options, (node) => Object.assign(node, { bypass: true }))],
        [[1], await render([X], FRAMES, { latencyFrames })],
      ];
      for (const [taps, { y, node }] of runs) {
        equal([node.latencyFrames, node.plan.latencyFrames], [latencyFrames, latencyFrames]);
        close(y, late(taps, latencyFrames));
      }
    }
  },

  async 'a change to an impulse of another rate leaves the dry signal where it is'() {
    const { y, node } = await render(
      [X],
      FRAMES,
      { latencyFrames: 512, impulse: impulseOf([1]), wet: 0, dry: 1 },
      (node) => node.scheduleImpulse({ channels: [unitImpulse(0, 100)], sampleRate: 44_100 }, 0.02),
    );
    equal([node.latencyFrames, node.leadInFrames], [512, 0]);
    close(y, late([1], 512));
  },

  async 'a change is heard latencyFrames after its time'() {
    for (const transition of ['ring-out', 'crossfade']) {
      const { y } = await render([constant(FRAMES)], FRAMES, { latencyFrames: 3000, impulse: impulseOf([1]) }, (node) =>
        node.scheduleImpulse(impulseOf([2]), 6400 / RATE, { transition, fadeSeconds: 1000 / RATE }),
      );
      close(
        [2999, 3000, 9400, 9900, 10_400].map((frame) => y[frame]),
        [0, 1, 1, 1.5, 2],
      );
    }
  },

  async 'a prepared impulse plays in nodes of its latency or more, and another refuses it'() {
    for (const latencyFrames of [1024, 5000]) {
      const { y } = await render([X], FRAMES, { latencyFrames }, async (node, context) => {
        const impulse = await prepareImpulse(context, impulseOf(H), { latencyFrames: 1024 });
        await fails(
          createConvolver(context, { impulse, latencyFrames: 1023 }),
          'invalid-argument',
          /prepared for.* 1024/,
        );
        await node.setImpulse(impulse);
      });
      close(y, late(H, latencyFrames));
    }
  },

  async 'single-fft takes no latencyFrames'() {
    const context = new OfflineAudioContext(1, 128, RATE);
    await fails(
      createConvolver(context, { mode: 'single-fft', latencyFrames: 1 }),
      'invalid-argument',
      /latencyFrames/,
    );
  },
};

export const chromiumChecks = {
  async 'a longer quantum gives longer partitions, and changes work in it'() {
    const options = { impulse: impulseOf([1]), latencyFrames: 700 };
    const change = (node) => node.scheduleImpulse(impulseOf(H), 1024 / RATE, { transition: 'crossfade' });
    const { y, node } = await render([X], FRAMES, options, change, { renderSizeHint: 1024 });
    below(1023, node.plan.stages[0].hop, 'less than the first hop');
    close(y.subarray(4000), late(H, 700).slice(4000));
  },
};
