import { createConvolver, prepareImpulse } from 'worklet-convolver';
import { encodeWav, frequencyResponse, resampleImpulse } from 'worklet-convolver/impulse';
import {
  direct,
  directAt,
  errorDb,
  largestStep,
  noise,
  peak,
  sampledErrorDb,
  sampledFrames,
  unitImpulse,
} from '../../test/signals.js';
import { below, close, constant, equal, fails, impulseOf, play, RATE, render, rendered } from './tools.js';

const firstFrames = async (input, options) =>
  (
    await render(
      input.map((level) => constant(128, level)),
      128,
      options,
    )
  ).outputs.map(([first]) => first);
const ramp = (frame, start, frames) => Math.max(0, Math.min(1, (frame - start) / frames));
const MODES = ['zero-latency', 'single-fft'];

async function transitionFollowsFormula(transition) {
  const x = [noise(30_000, 1), noise(30_000, 2)];
  const before = [noise(3000, 3), noise(3000, 4)];
  const after = [5, 6, 7, 8].map((seed) => noise(700, seed));
  const { outputs } = await render(x, 30_000, { impulse: impulseOf(...before) }, async (node) => {
    equal(
      await node.setImpulse(impulseOf(...after), { transition, fadeSeconds: 0.02, when: 10_000 / RATE }),
      'applied',
    );
  });
  const g = (frame) => ramp(frame, 10_112, 960);
  const path = (input, h, gain) =>
    transition === 'ring-out'
      ? direct(
          Float64Array.from(input, (sample, frame) => sample * gain(frame)),
          h,
          30_000,
        )
      : direct(input, h, 30_000).map((sample, frame) => sample * gain(frame));
  for (const side of [0, 1]) {
    const parts = [
      path(x[side], before[side], (frame) => 1 - g(frame)),
      path(x[0], after[side], g),
      path(x[1], after[2 + side], g),
    ];
    close(
      outputs[side],
      parts[0].map((sample, frame) => sample + parts[1][frame] + parts[2][frame]),
    );
  }
}

