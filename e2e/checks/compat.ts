import { prepareImpulse } from 'worklet-convolver';
import { install, WorkletConvolverNode } from 'worklet-convolver/compat';
import { convolve } from 'worklet-convolver/core';
import { direct, noise, peak, unitImpulse } from '../../test/signals.js';
import {
  at,
  below,
  bufferOf,
  close,
  constant,
  energyMeter,
  equal,
  fails,
  impulseOf,
  play,
  RATE,
  rendered,
  sleep,
} from './tools.js';

const FRAMES = 4096;
const responseOf = (count) => Array.from({ length: count }, (_, channel) => noise(700, 20 + channel));
const sum = (...parts) => parts[0].map((_, frame) => parts.reduce((total, part) => total + part[frame], 0));

/** Plays each source, a list of channels and a start frame, through a convolver. Outputs are not mixed up. */
async function renderThrough(Node, response, sources, options) {
  const context = new OfflineAudioContext(2, FRAMES, RATE);
  context.destination.channelInterpretation = 'discrete';
  const node = new Node(context, { buffer: bufferOf(context, response), ...options });
  for (const [channels, startFrame] of sources) play(context, channels, node, startFrame);
  node.connect(context.destination);
  await node.ready;
  return rendered(context);
}

/** The specification's rules, in float64. */
function specified(response, input, normalize) {
  const mixed = (side) =>
    Float64Array.from(
      input[side],
      (sample, frame) => sample + Math.SQRT1_2 * (input[2][frame] + input[4 + side][frame]),
    );
  const [left, right = left] = input.length === 6 ? [mixed(0), mixed(1)] : input;
  const rms = Math.sqrt(
    response.flatMap((taps) => [...taps]).reduce((total, tap) => total + tap * tap, 0) / (700 * response.length),
  );
  const gain = normalize ? ((0.00125 / rms) * (44100 / RATE)) / (response.length === 4 ? 2 : 1) : 1;
  const path = (x, channel) => direct(x, response[channel % response.length], FRAMES).map((sample) => gain * sample);
  if (response.length === 4) return [sum(path(left, 0), path(right, 2)), sum(path(left, 1), path(right, 3))];
  return [path(left, 0), input.length === 1 && response.length === 1 ? new Float64Array(FRAMES) : path(right, 1)];
}

async function forEachShape(inputFrames, check) {
  for (const taps of [1, 2, 4]) {
    for (const width of [1, 2, 6])
      await check(
        responseOf(taps),
        Array.from({ length: width }, (_, channel) => noise(inputFrames, channel)),
      );
  }
}

/** Counts the processors that are made and disposed while `action` runs. */
async function countingEngines(action) {
  const Native = AudioWorkletNode;
  const engines = { live: 0 };
  window.AudioWorkletNode = class extends Native {
    constructor(...args) {
      super(...args);
      engines.live++;
      const { port } = this;
      port.close = () => {
        engines.live--;
        MessagePort.prototype.close.call(port);
      };
    }
  };
  await action(engines).finally(() => Object.assign(window, { AudioWorkletNode: Native }));
}

async function whileInstalled(action, options) {
  const uninstall = install({ always: true, ...options });
  await action(uninstall).finally(uninstall);
}

