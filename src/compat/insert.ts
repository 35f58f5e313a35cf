import { simdHeap } from '../memory/simd-heap.js';
import { openNode } from '../webaudio/open-node.js';
import { isOffline } from '../webaudio/render-hold.js';
import { type Response, routesOf, sparseTapsOf } from './response.js';

/** What the nodes need from `install`. It is set while that is in force. */
export const installed: {
  always?: boolean;
  processorUrl?: string | URL;
  createBuiltIn?: (this: BaseAudioContext) => ConvolverNode;
} = {};

/** One convolver between a compat node's two ends. */
export interface Insert {
  node: AudioNode;
  /** In front of it. Closing this, unlike disconnecting, leaves a ringing tail its channel count. */
  gate: GainNode;
  isEngine: boolean;
  /** The length of its response. */
  seconds: number;
  dispose(): void;
}

function insertOf(node: AudioNode, response: Response, isEngine: boolean, dispose: () => void): Insert {
  const gate = new GainNode(node.context);
  gate.connect(node);
  return { node, gate, isEngine, seconds: secondsOf(response), dispose };
}

export function secondsOf({ channels, sampleRate }: Response): number {
  return channels[0].length / sampleRate;
}

/** A ConvolverNode takes only buffers, so compat carries no file reader. */
const noFiles = (): Promise<never> => Promise.reject(new TypeError('A buffer was expected.'));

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
  const node = await openNode(context, { ...options, ...impulse, channelInterpretation, normalize: 'none' }, noFiles, {
    sharesTaps: true,
    isFollowing: isMono,
    sparseTaps,
  });
  return insertOf(node, response, true, node.dispose);
}

/** From this length on, one of ours costs less live than one of the browser's: see docs/performance.md. */
const MIN_ENGINE_SECONDS = 1;

/** Chromium never frees an offline context that has loaded a worklet, nor the buffer that it rendered. */
export function isBuiltInBetter(context: BaseAudioContext, response: Response): boolean {
  return isOffline(context) || secondsOf(response) < MIN_ENGINE_SECONDS || simdHeap().backend === 'scalar';
}

/** The browser's own convolver with the same response. */
export function builtInInsert(
  context: BaseAudioContext,
  response: Response,
  interpretation: ChannelInterpretation,
): Insert {
  const { channels, sampleRate, gain } = response;
  const node = (installed.createBuiltIn ?? BaseAudioContext.prototype.createConvolver).call(context);
  const buffer = context.createBuffer(channels.length, channels[0].length, sampleRate);
  for (const [index, taps] of channels.entries()) {
    const scaled = buffer.getChannelData(index);
    for (let frame = 0; frame < taps.length; frame++) scaled[frame] = gain * taps[frame];
  }
  node.normalize = false;
  node.channelInterpretation = interpretation;
  node.buffer = buffer;
  return insertOf(node, response, false, () => node.disconnect());
}
