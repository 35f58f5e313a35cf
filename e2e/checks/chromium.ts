// Checks that need a live context, a suspended render or a chosen quantum, which only Chromium has with no sound card.
import { createConvolver, prepareImpulse } from 'worklet-convolver';
import { frequencyResponse } from 'worklet-convolver/impulse';
import { measureImpulse } from 'worklet-convolver/measure';
import { direct, largestStep, noise, peak, sampledErrorDb, unitImpulse } from '../../test/signals.js';
import {
  at,
  below,
  close,
  constant,
  energyMeter,
  equal,
  fails,
  impulseOf,
  play,
  RATE,
  render,
  rendered,
  sleep,
} from './tools.js';

/** Keeps up with the size of the worklet's memory, which the processor gives in its replies. */
function watchHeap(node, heap = { bytes: 0 }) {
  node.port.addEventListener('message', ({ data }) => {
    heap.bytes = data.heapBytes ?? heap.bytes;
  });
  return heap;
}

/** Plays DC through a live node. `reaches` waits until the output stands at a level. */
async function liveDirectCurrent(options) {
  const context = new AudioContext({ sampleRate: RATE });
  const node = await createConvolver(context, options);
  const source = new ConstantSourceNode(context);
  const meter = new AnalyserNode(context);
  source.connect(node).connect(meter).connect(context.destination);
  source.start();
  const samples = new Float32Array(2048);
  const reaches = async (level) => {
    for (let tries = 0; tries < 1000; tries++, await sleep(20)) {
      meter.getFloatTimeDomainData(samples);
      if (samples.every((sample) => Math.abs(sample - level) < 1e-5)) return;
    }
    throw new Error(`The output stands at ${samples[0]}, not ${level}`);
  };
  return { context, node, reaches };
}

