// The node as it is for a caller who gives no option, or a wrong one.
import { createConvolver, prepareImpulse } from 'worklet-convolver';
import { ambisonicHeadphones, createBinaural, virtualSpeakers } from 'worklet-convolver/binaural';
import { impulseFromCurve, loadImpulse, normalizeImpulse, shapeImpulse } from 'worklet-convolver/impulse';
import * as lean from 'worklet-convolver/lean';
import { earsOf } from '../../test/ambisonics.js';
import { headAt, positionOf, rings } from '../../test/heads.js';
import { direct, noise, peak, unitImpulse } from '../../test/signals.js';
import {
  below,
  bufferOf,
  close,
  constant,
  equal,
  fails,
  impulseOf,
  play,
  RATE,
  render,
  rendered,
  stepRecorder,
} from './tools.js';

const DEFAULT = { normalize: undefined };
const offline = () => new OfflineAudioContext(2, 128, RATE);
const energyDb = (samples) => 10 * Math.log10(samples.reduce((sum, sample) => sum + sample * sample, 0));

/** Plays `input` through `createConvolver(context, { impulse })`. Gives the node's `gainDb`, and how much louder each side came out. */
export async function throughDefaultNode(build, impulse, input) {
  const [x] = (await loadImpulse(input)).channels;
  const context = new OfflineAudioContext(2, x.length + 2 * RATE, RATE);
  const node = await (build === 'lean' ? lean.createConvolver : createConvolver)(context, { impulse }).catch(
    (error) => error,
  );
  if (node.code) return { code: node.code };
  play(context, [x], node);
  node.connect(context.destination);
  const rises = (await rendered(context)).map((y) => energyDb(y) - energyDb(x));
  return { backend: node.backend, gainDb: node.gainDb, riseDb: Math.max(...rises) };
}