export const checks = {
  'follows the specification for every shape of response and input, normalised and not': () =>
    forEachShape(2000, async (response, input) => {
      for (const normalize of [true, false]) {
        const outputs = await renderThrough(WorkletConvolverNode, response, [[input, 0]], {
          disableNormalization: !normalize,
        });
        for (const side of [0, 1]) close(outputs[side], specified(response, input, normalize)[side]);
      }
    }),

  async 'stays stereo through the tail when a stereo source gives way to a mono one'() {
    const [stereo, mono] = [[noise(1024, 1), noise(1024, 2)], noise(FRAMES, 3)];
    const input = stereo.map((channel) => Float64Array.from(mono, (sample, frame) => sample + (channel[frame] ?? 0)));
    for (const taps of [1, 2, 4]) {
      const outputs = await renderThrough(WorkletConvolverNode, responseOf(taps), [
        [stereo, 0],
        [[mono], 0],
      ]);
      for (const side of [0, 1])
        close(outputs[side].subarray(0, 1724), specified(responseOf(taps), input, true)[side].subarray(0, 1724));
    }
  },

  async 'delays a full-scale square wave by one frame to within 2^-21'() {
    for (const period of [18.6, 12.4, 9.3, 7.4]) {
      const x = constant(FRAMES).map((_, frame) => Math.tanh(5 * Math.sin((2 * Math.PI * frame) / period)));
      const [y] = await renderThrough(WorkletConvolverNode, [[0, 1]], [[[x], 0]], { disableNormalization: true });
      below(peak(y.map((sample, frame) => sample - (x[frame - 1] ?? 0))), 2 ** -21);
    }
  },

  async 'has the defaults and the exceptions of the built-in node'() {
    const context = new OfflineAudioContext(2, 128, RATE);
    const node = new WorkletConvolverNode(context);
    const {
      buffer,
      normalize,
      channelCount,
      channelCountMode,
      channelInterpretation,
      numberOfInputs,
      numberOfOutputs,
    } = node;
    equal(
      [buffer, normalize, channelCount, channelCountMode, channelInterpretation],
      [null, true, 2, 'clamped-max', 'speakers'],
    );
    equal(
      [numberOfInputs, numberOfOutputs, node instanceof AudioNode, 'gain' in node, `${node}`],
      [1, 1, true, false, '[object ConvolverNode]'],
    );
    const wrong = [
      { channelCount: 0 },
      { channelCount: 3 },
      { channelCountMode: 'max' },
      { buffer: context.createBuffer(3, 1, RATE) },
      { buffer: context.createBuffer(1, 1, 44100) },
    ];
    for (const options of wrong) {
      await fails(() => new WorkletConvolverNode(context, options), 'NotSupportedError');
      await fails(() => Object.assign(node, options), 'NotSupportedError');
    }
    for (const args of [[], [1], [context, 42], [context, { channelCountMode: 'other' }], [context, { buffer: {} }]]) {
      await fails(() => new WorkletConvolverNode(...args), 'TypeError');
    }
    await fails(() => node.disconnect(context.destination), 'InvalidAccessError');
    Object.assign(node, { channelCount: 1, channelCountMode: 'explicit', channelInterpretation: 'discrete' });
    equal(
      [node.channelCount, node.channelCountMode, node.channelInterpretation, node.buffer],
      [1, 'explicit', 'discrete', null],
    );
  },

  async 'captures the samples and normalize when the buffer is assigned, and is silent with none'() {
    const renderAfter = async (prepare) => {
      const context = new OfflineAudioContext(1, 128, RATE);
      const buffer = bufferOf(context, [[0.5]]);
      const node = new WorkletConvolverNode(context, {
        buffer: bufferOf(context, [[1], [1]]),
        disableNormalization: true,
      });
      prepare(node, buffer);
      play(context, [constant(128)], node);
      node.connect(context.destination);
      await node.ready;
      return (await rendered(context))[0];
    };
    const changedAfter = (node, buffer) => {
      Object.assign(node, { buffer, normalize: true });
      buffer.getChannelData(0).fill(9);
    };
    close(await renderAfter(changedAfter), constant(128, 0.5));
    equal(peak(await renderAfter((node) => Object.assign(node, { buffer: null }))), 0);
    const detached = (node, buffer) => {
      const bytes = buffer.getChannelData(0).buffer;
      structuredClone(bytes, { transfer: [bytes] });
      // WebKit copies an AudioBuffer's memory rather than detach it.
      node.buffer = bytes.byteLength === 0 ? buffer : null;
    };
    equal(peak(await renderAfter(detached)), 0);
  },

  'keeps its engine while unplugged, and frees it when its context ends': () =>
    countingEngines(async (engines) => {
      const context = new OfflineAudioContext(1, 128, RATE);
      const node = new WorkletConvolverNode(context, {
        buffer: bufferOf(context, [[0.5]]),
        disableNormalization: true,
      });
      const other = context.createGain();
      const liveAfter = async (action) => {
        await action();
        await new Promise((resolve) => setTimeout(resolve));
        await node.ready;
        return engines.live;
      };
      play(context, [constant(128)], node);
      equal(await liveAfter(() => [node.connect(other), node.connect(other.gain)]), 1);
      equal(await liveAfter(() => node.disconnect(other)), 1);
      equal(await liveAfter(() => node.disconnect(other.gain)), 1);
      equal(await liveAfter(() => node.connect(context.destination)), 1);
      close((await rendered(context))[0], constant(128, 0.5));
      equal(await liveAfter(() => new Promise((resolve) => setTimeout(resolve, 50))), 0);
    }),

  async 'once installed, runs code that sets a buffer and renders at once, and can be undone'() {
    const patched = () => [
      ConvolverNode,
      BaseAudioContext.prototype.createConvolver,
      OfflineAudioContext.prototype.startRendering,
    ];
    const before = patched();
    await whileInstalled(async () => {
      for (const make of [(context) => new ConvolverNode(context), (context) => context.createConvolver()]) {
        const context = new OfflineAudioContext(1, 128, RATE);
        const node = Object.assign(make(context), { normalize: false, buffer: bufferOf(context, [[0.5]]) });
        equal([node instanceof WorkletConvolverNode, node instanceof ConvolverNode], [true, true]);
        play(context, [constant(128)], node);
        node.connect(context.destination);
        close((await rendered(context))[0], constant(128, 0.5));
      }
    });
    equal(
      patched().map((value, index) => value === before[index]),
      [true, true, true],
    );
  },
};

