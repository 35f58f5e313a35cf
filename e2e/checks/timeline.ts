import { createConvolver, prepareImpulse } from 'worklet-convolver';
import { encodeWav } from 'worklet-convolver/impulse';
import { noise, seededRandom, unitImpulse } from '../../test/signals.js';
import { EVERY_KIND, LONGEST_TAPS, modelErrorDb, randomCalls, randomInput, randomRoom } from '../../test/stories.js';
import { modelOutput } from '../../test/timeline-model.js';
import { at, below, close, constant, equal, fails, impulseOf, RATE, render, sleep, stepRecorder } from './tools.js';

const gain = (level, taps = 1) => impulseOf(unitImpulse(0, taps, level));

/** Only a `set` is awaited, because an offline render waits for the other calls by itself. */
async function makeCalls(node, calls) {
  for (const { kind, h, when, transition, fadeFrames, bypass } of calls) {
    const seconds = when === undefined ? undefined : when / RATE;
    const options = { transition, fadeSeconds: fadeFrames / RATE };
    if (kind === 'set') await node.setImpulse(impulseOf(h), { ...options, when: seconds });
    if (kind === 'schedule') node.scheduleImpulse(impulseOf(h), seconds, options);
    if (kind === 'cancel') node.cancelScheduledImpulses(seconds);
    if (kind === 'reset') node.reset(seconds);
    if (kind === 'bypass') node.bypass = bypass;
  }
}

async function throughNode(first, x, calls, options) {
  const { y } = await render([x], x.length, { impulse: impulseOf(first), ...options }, (node, context) => {
    const callsAt = (frame) =>
      makeCalls(
        node,
        calls.filter((call) => call.at === frame),
      );
    for (const frame of new Set(calls.map((call) => call.at))) if (frame > 0) at(context, frame, () => callsAt(frame));
    return callsAt(0);
  });
  return y;
}

async function followsAnyCalls(canPause) {
  const abilities = { kinds: EVERY_KIND, hasClock: true, canPause };
  for (let seed = 100; seed < 106; seed++) {
    const [first, calls, { clean, dirty }] = [
      noise(900, seed, 0.05),
      randomCalls(seed, abilities, randomRoom),
      randomInput(seed),
    ];
    const y = await throughNode(first, dirty, calls, { dry: 0.5, historySeconds: canPause ? LONGEST_TAPS / RATE : 0 });
    below(
      modelErrorDb(y, modelOutput(first, clean, calls, { dry: 0.5, stride: 7 })),
      -120,
      `the error for seed ${seed}`,
    );
  }
}

/** The level of DC at the end of each of four tenths of a second. */
async function levels(setUp, options) {
  const { y } = await render([constant(19_200)], 19_200, { impulse: gain(1), ...options }, setUp);
  return [1, 2, 3, 4].map((tenth) => y[4800 * tenth - 1]);
}

export const checks = {
  async 'keeps every scheduled change, in whatever order they come'() {
    const schedule = async (node) => {
      for (const level of [3, 4, 2]) equal(await node.scheduleImpulse(gain(level), (level - 1) / 10), undefined);
    };
    close(await levels(schedule), [1, 2, 3, 4]);
    close(await levels(schedule, { mode: 'single-fft' }), [1, 2, 3, 4]);
  },

  async 'renders 200 changes, 50 ms apart and of both kinds, as the model does'() {
    const random = seededRandom(1);
    const [first, x] = [noise(3000, 1, 0.05), noise(10.25 * RATE, 2)];
    const calls = Array.from({ length: 200 }, (_, turn) => ({
      at: 0,
      kind: 'schedule',
      when: 2400 * (turn + 1),
      h: noise(1 + Math.floor(12_000 * random() ** 2), turn, 0.05),
      transition: random() < 0.5 ? 'ring-out' : 'crossfade',
      fadeFrames: [1440, 1440, 0, 9600][Math.floor(4 * random())],
      place: random(),
    })).sort((a, b) => a.place - b.place);
    const y = await throughNode(first, x, calls);
    below(modelErrorDb(y, modelOutput(first, x, calls, { stride: 61 })), -120, 'the error in dB');
  },

  'follows any run of calls that is made before the render': () => followsAnyCalls(false),

  async 'of two changes in one quantum, the later call stands, even if it loads first'() {
    const slow = new Blob([encodeWav({ channels: [unitImpulse(0, 100_000, 2)], sampleRate: 44_100 })]);
    const heard = await levels((node) => {
      node.scheduleImpulse(slow, 4860 / RATE);
      node.scheduleImpulse(gain(3), 4800 / RATE);
    });
    close(heard, [1, 3, 3, 3]);
  },

  async 'a cancel covers changes that are held and changes that still load, and leaves setImpulse alone'() {
    const stuck = Object.assign(new Blob(['x']), {
      arrayBuffer: () => new Promise(() => {}),
      stream: () => new ReadableStream(),
    });
    const heard = await levels(async (node) => {
      await node.scheduleImpulse(gain(9), 0);
      node.cancelScheduledImpulses();
      await node.setImpulse(gain(5), { when: 0.35 });
      await node.setImpulse(gain(4), { when: 0.3 });
      await Promise.all([node.scheduleImpulse(gain(2), 0.1), node.scheduleImpulse(gain(7), 0.2)]);
      const loading = [node.scheduleImpulse(stuck, 0.21), node.scheduleImpulse(gain(8), 0.22)];
      node.cancelScheduledImpulses(0.2);
      equal(await Promise.all(loading), [undefined, undefined]);
    });
    close(heard, [1, 2, 2, 4]);
  },

  async 'describes the change that is latest in time, and the longest tail'() {
    const dense = (taps) => impulseOf(constant(taps));
    const node = await createConvolver(new OfflineAudioContext(2, 128, RATE), { impulse: dense(500) });
    const described = () => [node.plan.stages[0].partitions, node.tailFrames];
    await node.scheduleImpulse(dense(100), 2);
    equal(described(), [1, 499]);
    await node.scheduleImpulse(dense(1000), 1);
    equal(described(), [1, 999]);
    node.cancelScheduledImpulses(1.5);
    equal(described(), [8, 999]);
    node.cancelScheduledImpulses();
    equal(described(), [4, 499]);
  },

  async 'refuses a bad change and one past the limit, and keeps the others'() {
    const heard = await levels(async (node, context) => {
      const two = await prepareImpulse(context, gain(2));
      await fails(node.scheduleImpulse(two), 'invalid-argument', /when/);
      await fails(() => node.cancelScheduledImpulses(-1), 'invalid-argument', /when/);
      await fails(node.scheduleImpulse('/missing.wav', 0.05), 'fetch-failed');
      await fails(node.scheduleImpulse(impulseOf([Number.NaN]), 0.05), 'invalid-argument', /NaN/);
      const stop = new AbortController();
      const stopped = node.scheduleImpulse(gain(9), 0.3, { signal: stop.signal });
      stop.abort();
      await fails(stopped, 'AbortError');
      const all = Array.from({ length: 4096 }, (_, turn) => node.scheduleImpulse(two, 0.2 + turn));
      await fails(node.scheduleImpulse(two, 0.1), 'too-large', /4096/);
      await all[20];
      await fails(node.scheduleImpulse(two, 0.1), 'too-large', /4096/);
      node.cancelScheduledImpulses(1);
      await node.scheduleImpulse(gain(3), 0.3);
    });
    close(heard, [1, 1, 2, 3]);
  },

  async 'settles scheduled changes when it is disposed'() {
    const node = await createConvolver(new OfflineAudioContext(2, 128, RATE));
    const loading = [1, 2, 3].map((when) => fails(node.scheduleImpulse(gain(1, 200_000), when), 'disposed'));
    node.dispose();
    node.cancelScheduledImpulses();
    await Promise.all([...loading, fails(node.scheduleImpulse(gain(1), 1), 'disposed')]);
  },
};