export const checks = {
  async 'brings decaying noise in an AudioBuffer to the loudness of its input, and says by how much'() {
    const taps = noise(20_000, 1).map((tap, frame) => tap * (1 - frame / 20_000) ** 2);
    const [levelled] = normalizeImpulse(impulseOf(taps), 'loudness').channels;
    const impulse = bufferOf(offline(), [taps]);
    const { y, node } = await render([unitImpulse(0)], 20_000, { ...DEFAULT, impulse });
    close(y, levelled);
    const gainDb = 20 * Math.log10(peak(levelled) / peak(taps));
    const context = offline();
    const prepared = await prepareImpulse(context, impulse);
    const other = await createConvolver(context, { impulse: prepared });
    close([node.gainDb, prepared.gainDb, other.gainDb], [gainDb, gainDb, gainDb]);
    await other.setImpulse(impulseOf([2]));
    equal(other.gainDb, 0);
    await other.setImpulse({ ...impulseOf(taps), levelled: true });
    equal(other.gainDb, 0);
  },

  async 'plays an impulse of up to +6 dB bit for bit as with no levelling'() {
    const impulse = impulseOf(noise(3000, 1, 0.01).fill(1.9, 0, 1));
    const [usual, exact] = await Promise.all(
      [DEFAULT, {}].map((level) => render([noise(999, 2)], 4096, { ...level, impulse })),
    );
    equal([...usual.y], [...exact.y]);
  },

  async 'routes with no dry path count whenever they come'() {
    const routes = [0, 1].map((output) => ({ input: 0, output, channel: output }));
    const bands = impulseOf([0.5], [0.25]);
    const x = [constant(1024), constant(1024)];
    for (const give of [
      (node, impulse = bands) => node.setImpulse(impulse, { routes }),
      (node, impulse = bands) => node.scheduleImpulse(impulse, 0, { routes }),
    ]) {
      const { outputs } = await render(x, 1024, { dry: 0.5 }, async (node) => {
        await fails(give(node), 'invalid-argument', /no dry path/);
        node.dry.value = 0;
        node.bypass = true;
        await fails(give(node), 'invalid-argument', /bypassed/);
        node.bypass = false;
        await fails(give(node, new Uint8Array(0)), 'damaged-file');
        node.bypass = true;
        node.bypass = false;
        await node.scheduleImpulse(null, 512 / RATE, { transition: 'crossfade', fadeSeconds: 0 });
        const giving = give(node);
        await fails(() => Object.assign(node, { bypass: true }), 'invalid-argument', /no dry path/);
        await giving;
        await fails(() => Object.assign(node, { bypass: true }), 'invalid-argument', /no dry path/);
        node.dry.value = 1;
      });
      close(outputs[1], constant(1024, 0.25).fill(0, 512));
    }
  },

  async 'levels a loud set in a scene by one gain'() {
    const head = headAt(rings([0]));
    for (const { channels } of head.measurements)
      for (const ear of [0, 1]) channels[ear] = channels[ear].map((tap) => 100 * tap);
    const context = new OfflineAudioContext(2, 256, RATE);
    const scene = await createBinaural(context, { hrtf: head });
    play(context, [unitImpulse(0)], scene.addSource({ position: positionOf(90) }));
    scene.connect(context.destination);
    const [front, left] = [0, 6].map((index) => head.measurements[index].channels);
    const ears = await rendered(context);
    const gain = peak(ears[0]) / peak(left[0]);
    const frontGain = peak(normalizeImpulse(impulseOf(...front), 'loudness').channels[0]) / peak(front[0]);
    below(Math.abs(20 * Math.log10(gain / frontGain)), 1, 'the distance in dB from a front at unit loudness');
    for (const [ear, y] of ears.entries())
      close(
        y,
        left[ear].map((tap) => gain * tap),
      );
  },

  async 'refuses options that it does not know'() {
    const context = offline();
    const impulse = impulseOf([1]);
    const [node, scene] = [
      await createConvolver(context, { buffer: undefined }),
      await createBinaural(context, { hrtf: headAt(rings([0])) }),
    ];
    const prepared = await prepareImpulse(context, impulse);
    for (const [call, message] of [
      [() => createConvolver(context, { buffer: impulse }), /"buffer".*impulse, normalize/],
      [() => createConvolver(context, bufferOf(context, [[1]])), /AudioBuffer/],
      [() => lean.createConvolver(context, { mix: 0.3 }), /"mix".*wet, dry/],
      [() => prepareImpulse(context, impulse, { normalise: 'loudness' }), /"normalise"/],
      [() => node.setImpulse(impulse, 1), /options are 1/],
      [() => node.scheduleImpulse(impulse, 1, { when: 2 }), /"when"/],
      [() => node.setImpulse(prepared, { normalize: 'none' }), /prepareImpulse/],
      [() => node.scheduleImpulse(prepared, 1, { normalize: 'loudness' }), /prepareImpulse/],
      [() => createBinaural(context, { sources: 3 }), /"sources"/],
      [() => scene.addSource({ positionX: 3 }), /"positionX"/],
      [() => scene.addSource().setOptions({ rolloff: 3 }), /"rolloff"/],
      [() => scene.setListener({ position: positionOf(0), front: positionOf(0) }), /"front"/],
    ])
      await fails(call, 'invalid-argument', message);
  },

  async 'a mono node takes the first channel of a stereo or true-stereo impulse'() {
    for (const impulse of [impulseOf([0.5], [1]), impulseOf([0.5], [1], [1], [1])])
      close((await render([constant(128)], 128, { impulse })).y, constant(128, 0.5));
  },

  async 'has a dry path only where each output has its own input, or mono goes to stereo'() {
    const bands = [0, 1].map((band) => ({ input: 0, output: band, channel: band }));
    const speakers = (inputs) => virtualSpeakers(headAt(rings([0])), { inputs }).routes;
    for (const [inputs, outputs, routes, hasDry] of [
      [1, 2, undefined, true],
      [3, 3, undefined, true],
      [2, 2, speakers(2), true],
      [1, 2, bands, false],
      [2, 2, bands, false],
      [1, 3, undefined, false],
      [6, 2, speakers(6), false],
    ]) {
      const x = Array(inputs).fill(constant(128));
      const made = await render(x, 128, { outputs, routes }, async (node) => {
        node.dry.value = 1;
        node.bypass = false;
        if (hasDry) return;
        await fails(() => Object.assign(node, { bypass: true }), 'invalid-argument', /no dry path/);
        await fails(
          createConvolver(node.context, { inputs, outputs, routes, dry: 1 }),
          'invalid-argument',
          /no dry path/,
        );
      });
      equal([made.node.bypass, ...made.outputs.map(peak)], [false, ...Array(outputs).fill(hasDry ? 2 : 0)]);
    }
    const crossover = await render(
      [constant(128)],
      128,
      { outputs: 2, routes: bands, impulse: impulseOf([0.5], [0.25]) },
      (node) => node.dry.setValueAtTime(1, 0),
    );
    close(crossover.outputs.map(peak), [0.5, 0.25]);
  },

  async 'a decoder takes its channels as they come'() {
    const decoder = await ambisonicHeadphones(headAt(rings([0])));
    for (const levels of [[1], [1, 0.5, 0.25, -0.5, 3, 3]]) {
      const context = new OfflineAudioContext(2, decoder.impulse.channels[0].length, RATE);
      const node = await createConvolver(context, levels.length > 1 ? decoder : { ...decoder, wet: 1 });
      play(
        context,
        levels.map((level) => [level]),
        node,
      );
      node.connect(context.destination);
      const ears = earsOf(
        decoder.impulse.channels,
        [0, 1, 2, 3].map((channel) => levels[channel] ?? 0),
      );
      for (const [ear, y] of (await rendered(context)).entries()) close(y, ears[ear]);
    }
  },

  async 'lines the dry signal up with a linear-phase filter'() {
    const impulse = impulseFromCurve([{ frequencyHz: 1000, gainDb: 0 }], {
      sampleRate: RATE,
      phase: 'linear',
      taps: 1001,
    });
    const x = noise(2000, 1);
    const { y, node } = await render([x], 3000, { impulse, wet: 0.5, dry: 0.5 });
    close(y, direct(x, unitImpulse(500), 3000));
    below(Math.abs(node.leadInFrames - 500), 0.5);
  },
};