/** Only Chromium has `gc`. The others collect when enough has been allocated. */
async function collect() {
  if (window.gc) gc();
  else
    for (let round = 0; round < 20; round++, await sleep(0))
      window.garbage = Array.from({ length: 20 }, () => new ArrayBuffer(2 ** 20));
  await sleep(20);
}

async function until(holds, what, step = () => sleep(20)) {
  for (let tries = 0; tries < 1000 && !holds(); tries++) await step();
  equal(holds(), true, `whether ${what}`);
}

/** These need a context that runs. */
/** WebKitGTK can crash if a context is closed while a worklet is rendering. */
async function stop(context) {
  await context.suspend();
  await sleep(300);
  await context.close();
}

export const liveChecks = {
  'collects forgotten nodes, and cuts no note: not a later one, nor one behind a delay': () =>
    countingEngines(async (engines) => {
      const context = new AudioContext({ sampleRate: RATE });
      await context.resume();
      const meter = await energyMeter(context);
      // Half of the sound comes at the very end of the tail.
      const [note, h] = [noise(4800, 1), new Float32Array(RATE).fill(0.5, 0, 1).fill(0.5, -1)];
      const expected = 0.5 * note.reduce((total, sample) => total + sample ** 2, 0);
      const finalised = new FinalizationRegistry(() => finalised.count++);
      finalised.count = 0;
      const forget = async (upstream, channels) => {
        const node = new WorkletConvolverNode(context, {
          buffer: bufferOf(context, channels),
          disableNormalization: true,
        });
        upstream.connect(node).connect(meter.node);
        finalised.register(node, 0);
        await node.ready;
      };
      const bus = new GainNode(context);
      await forget(bus, [h, h]);
      // Chromium and WebKit drop a forgotten DelayNode with its sound, whatever comes after it.
      const delays = [];
      const playBehind = async (delayTime, channels) => {
        const upstream = delayTime > 0 ? new DelayNode(context, { maxDelayTime: 4, delayTime }) : new GainNode(context);
        if (delayTime > 0 && !navigator.userAgent.includes('Firefox')) delays.push(upstream);
        await forget(upstream, channels);
        play(context, [note], upstream);
      };
      await playBehind(2, [h, h]);
      await playBehind(0, [h]);
      for (const end = context.currentTime + 3.3; context.currentTime < end; ) await collect();
      delays.length = 0;
      below(
        Math.abs(10 * Math.log10((await meter.takeAfter(0.3)) / (2 * expected))),
        0.3,
        'two notes with their tails',
      );
      // Only the meter stays.
      for (let tries = 0; tries < 600 && (finalised.count < 2 || engines.live > 1); tries++) await collect();
      below(engines.live, 1.5, `the processors after ${finalised.count} nodes were finalised`);
      play(context, [note], bus);
      below(Math.abs(10 * Math.log10((await meter.takeAfter(1.5)) / expected)), 0.3, 'the later note');
      await stop(context);
    }),

  'a node that has rested gets its engine back, and its sound is the same throughout': () =>
    countingEngines(async (engines) => {
      const context = new AudioContext({ sampleRate: RATE });
      await context.resume();
      const h = unitImpulse(0, RATE / 2, 0.5);
      const node = new WorkletConvolverNode(context, { buffer: bufferOf(context, [h, h]), disableNormalization: true });
      const meter = await energyMeter(context);
      node.connect(meter.node);
      await node.ready;
      await until(() => engines.live === 1, 'the engine rests');
      // WebKitGTK's own node is wrong at the Nyquist frequency, so this is a tone.
      const note = constant(2 * RATE).map((_, frame) => Math.sin(frame / 9));
      play(context, [note], node);
      await until(() => engines.live === 2, 'the engine is back');
      const expected = 0.25 * note.reduce((total, sample) => total + sample ** 2, 0);
      below(Math.abs(10 * Math.log10((await meter.takeAfter(2.5)) / expected)), 0.1, 'the error in dB');
      await stop(context);
    }),

  async 'with a mono response, a tail stays on its side through the hand-over, and a later mono source is mono'() {
    const context = new AudioContext({ sampleRate: RATE });
    await context.resume();
    // One at a time, because WebKitGTK can deadlock if a running context adds its first modules side by side.
    const [left, right, panned] = [await energyMeter(context), await energyMeter(context), await energyMeter(context)];
    // WebKit's own node leaves later taps to a background thread, and loses them on a busy machine.
    const h = unitImpulse(RATE / 5);
    const node = new WorkletConvolverNode(context, { buffer: bufferOf(context, [h]), disableNormalization: true });
    const sides = node.connect(new ChannelSplitterNode(context));
    for (const [side, meter] of [left, right].entries()) sides.connect(meter.node, side);
    node.connect(new StereoPannerNode(context, { pan: -1 })).connect(panned.node);
    const note = noise(960, 1);
    const energy = note.reduce((total, sample) => total + sample ** 2, 0);
    const expectShare = async (meter, seconds, share, what) =>
      below(Math.abs((await meter.takeAfter(seconds)) / energy - share), 0.25, what);
    // A source that never ends, so that the node is not simply silent in between.
    const hum = new OscillatorNode(context);
    hum.connect(new GainNode(context, { gain: 1e-4 })).connect(node);
    hum.start();
    for (const _ of ['before the engine is ready', 'through the engine']) {
      play(context, [constant(960, 0), note], node);
      await expectShare(left, 1, 0, 'the left of a note on the right');
      await expectShare(right, 0, 1, 'its right');
      // Panned hard, a stereo note has four times the energy. The node goes back to mono later if its polls are late.
      let share = 4;
      for (let tries = 0; tries < 5 && share > 3; tries++) {
        await panned.takeAfter(0.5);
        play(context, [note], node);
        share = (await panned.takeAfter(0.6)) / energy;
      }
      below(Math.abs(share - 1), 0.25, 'a mono note, panned hard');
      for (const meter of [left, right]) await meter.takeAfter(0);
    }
    await stop(context);
  },

  "once installed, leaves short responses and offline renders to the browser's node": () =>
    countingEngines((engines) =>
      whileInstalled(
        async () => {
          const [live, offline] = [new AudioContext({ sampleRate: RATE }), new OfflineAudioContext(1, 128, RATE)];
          const make = async (Node, context, taps) => {
            const before = engines.live;
            const node = new Node(context, {
              buffer: bufferOf(context, [constant(taps, 0.5)]),
              disableNormalization: true,
            });
            nodes.push(node);
            await node.ready;
            return engines.live - before;
          };
          const nodes = [];
          class Own extends ConvolverNode {}
          equal([await make(ConvolverNode, offline, RATE), await make(Own, live, RATE - 1)], [0, 0]);
          equal([await make(ConvolverNode, live, RATE), await make(WorkletConvolverNode, live, 128)], [1, 1]);
          play(offline, [[1]], nodes[0]);
          nodes[0].connect(offline.destination);
          // WebKitGTK's own node is wrong at the Nyquist frequency, which cancels in two neighbouring frames.
          const [output] = await rendered(offline);
          close([output[64] + output[65]], [1], -80);
          await live.close();
        },
        { always: false },
      ),
    ),
};