export const chromiumChecks = {
  'follows any run of calls during the render': () => followsAnyCalls(true),

  async 'a change whose time is past comes at once, and a cancel leaves what has started'() {
    const heard = await levels(async (node, context) => {
      await node.scheduleImpulse(gain(2, 300), 0.1);
      at(context, 9600, async () => {
        node.cancelScheduledImpulses();
        await sleep(50);
        equal(node.tailFrames, 299);
      });
      at(context, 14_464, () => node.scheduleImpulse(gain(3), 0));
    });
    close(heard, [1, 2, 2, 3]);
  },

  async 'starts crossfades on their quanta at odd sizes of quantum'() {
    for (const renderSizeHint of [96, 441]) {
      const { y, node } = await render(
        [constant(30_000)],
        30_000,
        { impulse: gain(1) },
        (node) => {
          for (let turn = 2; turn < 12; turn++) {
            node.scheduleImpulse(gain(turn, 5000), (5 * turn * renderSizeHint) / RATE, {
              transition: 'crossfade',
              fadeSeconds: 0,
            });
          }
        },
        { renderSizeHint },
      );
      const expected = y.map((_, frame) => Math.max(1, Math.min(11, Math.floor(frame / (5 * renderSizeHint)))));
      close(y.subarray(node.latencyFrames), expected.subarray(node.latencyFrames));
    }
  },

  async 'live, starts ten changes a second between ten prepared halls on their quanta, with a thousand waiting in 100 MB'() {
    const context = new AudioContext({ sampleRate: RATE });
    // Each hall's first tap names it. The noise after it is too quiet to matter, but is as much work.
    const hallOf = (level) => impulseOf(...[1, 2].map((seed) => noise(3 * RATE, seed, 1e-7).fill(level, 0, 1)));
    const halls = await Promise.all(
      Array.from({ length: 10 }, (_, index) => prepareImpulse(context, hallOf(index + 1), { normalize: 'none' })),
    );
    const node = await createConvolver(context, { impulse: halls[0], historySeconds: 3 });
    let heapBytes = 0;
    node.port.addEventListener('message', ({ data }) => {
      heapBytes = data.heapBytes ?? heapBytes;
    });
    const recorder = await stepRecorder(context);
    const source = new ConstantSourceNode(context);
    source.connect(node).connect(recorder.node);
    source.start();
    const transitionOf = (turn) => (turn % 3 ? 'crossfade' : 'ring-out');
    const schedule = (turn, when) =>
      node.scheduleImpulse(halls[turn % 10], when, { transition: transitionOf(turn), fadeSeconds: 0 });
    await Promise.all(Array.from({ length: 1000 }, (_, turn) => schedule(turn, 1000 + turn / 10)));
    below(heapBytes, 100e6, 'the bytes on the audio thread');

    const start = context.currentTime + 1.5;
    const times = Array.from({ length: 40 }, (_, turn) => start + turn / 10);
    await Promise.all(times.map((when, turn) => schedule(turn + 1, when)));
    const steps = await recorder.stepsUntil(start + 4.1);
    await context.close();
    equal(
      steps.filter(([frame]) => frame > (start - 0.1) * RATE),
      times.map((when, turn) => [128 * Math.ceil((when * RATE) / 128 - 1e-6), ((turn + 1) % 10) + 1]),
    );
  },
};
