import { el } from '@elemaudio/core';
import WebRenderer from '@elemaudio/web-renderer';
import { createConvolver, type Mode } from 'worklet-convolver';
import { bufferOf, RATE, type Scene } from './scene.js';

/** A convolver in a graph. */
export interface Entry {
  input: AudioNode;
  output: AudioNode;
  latencyFrames?: number;
}

function addScript(context: BaseAudioContext, code: string): Promise<void> {
  return context.audioWorklet.addModule(URL.createObjectURL(new Blob([code], { type: 'text/javascript' })));
}

async function ours(
  context: BaseAudioContext,
  { inputs, channels, routes }: Scene,
  mode: Mode,
  backend = 'simd',
): Promise<Entry> {
  const node = await createConvolver(context, {
    impulse: { channels, sampleRate: RATE },
    inputs: inputs.length,
    routes,
    mode,
  });
  if (node.backend !== backend) throw new Error(`The node runs on ${node.backend} kernels.`);
  return { input: node, output: node, latencyFrames: node.latencyFrames };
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
  return { input: node, output: node };
}

export type Contender =
  | 'zero-latency'
  | 'single-fft'
  | 'scalar'
  | 'built-in'
  | 'Elementary'
  | 'pass-through'
  | 'pass-through with parameters';

export const CONTENDERS: Record<Contender, (context: BaseAudioContext, scene: Scene) => Promise<Entry>> = {
  'zero-latency': (context, scene) => ours(context, scene, 'zero-latency'),
  'single-fft': (context, scene) => ours(context, scene, 'single-fft'),

  async scalar(context, scene) {
    await addScript(context, 'globalThis.WebAssembly = undefined;');
    return ours(context, scene, 'zero-latency', 'scalar');
  },

  async 'built-in'(context, { shape, inputs, channels, routes }) {
    const make = (taps: Scene['channels']): AudioNode =>
      new ConvolverNode(context, { buffer: bufferOf(taps), disableNormalization: true });
    if (shape !== 'HeSuVi') {
      const node = make(channels);
      return { input: node, output: node };
    }
    // One stereo node for each speaker.
    const input = new ChannelSplitterNode(context, { numberOfOutputs: inputs.length });
    const output = new GainNode(context);
    for (const speaker of inputs.keys()) {
      const ears = routes.filter((route) => route.input === speaker).sort((a, b) => a.output - b.output);
      input.connect(make(ears.map(({ channel }) => channels[channel])), speaker).connect(output);
    }
    return { input, output };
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
    return { input: node, output: node };
  },

  /** The least that any worklet costs, and the least that one with our node's AudioParams does. */
  'pass-through': (context) => passThrough(context, []),
  'pass-through with parameters': (context) => passThrough(context, ['wet', 'dry']),
};
