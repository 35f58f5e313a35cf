import { simdHeap } from '../memory/simd-heap.js';
import { readFile } from '../webaudio/create-convolver.js';
import { openNode } from '../webaudio/open-node.js';
import { isOffline } from '../webaudio/render-hold.js';
import { type Response, routesOf, sparseTapsOf } from './response.js';

/** What the nodes need from `install`. It is set while that is in force. */
export const installed: {
  always?: boolean;
  processorUrl?: string | URL;
  createBuiltIn?: (this: BaseAudioContext) => ConvolverNode;
} = {};

/** What sits between a compat node's input and its output. */
export interface Insert {
  node: AudioNode;
  isEngine: boolean;
  /** The length of its response. */
  seconds: number;
  dispose(): void;
}

/** So small that the engine scrubs whatever comes back through it, yet not zero, which Firefox would cut off. */
const LATCH_GAIN = 1e-30;

/** Builds an engine for a response. `interpretation` is how a mono input joins a stereo tail. */
export async function engineInsert(
  context: BaseAudioContext,
  response: Response,
  interpretation: ChannelInterpretation,
  options: { processorUrl?: string | URL; signal: AbortSignal },
): Promise<Insert> {
  const isMono = response.channels.length === 1;
  const channelInterpretation = isMono ? interpretation : undefined;
  const sparseTaps = sparseTapsOf(response);
  const impulse = sparseTaps ? {} : { impulse: response, routes: routesOf(response) };
  const node = await openNode(context, { ...options, ...impulse, channelInterpretation, normalize: 'none' }, readFile, {
    isFollowing: isMono,
    sparseTaps,
  });
  const insert = { node, isEngine: true, seconds: node.tailFrames / context.sampleRate };
  if (!isMono) return { ...insert, dispose: node.dispose };

  // With a mono response the output follows the input, but must stay stereo through a stereo tail. A worklet cannot
  // choose its own channel count, so its output is fed back, silently, to keep its input as wide as it has been.
  const latch = context.createDelay();
  node
    .connect(new GainNode(context, { gain: LATCH_GAIN }))
    .connect(latch)
    .connect(node);
  return {
    ...insert,
    dispose() {
      latch.disconnect();
      node.dispose();
    },
  };
}

/** From this length on, sixteen of ours cost less live than sixteen of the browser's: see docs/performance.md. */
const LEAST_ENGINE_TAPS = 512;

/** Chromium never frees an offline context that has loaded a worklet, nor the buffer that it rendered. */
export function isBuiltInBetter(context: BaseAudioContext, { channels }: Response): boolean {
  return isOffline(context) || channels[0].length < LEAST_ENGINE_TAPS || simdHeap().backend === 'scalar';
}

/** The browser's own convolver with the same response. */
export function builtInInsert(
  context: BaseAudioContext,
  { channels, sampleRate, gain }: Response,
  interpretation: ChannelInterpretation,
): Insert {
  const node = (installed.createBuiltIn ?? BaseAudioContext.prototype.createConvolver).call(context);
  const buffer = context.createBuffer(channels.length, channels[0].length, sampleRate);
  for (const [index, taps] of channels.entries()) {
    const scaled = buffer.getChannelData(index);
    for (let frame = 0; frame < taps.length; frame++) scaled[frame] = gain * taps[frame];
  }
  node.normalize = false;
  node.channelInterpretation = interpretation;
  node.buffer = buffer;
  return { node, isEngine: false, seconds: buffer.duration, dispose: () => node.disconnect() };
}
