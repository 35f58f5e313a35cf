import { el } from '@elemaudio/core';
import WebRenderer from '@elemaudio/web-renderer';
import type { Mode } from 'worklet-convolver';
import type { Mix } from './scene.js';
import { bufferOf, RATE, type Scene, WET } from './scene.js';
import { entryOf } from './versions.js';

/** A convolver in a graph. */
export interface Entry {
  inputs: AudioNode[];
  outputs: AudioNode[];
  latencyFrames?: number;
  mix?: Mix;
}

/** How a reverb is used. */
const MIX = { wet: 0.3, dry: 0.8 };

function addScript(context: BaseAudioContext, code: string): Promise<void> {
  return context.audioWorklet.addModule(URL.createObjectURL(new Blob([code], { type: 'text/javascript' })));
}

async function ours(
  context: BaseAudioContext,
  { inputs, channels, routes }: Scene,
  {
    latencyFrames = 0,
    mode = 'zero-latency',
    mix = MIX,
    backend = 'simd',
  }: { latencyFrames?: number; mode?: Mode; mix?: Mix; backend?: string },
): Promise<Entry> {
  const { createConvolver } = await entryOf('ours', 'index');
  const node = await createConvolver(context, {
    impulse: { channels, sampleRate: RATE },
    normalize: 'none',
    inputs: inputs.length,
    routes,
    mode,
    latencyFrames,
  });
  if (node.backend !== backend) throw new Error(`The node runs on ${node.backend} kernels.`);
  node.wet.value = mix.wet;
  node.dry.value = mix.dry;
  return { inputs: [node], outputs: [node], latencyFrames: node.latencyFrames, mix };
}

function builtIn(context: BaseAudioContext, { shape, inputs, channels, routes }: Scene): Entry {
  const make = (taps: Scene['channels']): AudioNode =>
    new ConvolverNode(context, { buffer: bufferOf(taps), disableNormalization: true });
  if (shape !== 'HeSuVi') {
    const [wet, dry] = [MIX.wet, MIX.dry].map((gain) => new GainNode(context, { gain }));
    const node = make(channels);
    node.connect(wet);
    return { inputs: [node, dry], outputs: [wet, dry], mix: MIX };
  }
  // One stereo node for each speaker. Headphone surround has no dry signal.
  const output = new GainNode(context);
  const input = new ChannelSplitterNode(context, { numberOfOutputs: inputs.length });
  for (const speaker of inputs.keys()) {
    const ears = routes.filter((route) => route.input === speaker).sort((a, b) => a.output - b.output);
    input.connect(make(ears.map(({ channel }) => channels[channel])), speaker).connect(output);
  }
  return { inputs: [input], outputs: [output] };
}

async function passThrough(context: BaseAudioContext, parameters: string[]): Promise<Entry> {
  await addScript(
    context,
    `registerProcessor('pass', class extends AudioWorkletProcessor {
      static parameterDescriptors = ${JSON.stringify(parameters.map((name) => ({ name })))};
      process(inputs, outputs) {
        for (let channel = 0; channel < inputs[0].length; channel++) outputs[0][channel].set(inputs[0][channel]);
        return true;
      }
    });`,
  );
  const node = new AudioWorkletNode(context, 'pass', { outputChannelCount: [2] });
  return { inputs: [node], outputs: [node] };
}

export type Contender = keyof typeof CONTENDERS;

export const CONTENDERS = {
  'zero-latency': (context, scene) => ours(context, scene, {}),
  'pure wet': (context, scene) => ours(context, scene, { mix: WET }),
  'single-fft': (context, scene) => ours(context, scene, { mode: 'single-fft' }),
  'latency 1024': (context, scene) => ours(context, scene, { latencyFrames: 1024 }),
  'built-in': async (context, scene) => builtIn(context, scene),

  async scalar(context, scene) {
    await addScript(context, 'globalThis.WebAssembly = undefined;');
    return ours(context, scene, { backend: 'scalar' });
  },

  async Elementary(context, { inputs, channels, routes }) {
    const renderer = new WebRenderer();
    const processorOptions = { virtualFileSystem: { ...channels } };
    // It makes room for one channel per input, and fills them in order from whichever inputs are connected.
    const node = await renderer.initialize(
      context as AudioContext,
      { numberOfInputs: inputs.length, outputChannelCount: [2], processorOptions },
      1e6,
    );
    const paths = (output: number) =>
      routes
        .filter((route) => route.output === output)
        .map(({ input, channel }) => el.convolve({ path: String(channel) }, el.in({ channel: input })));
    await renderer.render(...[0, 1].map((output) => paths(output).reduce((sum, path) => el.add(sum, path))));
    return { inputs: [node], outputs: [node] };
  },

  /** The least that a worklet with our node's AudioParams costs. */
  'pass-through': (context) => passThrough(context, ['wet', 'dry']),
} satisfies Record<string, (context: BaseAudioContext, scene: Scene) => Promise<Entry>>;
