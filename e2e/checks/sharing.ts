// Nodes that play the same impulse share one copy of its spectra, and never hear of each other.
import { createConvolver, prepareImpulse } from 'worklet-convolver';
import { encodeWav } from 'worklet-convolver/impulse';
import { direct, noise } from '../../test/signals.js';
import { bufferOf, close, equal, fails, impulseOf, play, RATE, rendered, sleep } from './tools.js';

const FRAMES = 4096;
const MONO = { inputs: 1, outputs: 1, normalize: 'none' };
const urlOf = (taps) => URL.createObjectURL(new Blob([encodeWav(impulseOf(taps))]));

/** A context with a channel for each node, and a count of the spectra that are sent to its audio thread. */
function stage(count) {
  const context = new OfflineAudioContext(count, FRAMES, RATE);
  const sent = { copies: 0 };
  const { postMessage } = MessagePort.prototype;
  MessagePort.prototype.postMessage = function (message, ...rest) {
    if (message?.type === 'fill' && message.at === 0) sent.copies++;
    postMessage.call(this, message, ...rest);
  };
  const make = (impulse, options = {}) => createConvolver(context, { ...MONO, impulse, ...options });
  /** Each node gets a noise of its own, and must give that through its taps. */
  const expectToPlay = async (nodes, tapsOf) => {
    const merger = new ChannelMergerNode(context, { numberOfInputs: count });
    merger.connect(context.destination);
    for (const [index, node] of nodes.entries()) {
      play(context, [noise(500, index + 1)], node);
      node.connect(merger, 0, index);
    }
    const outputs = await rendered(context);
    for (const index of nodes.keys()) close(outputs[index], direct(noise(500, index + 1), tapsOf(index), FRAMES));
  };
  return { context, sent, make, expectToPlay };
}

export const checks = {
  async 'sends one copy for sixteen nodes on one URL or one AudioBuffer, at once or one after another'() {
    const h = noise(3000, 20);
    for (const isBuffer of [false, true]) {
      for (const isAtOnce of [false, true]) {
        const { context, sent, make, expectToPlay } = stage(16);
        const impulse = isBuffer ? bufferOf(context, [h]) : urlOf(h);
        const making = [];
        while (making.length < 16) making.push(isAtOnce ? make(impulse) : await make(impulse));
        await expectToPlay(await Promise.all(making), () => h);
        equal(sent.copies, 1);
      }
    }
  },

  async 'loads a buffer or bytes afresh once they have changed, even by one tap and while they load'() {
    const { context, make, expectToPlay } = stage(6);
    const h = noise(3000, 20);
    const changed = h.with(2999, 1);
    const buffer = bufferOf(context, [h]);
    const making = [make(buffer)];
    buffer.copyToChannel(changed, 0);
    making.push(make(buffer));
    await Promise.all(making);
    buffer.copyToChannel(h, 0);
    making.push(make(buffer));
    const bytes = new Uint8Array(encodeWav(impulseOf(h)));
    for (const taps of [changed, h, changed]) {
      bytes.set(new Uint8Array(encodeWav(impulseOf(taps))));
      making.push(await make(bytes));
    }
    await expectToPlay(await Promise.all(making), (index) => (index % 2 ? changed : h));
  },

  async 'keeps apart the same file with other options'() {
    const { make, expectToPlay } = stage(4);
    const url = urlOf([3, 4]);
    const nodes = await Promise.all([
      make(url),
      make(url, { normalize: 'energy' }),
      make(url, { routes: [{ input: 0, output: 0, channel: 0, gain: -1 }] }),
      make(url, { mode: 'single-fft' }),
    ]);
    const late = [...new Array(nodes[3].latencyFrames).fill(0), 3, 4];
    await expectToPlay(nodes, (index) => [[3, 4], [0.6, 0.8], [-3, -4], late][index]);
  },

  async "goes on with the others through one caller's abort, failure or dispose(), at any point of its load"() {
    const h = noise(200_000, 20);
    for (const point of [0, 0.1, 0.2, 0.4, 0.7]) {
      for (const end of ['abort', 'dispose', 'fail']) {
        const { make, expectToPlay } = stage(2);
        const nodes = await Promise.all([make(), make(), make()]);
        const url = urlOf(h);
        // The first to reach the point is the one that does the work for all.
        let ended = end === 'fail' ? nodes[0] : undefined;
        const load = (node) => {
          const stop = new AbortController();
          const onProgress = (done) => {
            if (ended || done < point) return;
            ended = node;
            if (end === 'abort') stop.abort();
            else node.dispose();
          };
          const routes = end === 'fail' && node === ended ? [{ input: 0, output: 0, channel: 5 }] : undefined;
          return node.setImpulse(url, { signal: stop.signal, onProgress, routes }).catch(() => 'ended');
        };
        const results = await Promise.all(nodes.map(load));
        equal(
          results,
          nodes.map((node) => (node === ended ? 'ended' : 'applied')),
          `after ${end} at ${point}, the result`,
        );
        await expectToPlay(
          nodes.filter((node) => node !== ended),
          () => h,
        );
      }
    }
  },

  async 'keeps the copy for as long as a node or a prepared impulse has it, and frees it with the last'() {
    const { context, sent, make, expectToPlay } = stage(1);
    const h = noise(3000, 20);
    const url = urlOf(h);
    const dispose = async (user) => {
      user.dispose();
      await sleep(200);
    };
    // This one keeps the audio thread's memory in use throughout.
    await make();
    const [first, second] = [await make(url), await make(url)];
    await dispose(first);
    const third = await make(url);
    equal(sent.copies, 1);
    await dispose(second);
    await dispose(third);
    const prepared = [];
    while (prepared.length < 2) prepared.push(await prepareImpulse(context, url, { normalize: 'none' }));
    equal(sent.copies, 2);
    await dispose(prepared[0]);
    const fourth = await make(prepared[1]);
    await fails(make(prepared[0]), 'disposed');
    await dispose(prepared[1]);
    await dispose(fourth);
    const last = await make(url);
    equal(sent.copies, 3);
    await expectToPlay([last], () => h);
  },
};