export const checks = {
  async 'is exact on SIMD in both modes, from the first frame to the end of the tail'() {
    const x = [noise(20_000, 1), noise(20_000, 2)];
    const h = [noise(48_000, 3), noise(48_000, 4)];
    for (const mode of MODES) {
      const { outputs, node } = await render(x, mode === 'single-fft' ? 330_000 : 68_000, {
        impulse: impulseOf(...h),
        mode,
      });
      equal(
        [node.backend, node.plan.mode, node.tailFrames, node instanceof AudioWorkletNode],
        ['simd', mode, node.latencyFrames + 47_999, true],
      );
      for (const side of [0, 1])
        below(sampledErrorDb(outputs[side], [{ x: x[side], h: h[side] }], node.latencyFrames), -120);
    }
  },

  async 'passes the input through unchanged with no impulse'() {
    const x = noise(1000, 1);
    equal(errorDb((await render([x], 1000, {})).y, x) === -Infinity, true);
  },

  async 'mixes wet and dry, with the dry delayed by the latency and following automation'() {
    const [x, h] = [noise(6000, 1), noise(300, 2, 0.1)];
    const { y, node } = await render([x], 6000, { impulse: impulseOf(h), mode: 'single-fft' }, (node) => {
      node.wet.value = 0.5;
      node.dry.setValueAtTime(0, 0).setValueAtTime(0.25, 3000 / RATE);
    });
    const late = node.latencyFrames;
    const wet = direct(x, h);
    const expected = Array.from(y, (_, frame) =>
      frame < late ? 0 : 0.5 * wet[frame - late] + (frame < 3000 ? 0 : 0.25) * x[frame - late],
    );
    // Browsers round the step's time to either side of its frame.
    expected[3000] = y[3000];
    close(y, expected);
  },

  async 'gives the undelayed input from the first frame when bypassed just before rendering'() {
    const x = noise(1000, 1);
    const { y } = await render([x], 1000, { impulse: impulseOf(noise(300, 2)), mode: 'single-fft' }, (node) => {
      node.bypass = true;
    });
    close(y, x, -200);
  },

  'rings out by its formula, from stereo to true stereo': () => transitionFollowsFormula('ring-out'),
  'crossfades by its formula, from stereo to true stereo': () => transitionFollowsFormula('crossfade'),

  async 'does not fade a change that comes before the first frame'() {
    const { y } = await render([constant(256)], 256, { impulse: impulseOf([1]) }, (node) =>
      node.setImpulse(impulseOf([0.5]), { transition: 'crossfade' }),
    );
    close(y, constant(256, 0.5));
  },

  async 'takes a new FFT size and latency for a new impulse in single-fft, at its time in the output'() {
    const x = constant(60_000).map((_, frame) => Math.min(1, frame / 480));
    const { y, node } = await render([x], 60_000, { impulse: impulseOf([1]), mode: 'single-fft' }, (node) =>
      node.setImpulse(impulseOf(unitImpulse(2000, 4096, 0.5)), { when: 1 }),
    );
    equal(node.plan.stages[0].fftSize, 32768);
    below(largestStep(y), 0.0021);
    close(
      [0, 720, 1440].map((frame) => y[RATE + frame]),
      [1, 0.75, 0.5],
    );
  },

  async 'a change falls steadily, with no click and no gap'() {
    const { y } = await render([constant(4096)], 4096, { impulse: impulseOf([1]) }, (node) =>
      node.setImpulse(impulseOf([0.5]), { fadeSeconds: 0.01, when: 1024 / RATE }),
    );
    close(
      y,
      y.map((_, frame) => 1 - 0.5 * ramp(frame, 1024, 480)),
    );
    below(largestStep(y), 0.002);
  },

  async 'a change to the same impulse does not swell'() {
    const h = unitImpulse(1000, 1001, -0.5).fill(1, 0, 1);
    for (const transition of ['ring-out', 'crossfade']) {
      const { y } = await render([constant(12_000)], 12_000, { impulse: impulseOf(h) }, (node) =>
        node.setImpulse(impulseOf(h), { transition, when: 0.1 }),
      );
      below(peak(y.subarray(1000).map((sample) => sample - 0.5)), 1e-5);
    }
  },

  async 'of 200 changes at once, the newest wins and every promise settles'() {
    const { y } = await render([constant(256)], 256, { impulse: impulseOf([1]) }, async (node) => {
      const results = await Promise.all(
        Array.from({ length: 200 }, (_, index) => node.setImpulse(impulseOf([index === 199 ? 0.25 : 1]))),
      );
      equal(results, [...Array(199).fill('superseded'), 'applied']);
    });
    close(y, constant(256, 0.25));
  },

  async 'the tail rings after the source ends, and does not come back with the next note'() {
    const { y } = await render(
      [unitImpulse(0, 128)],
      8192,
      { impulse: impulseOf(unitImpulse(1000)) },
      (node, context) => {
        play(context, [constant(2000, 0)], node, 4096);
      },
    );
    close(y, unitImpulse(1000, 8192));
    equal(peak(y.subarray(1280)), 0);
  },

  async 'a reset flushes the tail, and the next impulse sounds'() {
    const x = unitImpulse(2000, 4096).fill(1, 0, 1);
    const { y } = await render([x], 4096, { impulse: impulseOf(unitImpulse(1000)) }, (node) => node.reset(256 / RATE));
    close(y, unitImpulse(3000, 4096));
  },

  async 'a reset starts on its own quantum, and several may be scheduled in any order'() {
    const { y } = await render(
      [unitImpulse(2048, 4096).fill(1, 0, 1)],
      4096,
      { impulse: impulseOf(constant(4096)) },
      (node) => {
        node.reset(2900 / RATE);
        node.reset(1024 / RATE);
      },
    );
    close(
      y,
      y.map((_, frame) => (frame < 2048 ? 1 - ramp(frame, 1024, 128) : 1 - ramp(frame, 2944, 128))),
    );
  },

  async 'three inputs reach two outputs by their own gains'() {
    const routes = [0, 1, 2].flatMap((input) =>
      [0, 1].map((output) => ({ input, output, channel: 0, gain: ((input + 1) * (output + 1)) / 10 })),
    );
    close(await firstFrames([1, 1, 1], { impulse: impulseOf([1]), outputs: 2, routes }), [0.6, 1.2]);
  },

  async 'mono and stereo impulses take mono and stereo input'() {
    close(await firstFrames([1, -1], { impulse: impulseOf([0.5]) }), [0.5, -0.5]);
    for (const inputs of [1, 2])
      close(await firstFrames([1], { impulse: impulseOf([1], [0.5]), inputs, outputs: 2 }), [1, 0.5]);
  },

  async 'four channels are true stereo'() {
    const impulse = impulseOf([0.1], [0.2], [0.3], [0.4]);
    close(await firstFrames([1, 0], { impulse }), [0.1, 0.2]);
    close(await firstFrames([0, 1], { impulse }), [0.3, 0.4]);
  },

  async 'a WAV file at another rate is levelled, then resampled with its gain kept'() {
    const impulse = new Blob([encodeWav({ channels: [unitImpulse(441, 1000, 0.25)], sampleRate: 44100 })]);
    const { y } = await render([unitImpulse(0)], 2048, { impulse, normalize: 'energy' });
    equal(y.indexOf(peak(y)), 480);
    below(Math.abs(y.reduce((sum, sample) => sum + sample) - 1), 1e-3);
  },

  async 'crossfades between two four-second halls at its time, exactly'() {
    const [x, before, after] = [noise(260_000, 1), noise(4 * RATE, 2), noise(4 * RATE, 3)];
    const { y } = await render([x], 260_000, { impulse: impulseOf(before) }, (node) =>
      node.setImpulse(impulseOf(after), { transition: 'crossfade', fadeSeconds: 0.1, when: 5 }),
    );
    const frames = sampledFrames(24_000, 150).map((frame) => 236_000 + frame);
    const g = (frame) => ramp(frame, 240_000, 4800);
    close(
      frames.map((frame) => y[frame]),
      frames.map((frame) => (1 - g(frame)) * directAt(x, before, frame) + g(frame) * directAt(x, after, frame)),
    );
  },

  async 'plays a prepared impulse in both modes and on any routes, as loud as the file, even once it is disposed'() {
    const file = new Blob([encodeWav({ channels: [1, 2, 3, 4].map((seed) => noise(3000, seed)), sampleRate: 44100 })]);
    const x = [noise(2000, 5), noise(2000, 6)];
    for (const mode of MODES) {
      const plain = await render(x, 40_000, { impulse: file, normalize: 'energy', mode, dry: 1 });
      const prepared = await render(x, 40_000, { normalize: 'peak-response', mode, dry: 1 }, async (node, context) => {
        const hall = await prepareImpulse(context, file, { normalize: 'energy' });
        equal(
          [hall.channelCount, hall.frames, hall.bytes > 32 * hall.frames],
          [4, plain.node.tailFrames - plain.node.latencyFrames + 1, true],
        );
        const loading = node.setImpulse(hall);
        hall.dispose();
        equal(await loading, 'applied');
        await fails(node.setImpulse(hall), 'disposed');
      });
      close(prepared.y, plain.y);
    }
    const { outputs } = await render([constant(128)], 128, { outputs: 2 }, async (node, context) => {
      const impulse = await prepareImpulse(context, impulseOf([1], [2], [3]), { normalize: 'none' });
      await node.setImpulse(impulse, { routes: [{ input: 0, output: 1, channel: 2, gain: 0.5 }] });
      await fails(
        createConvolver(new OfflineAudioContext(1, 128, RATE), { impulse }),
        'invalid-argument',
        /another context/,
      );
      await fails(prepareImpulse(context, '/missing.wav'), 'fetch-failed');
    });
    close([outputs[0][0], outputs[1][0]], [0, 1.5]);
  },

  async 'keeps wet and dry in step for an impulse at another rate, also one that was resampled beforehand'() {
    const single = { channels: [Float32Array.of(1)], sampleRate: 44100 };
    for (const impulse of [single, await resampleImpulse(single, RATE), await resampleImpulse(single, 96_000)]) {
      for (const mode of MODES) {
        const { y, node } = await render([unitImpulse(0)], 4096, { impulse, mode, wet: 0.5, dry: 0.5 });
        equal(y.indexOf(peak(y)), node.latencyFrames + node.leadInFrames);
        const hertz = Array.from({ length: 400 }, (_, point) => 45 * point);
        below(peak(frequencyResponse(impulseOf(y), hertz)[0].magnitudeDb), 0.1);
      }
    }
  },

  async "builds an equaliser's text at the context's rate, with the response of BiquadFilterNode"() {
    const bands = [
      ['PK Fc 90 Hz Gain -7 dB Q 6', { type: 'peaking', frequency: 90, gain: -7, Q: 6 }],
      ['LSC 12 dB Fc 200 Hz Gain 4 dB', { type: 'lowshelf', frequency: 200, gain: 4 }],
      ['HSC 12 dB Fc 5000 Hz Gain -3 dB', { type: 'highshelf', frequency: 5000, gain: -3 }],
      ['HPQ Fc 30 Hz Q 1', { type: 'highpass', frequency: 30, Q: 0 }],
      ['NO Fc 1234 Hz Q 3', { type: 'notch', frequency: 1234, Q: 3 }],
    ];
    const impulse = new Blob([bands.map(([line]) => `Filter: ON ${line}\n`).join('')]);
    const { y, node } = await render([unitImpulse(0)], 60_000, { impulse }, undefined, { sampleRate: 44100 });
    const hertz = Float32Array.from({ length: 100 }, (_, point) => 20 * 1.07 ** point);
    const [{ magnitudeDb }] = frequencyResponse({ channels: [y], sampleRate: 44100 }, hertz);
    for (const [, options] of bands) {
      const [gains, phases] = [0, 1].map(() => new Float32Array(100));
      new BiquadFilterNode(node.context, options).getFrequencyResponse(hertz, gains, phases);
      for (const [point, gain] of gains.entries()) magnitudeDb[point] -= 20 * Math.log10(gain);
    }
    below(peak(magnitudeDb), 0.05);
    await fails(
      createConvolver(new OfflineAudioContext(2, 128, RATE), { impulse: new Blob(['0.5\n0.25']) }),
      'needs-sample-rate',
    );
  },

  async 'lets a load that is under way finish, and supersedes the ones that only waited'() {
    const { y } = await render([constant(256)], 256, {}, async (node) => {
      const later = [];
      const onProgress = () => {
        if (later.length === 0) later.push(...[0.5, 0.25].map((level) => node.setImpulse(impulseOf([level]))));
      };
      equal(await node.setImpulse(impulseOf(noise(400_000, 1)), { onProgress }), 'applied');
      equal(await Promise.all(later), ['superseded', 'applied']);
    });
    close(y, constant(256, 0.25));
  },

  async 'counts bad samples as zero, wet and dry'() {
    const [clean, dirty] = [noise(4000, 1), noise(4000, 1)];
    for (const [index, value] of [Number.NaN, Infinity, -3e38].entries()) {
      clean[500 * index + 9] = 0;
      dirty[500 * index + 9] = value;
    }
    const [expected, actual] = await Promise.all(
      [clean, dirty].map((x) =>
        render([x], 6000, { impulse: impulseOf(noise(2000, 2)) }, (node) => node.dry.setValueAtTime(1, 0)),
      ),
    );
    close(actual.y, expected.y, -200);
  },

  async 'reports rising progress, and lets the caller reuse its arrays at once'() {
    const fractions = [];
    const h = noise(200_000, 1);
    const { y } = await render([unitImpulse(0)], 1024, {}, (node) => {
      const loading = node.setImpulse(
        { channels: [h], sampleRate: RATE },
        { onProgress: (fraction) => fractions.push(fraction) },
      );
      h.fill(0);
      return loading;
    });
    close(y, noise(1024, 1));
    equal(
      fractions,
      fractions.toSorted((a, b) => a - b),
    );
    equal([fractions.length > 3, fractions.at(-1)], [true, 1]);
  },

  async 'plays the old impulse on after every kind of failed load'() {
    const { y } = await render(
      [constant(256)],
      256,
      { impulse: impulseOf([0.5]), mode: 'single-fft', fftSize: 256 },
      async (node) => {
        const set = (...args) => node.setImpulse(...args);
        await fails(set(impulseOf([])), 'invalid-argument', /empty/);
        await fails(set(impulseOf([1, Number.NaN])), 'invalid-argument', /NaN at frame 1/);
        await fails(
          set(impulseOf([1]), { routes: [{ input: 0, output: 5, channel: 0 }] }),
          'invalid-argument',
          /routes\[0\]\.output/,
        );
        await fails(set(impulseOf(constant(200))), 'invalid-argument', /fftSize 256 cannot hold 200 taps/);
        await fails(set(impulseOf([1]), { when: -1 }), 'invalid-argument', /when/);
        await fails(set(new Float32Array(3)), 'invalid-argument', /channels, sampleRate/);
        await fails(set({ channels: [new Float32Array(2 ** 23 + 1)], sampleRate: RATE }), 'too-large', /2\^23/);
        await fails(set(new Blob(['<!doctype html><title>Not found</title>'])), 'unsupported-format');
        await fails(set('/missing.wav'), 'fetch-failed', /404/);
        const stop = new AbortController();
        await fails(
          set(impulseOf([1]), { signal: stop.signal, onProgress: () => stop.abort(new RangeError('Stop')) }),
          'RangeError',
        );
      },
    );
    close(y.subarray(128), constant(128, 0.5));
  },

  async 'lets a load finish when the next request is invalid'() {
    const node = await createConvolver(new OfflineAudioContext(2, 128, RATE));
    const loading = node.setImpulse(impulseOf([1]));
    const wrong = [[{}], ['/hall.wav', { routes: [] }], [impulseOf([1]), { signal: new AbortController() }]];
    await Promise.all(wrong.map((args) => fails(node.setImpulse(...args), 'invalid-argument')));
    equal(await loading, 'applied');
  },

  async 'settles pending loads when disposed, and refuses later ones'() {
    const node = await createConvolver(new OfflineAudioContext(2, 128, RATE));
    const loading = node.setImpulse(impulseOf(noise(400_000, 1)));
    node.dispose();
    node.dispose();
    await fails(loading, 'disposed');
    await fails(node.setImpulse(impulseOf([1])), 'disposed');
  },

  async 'settles pending loads when its context ends'() {
    const context = new OfflineAudioContext(2, 128, RATE);
    const node = await createConvolver(context);
    const stuck = Object.assign(new Blob(['x']), {
      arrayBuffer: () => new Promise(() => {}),
      stream: () => new ReadableStream(),
    });
    // A render that has begun does not wait.
    await Promise.all([rendered(context), fails(node.setImpulse(stuck), 'disposed', /closed/)]);
    await fails(createConvolver(context), 'disposed');
  },

  async 'refuses what is past its limits, and a processor that is not there'() {
    const context = new OfflineAudioContext(2, 128, RATE);
    await fails(createConvolver(context, { inputs: 33 }), 'too-large', /inputs is 33/);
    await fails(createConvolver({}), 'invalid-argument', /AudioContext/);
    await fails(
      createConvolver(context, { processorUrl: '/gone.js' }),
      'processor-failed',
      /gone\.js.*CSP.*processorUrl/,
    );
    const impulse = { channels: [new Float32Array(2 ** 23)], sampleRate: RATE };
    await fails(createConvolver(context, { impulse, inputs: 32, outputs: 32 }), 'too-large', /1 GiB/);
  },

  async 'runs 500 nodes in one context'() {
    const context = new OfflineAudioContext(1, 1024, RATE);
    const impulses = Array.from({ length: 500 }, (_, seed) => noise(300, seed));
    const nodes = await Promise.all(
      impulses.map((h) =>
        createConvolver(context, { impulse: impulseOf(h), normalize: 'none', inputs: 1, outputs: 1 }),
      ),
    );
    for (const node of nodes) {
      node.connect(context.destination);
      play(context, [unitImpulse(0)], node);
    }
    const [y] = await rendered(context);
    equal(
      nodes.every((node) => node.backend === 'simd'),
      true,
    );
    close(
      y.subarray(0, 300),
      Array.from({ length: 300 }, (_, tap) => impulses.reduce((sum, h) => sum + h[tap], 0)),
    );
  },

  async 'runs 300 offline contexts in a row on SIMD, with no call to dispose @soak'() {
    for (let round = 0; round < 300; round++) {
      const { y, node } = await render([constant(128)], 128, { impulse: impulseOf([0.5]) });
      equal(node.backend, 'simd', `the backend in round ${round}`);
      close(y, constant(128, 0.5));
    }
  },
};
