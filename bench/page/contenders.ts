import { el } from '@elemaudio/core';
import WebRenderer from '@elemaudio/web-renderer';
import type { Mix } from './scene.js';
import { bufferOf, RATE, type Scene } from './scene.js';
import { entryOf } from './versions.js';

/** A convolver in a graph. */
export interface Entry {
  inputs: AudioNode[];
  outputs: AudioNode[];
  mix?: Mix;
}

/** How a reverb is used. */
const MIX = { wet: 0.3, dry: 0.8 };

function addScript(context: BaseAudioContext, code: string): Promise<void> {
  return context.audioWorklet.addModule(URL.createObjectURL(new Blob([code], { type: 'text/javascript' })));
}

async function ours(context: BaseAudioContext, { inputs, channels, routes }: Scene, backend: string): Promise<Entry> {
  const { createConvolver } = await entryOf('ours', 'index');
  const node = await createConvolver(context, {
    impulse: { channels, sampleRate: RATE },
    normalize: 'none',
    inputs: inputs.length,
    routes,
    ...MIX,
  });
  if (node.backend !== backend) throw new Error(`The node runs on ${node.backend} kernels.`);
  return { inputs: [node], outputs: [node], mix: MIX };
}

function builtIn(context: BaseAudioContext, { channels }: Scene): Entry {
  const [wet, dry] = [MIX.wet, MIX.dry].map((gain) => new GainNode(context, { gain }));
  const node = new ConvolverNode(context, { buffer: bufferOf(channels), disableNormalization: true });
  node.connect(wet);
  return { inputs: [node, dry], outputs: [wet, dry], mix: MIX };
}

export type Contender = keyof typeof CONTENDERS;

export const CONTENDERS = {
  'zero-latency': (context, scene) => ours(context, scene, 'simd'),
  'built-in': async (context, scene) => builtIn(context, scene),

  async scalar(context, scene) {
    await addScript(context, 'globalThis.WebAssembly = undefined;');
    return ours(context, scene, 'scalar');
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
} satisfies Record<string, (context: BaseAudioContext, scene: Scene) => Promise<Entry>>;