/** These lean on Chromium's own convolver, or on a suspended render. */
export const chromiumChecks = {
  // The input lasts to the end, because Chromium drops the right side of a mono response's tail.
  "agrees with Chromium's own node": () =>
    forEachShape(FRAMES, async (response, input) => {
      const [ours, builtIn] = await Promise.all(
        [WorkletConvolverNode, ConvolverNode].map((Node) =>
          renderThrough(Node, response, [[input, 0]], { disableNormalization: true }),
        ),
      );
      for (const side of [0, 1]) close(ours[side], builtIn[side], -110);
    }),

  'agrees with the specification and with Chromium when a stereo source joins a mono one midway': () =>
    whileInstalled(async (uninstall) => {
      const [mono, stereo] = [noise(FRAMES, 1), [noise(2048, 2), noise(2048, 3)]];
      const input = stereo.map((channel) =>
        Float64Array.from(mono, (sample, frame) => sample + (channel[frame - 2048] ?? 0)),
      );
      const renderJoined = (response) => {
        const context = new OfflineAudioContext(2, FRAMES, RATE);
        const node = new ConvolverNode(context, { buffer: bufferOf(context, response), disableNormalization: true });
        play(context, [mono], node);
        node.connect(context.destination);
        at(context, 2048, () => play(context, stereo, node, 2048));
        return rendered(context);
      };
      const ours = await Promise.all([1, 2, 4].map((taps) => renderJoined(responseOf(taps))));
      uninstall();
      for (const [index, taps] of [1, 2, 4].entries()) {
        const builtIn = await renderJoined(responseOf(taps));
        for (const side of [0, 1]) {
          close(ours[index][side], specified(responseOf(taps), input, false)[side]);
          // With a mono response, Chromium's right side lacks the tail of the mono past.
          const from = taps === 1 ? 2048 + 700 : 0;
          close(ours[index][side].subarray(from), builtIn[side].subarray(from), -110);
        }
      }
    }),

  'collects forgotten nodes that are in a cycle, or held only by what they lead to': () =>
    whileInstalled(
      async () => {
        const context = new AudioContext({ sampleRate: RATE });
        await context.resume();
        const h = noise(RATE, 1, 1e-3);
        const forget = async (Node, channels, hold) => {
          const node = new Node(context, { buffer: bufferOf(context, channels), disableNormalization: true });
          const after = node.connect(new DelayNode(context, { delayTime: 0.05 }));
          after.connect(context.destination);
          hold(after, node);
          await node.ready;
          play(context, [noise(4800, 1, 1e-3)], node);
          return new WeakRef(node);
        };
        const holds = [
          (after, node) => after.connect(node),
          (after, node) => Object.assign(after, { node }),
          (after, node) => after.connect(node) && setTimeout(() => after.disconnect(context.destination), 500),
        ];
        const nodes = await Promise.all(
          holds.flatMap((hold) => [forget(ConvolverNode, [h, h], hold), forget(WorkletConvolverNode, [h], hold)]),
        );
        await until(
          () => nodes.every((node) => !node.deref()),
          'all are collected',
          () => sleep(10).then(collect),
        );
        await context.close();
      },
      { always: false },
    ),

  'lets a forgotten prepared impulse go': () =>
    countingEngines(async (engines) => {
      const context = new AudioContext({ sampleRate: RATE });
      await (async () => void (await prepareImpulse(context, impulseOf(noise(9000, 1)))))();
      equal(engines.live, 1);
      for (let tries = 0; tries < 200 && engines.live > 0; tries++) await collect();
      equal(engines.live, 0);
      await context.close();
    }),

  'once installed, plays a note from the task that sets the buffer, through a cabinet or a hall': () =>
    whileInstalled(async () => {
      const context = new AudioContext({ sampleRate: RATE });
      await context.resume();
      for (const taps of [500, 24_000]) {
        const [note, h] = [noise(4800, 1), noise(taps, 2, 0.01)];
        const meter = await energyMeter(context);
        const node = new ConvolverNode(context, { buffer: bufferOf(context, [h, h]), disableNormalization: true });
        node.connect(meter.node);
        play(context, [note], node);
        await node.ready;
        const expected = convolve(note, h).reduce((total, sample) => total + sample ** 2, 0);
        below(Math.abs(10 * Math.log10((await meter.takeAfter(0.8)) / expected)), 1);
      }
      await context.close();
    }),

  'once installed, makes resume wait for a new buffer': () =>
    whileInstalled(async () => {
      const context = new OfflineAudioContext(1, 512, RATE);
      const node = new ConvolverNode(context, { buffer: bufferOf(context, [[1]]), disableNormalization: true });
      play(context, [constant(512)], node);
      node.connect(context.destination);
      at(context, 256, () => Object.assign(node, { buffer: bufferOf(context, [[0.5]]) }));
      close((await rendered(context))[0], constant(512).fill(0.5, 256));
    }),

  "once installed, falls back to the browser's node if the processor cannot load": () =>
    whileInstalled(
      async () => {
        const context = new OfflineAudioContext(1, 128, RATE);
        const node = new ConvolverNode(context, { buffer: bufferOf(context, [[0.5]]), disableNormalization: true });
        play(context, [constant(128)], node);
        node.connect(context.destination);
        await fails(node.ready, 'processor-failed');
        close((await rendered(context))[0], constant(128, 0.5));
      },
      { processorUrl: '/gone.js' },
    ),
};