export const checks = {
  async 'takes any quantum from its context'() {
    const [x, h] = [noise(9000, 1), noise(5000, 2)];
    for (const [renderSizeHint, latencyFrames] of [
      [64, 0],
      [96, 0],
      [256, 0],
      [300, 124],
      [441, 127],
    ]) {
      const { y, node } = await render(
        [x],
        15_000,
        { impulse: impulseOf(h) },
        (node) => node.dry.setValueAtTime(1, 0),
        { renderSizeHint },
      );
      equal([node.context.renderQuantumSize, node.latencyFrames], [renderSizeHint, latencyFrames]);
      below(
        sampledErrorDb(
          y,
          [
            { x, h },
            { x, h: [1] },
          ],
          latencyFrames,
        ),
        -120,
      );
    }
  },

  async 'works in a context that does not know its quantum yet, whatever that turns out to be'() {
    const [x, h] = [noise(9000, 1), noise(5000, 2)];
    for (const [renderSizeHint, latencyFrames] of [
      [128, 0],
      [256, 0],
      [480, 128],
    ]) {
      const context = new OfflineAudioContext({
        numberOfChannels: 1,
        length: 15_000,
        sampleRate: RATE,
        renderSizeHint,
      });
      Object.defineProperty(context, 'renderQuantumSize', { value: 0, configurable: true });
      const node = await createConvolver(context, {
        impulse: impulseOf(h),
        normalize: 'none',
        inputs: 1,
        outputs: 1,
        dry: 1,
      });
      delete context.renderQuantumSize;
      play(context, [x], node);
      node.connect(context.destination);
      equal(node.latencyFrames, latencyFrames);
      below(
        sampledErrorDb(
          (await rendered(context))[0],
          [
            { x, h },
            { x, h: [1] },
          ],
          latencyFrames,
        ),
        -120,
      );
    }
  },

  async 'measures a filter live, at its true gain and delay'() {
    const context = new AudioContext({ sampleRate: RATE });
    const output = new DelayNode(context, { delayTime: 1024 / RATE, channelCount: 2, channelCountMode: 'explicit' });
    const input = output.connect(new BiquadFilterNode(context, { type: 'peaking', frequency: 1000, gain: 6 }));
    const measured = await measureImpulse(context, { input, output, seconds: 1, tailSeconds: 0.2 });
    const [, { magnitudeDb }] = frequencyResponse(measured, [60, 1000, 15_000]);
    below(peak(magnitudeDb.map((gain, point) => gain - [0.02, 6, 0.01][point])), 0.2);
    equal(measured.delayFrames + measured.channels[0].indexOf(peak(measured.channels[0])), 1024);
    await fails(
      measureImpulse(context, { input: new GainNode(context), output, seconds: 0.5, tailSeconds: 0 }),
      'invalid-argument',
      /silent/,
    );
    await Promise.all([
      fails(measureImpulse(context, { input, output }), 'disposed'),
      sleep(100).then(() => context.close()),
    ]);
  },

  async 'fades the sweep out when a measurement is aborted, and leaves the graph as it was'() {
    const context = new AudioContext({ sampleRate: RATE });
    const [loop, meter] = [new GainNode(context), await energyMeter(context)];
    loop.connect(meter.node);
    const stop = new AbortController();
    const onProgress = (fraction) => fraction > 0.1 && stop.abort();
    await fails(measureImpulse(context, { input: loop, output: loop, signal: stop.signal, onProgress }), 'AbortError');
    equal([(await meter.takeAfter(0.1)) > 1, await meter.takeAfter(0.2)], [true, 0]);
    play(context, [constant(100)], loop);
    below(Math.abs((await meter.takeAfter(0.2)) - 100), 1);
    await context.close();
  },

  async 'a failure in a suspended render fails its check'() {
    const failing = (_, context) => at(context, 128, () => Promise.reject(new RangeError('Lost')));
    await fails(render([constant(256)], 256, {}, failing), 'RangeError', /Lost/);
  },

  async 'crossfades at once in a suspended render'() {
    const [x, before, after] = [noise(8192, 1), noise(100, 2), noise(1000, 3)];
    const { y } = await render([x], 8192, { impulse: impulseOf(before), historySeconds: 0.03 }, (node, context) =>
      at(context, 2048, () => node.setImpulse(impulseOf(after), { transition: 'crossfade', fadeSeconds: 0.01 })),
    );
    const [from, to] = [direct(x, before), direct(x, after)];
    close(
      y,
      Array.from(
        y,
        (_, frame) => from[frame] + (to[frame] - from[frame]) * Math.max(0, Math.min(1, (frame - 2048) / 480)),
      ),
    );
  },

  async 'ramps into and out of bypass, and resets now'() {
    const { y } = await render(
      [constant(8192)],
      8192,
      { impulse: impulseOf(unitImpulse(300, 301, -1)) },
      (node, context) => {
        at(context, 1024, () => Object.assign(node, { bypass: true }));
        at(context, 3072, () => Object.assign(node, { bypass: false }));
        at(context, 6144, () => node.reset());
      },
    );
    close([y[1000], y[3000], y[6143], y[6144 + 64], y[6144 + 200], y[8000]], [-1, 1, -1, -0.5, 0, -1]);
    below(largestStep(y.subarray(400)), 1.01 / 128);
  },

  async 'the tail rings through a disconnection, and does not come back on reconnecting'() {
    const { y } = await render(
      [unitImpulse(0, 8192)],
      8192,
      { impulse: impulseOf(unitImpulse(1000)) },
      (node, context, source) => {
        at(context, 128, () => source.disconnect());
        at(context, 4096, () => source.connect(node));
      },
    );
    close(y, unitImpulse(1000, 8192));
    equal(peak(y.subarray(1280)), 0);
  },

  async '200 changes in a second, live, all settle in bounded memory'() {
    const { context, node, reaches } = await liveDirectCurrent({ impulse: impulseOf([1]) });
    const heap = watchHeap(node);
    const changes = [];
    for (let turn = 0; turn < 199; turn++, await sleep(5))
      changes.push(node.setImpulse(impulseOf(unitImpulse(0, 20_000, turn / 200))));
    const { bytes } = node.plan;
    equal(await node.setImpulse(impulseOf([0.25])), 'applied');
    await Promise.all(changes);
    await reaches(0.25);
    // Five may sound, two wait and one arrive. Gaps between them may take as much again, and the memory grows by 4 MiB.
    below(heap.bytes, 16 * bytes + 2 ** 22);
    await context.close();
  },

  async 'follows a four-second impulse that is set 60 times a second, before the changes stop'() {
    const { context, node, reaches } = await liveDirectCurrent({ impulse: impulseOf([1]) });
    await reaches(1);
    const results = [];
    const dragging = setInterval(() => {
      results.push(node.setImpulse(impulseOf(unitImpulse(0, 4 * RATE, 0.5)), { transition: 'crossfade' }));
    }, 1000 / 60);
    await reaches(0.5).finally(() => clearInterval(dragging));
    equal((await Promise.all(results)).at(-1), 'applied');
    await context.close();
  },

  async 'holds a prepared impulse once, and switches to it with no transfer'() {
    const context = new OfflineAudioContext(1, 128, RATE);
    const hall = await prepareImpulse(context, impulseOf(noise(4 * RATE, 1), noise(4 * RATE, 2)));
    const heap = { bytes: 0 };
    let transfers = 0;
    let ownBytes = 0;
    for (let count = 0; count < 20; count++) {
      const node = await createConvolver(context);
      watchHeap(node, heap);
      node.port.addEventListener('message', ({ data }) => {
        if (data.floats) transfers++;
      });
      await node.setImpulse(hall);
      ownBytes += node.plan.bytes - hall.bytes;
    }
    equal(transfers, 0);
    below(heap.bytes, ownBytes + 5 * hall.bytes);
  },

  async 'loads ten seconds of stereo while playing, with every timer stopped as in a background tab'() {
    const { context, node, reaches } = await liveDirectCurrent({ impulse: impulseOf([1]) });
    await reaches(1);
    const timers = { setTimeout, setInterval, requestAnimationFrame, requestIdleCallback };
    for (const name of Object.keys(timers)) window[name] = () => 0;
    const h = unitImpulse(2000, 441_000, 0.5);
    await node.setImpulse({ channels: [h, h], sampleRate: 44100 }).finally(() => Object.assign(window, timers));
    await reaches(0.5);
    await context.close();
  },

  async 'loads in a suspended live context, and settles a load when the context closes'() {
    const { context, node, reaches } = await liveDirectCurrent({});
    await context.suspend();
    equal(await node.setImpulse(impulseOf([0.5])), 'applied');
    await context.resume();
    await reaches(0.5);
    await Promise.all([fails(node.setImpulse(impulseOf(noise(4_000_000, 1))), 'disposed'), context.close()]);
  },

  async 'settles a load when the processor fails'() {
    const context = new OfflineAudioContext(1, 1280, RATE);
    // A script of the page's own breaks the scope, so the processor's constructor throws.
    await context.audioWorklet.addModule(
      URL.createObjectURL(new Blob(['Float32Array = undefined;'], { type: 'text/javascript' })),
    );
    await fails(createConvolver(context, { impulse: impulseOf([1]) }), 'processor-failed');
  },

  async 'leaves the heap after 1,000 rounds of create, load and dispose where it was after ten @soak'() {
    const context = new OfflineAudioContext(2, 128, RATE);
    // A node that stays keeps the one memory in use throughout.
    await createConvolver(context);
    const heap = { bytes: 0 };
    let afterTen = 0;
    for (let round = 0; round < 1000; round++) {
      const node = await createConvolver(context);
      watchHeap(node, heap);
      await node.setImpulse(impulseOf(noise(1000 + 500 * (round % 5), round)));
      equal(node.backend, 'simd');
      node.dispose();
      if (round === 9) afterTen = heap.bytes;
    }
    equal([heap.bytes > 0, heap.bytes], [true, afterTen]);
  },

  async 'fails only the load that runs out of memory'() {
    const { y } = await render([constant(256)], 256, { impulse: impulseOf([0.5]) }, async (node, context) => {
      const limit = 'WebAssembly.Memory.prototype.grow = () => { throw new RangeError("Out of memory"); };';
      await context.audioWorklet.addModule(URL.createObjectURL(new Blob([limit], { type: 'text/javascript' })));
      await fails(node.setImpulse(impulseOf(noise(1_000_000, 1))), 'too-large', /no room/);
    });
    close(y, constant(256, 0.5));
  },

  async 'takes an impulse of 2^23 frames'() {
    const h = unitImpulse(2 ** 23 - 1, 2 ** 23, 0.5).fill(1, 0, 1);
    close((await render([unitImpulse(0)], 2 ** 23, { impulse: { channels: [h], sampleRate: RATE } })).y, h);
  },
};