/**
 * Live: the seconds from each `'applied'` until a crossfade is heard. The node goes through `sources`, each a URL and a stretch.
 * A second node plays the impulse before, and is subtracted.
 */
export async function crossfadeDelays(sources) {
  const impulses = await Promise.all(
    sources.map(async ([url, stretch]) => shapeImpulse(await loadImpulse(url), { stretch })),
  );
  const delays = [];
  for (const [index, next] of impulses.slice(1).entries()) {
    const context = new AudioContext({ sampleRate: RATE });
    const [node, unchanged] = await Promise.all(
      [0, 1].map(() => createConvolver(context, { impulse: impulses[index] })),
    );
    const recorder = await stepRecorder(context);
    const [plus, minus] = [100, -100].map((gain) => new GainNode(context, { gain }));
    const input = new GainNode(context);
    input.connect(node).connect(plus).connect(recorder.node);
    input.connect(unchanged).connect(minus).connect(recorder.node);
    play(context, [noise(RATE, 1)], input, Math.ceil((context.currentTime + 0.1) * RATE)).loop = true;
    equal(await recorder.stepsUntil(context.currentTime + 0.4), [], 'the difference before the change');
    equal(await node.setImpulse(next, { transition: 'crossfade' }), 'applied');
    const applied = context.currentTime;
    const [[frame] = [1e9]] = await recorder.stepsUntil(applied + 0.2);
    delays.push(frame / RATE - applied);
    await context.close();
  }
  return delays;
}
