import type { ProcessorOptions } from '../../worklet/messages.js';
import { simdBinary } from '../memory/simd-heap.js';
import type { MixerShape } from '../mixer/mixer.js';
import { checkTiming, type PlanOptions, type Timing } from '../plan/timing.js';
import { withOpenContext } from './context-end.js';
import type { Host } from './host.js';
import type { ProcessorFile } from './processor-module.js';
import { addProcessor, createNode } from './processor-module.js';
import { PROCESSOR_NAME } from './processor-name.js';
import { ProcessorPort } from './processor-port.js';
import { isOffline } from './render-hold.js';

const CONVOLVER: ProcessorFile = {
  name: PROCESSOR_NAME,
  fileName: 'processor.js',
  url: () => new URL('./processor.js', import.meta.url),
  source: () => import('./processor-source.js'),
};

/** A worklet node and its port. */
export interface OpenProcessor {
  worklet: AudioWorkletNode;
  port: ProcessorPort;
}

export interface OpenOptions {
  processorUrl?: string | URL;
  signal?: AbortSignal;
  parameterData?: Record<string, number>;
  channelInterpretation?: ChannelInterpretation;
  /** True if the node is as wide as its input, as a ConvolverNode with a mono response is. */
  isFollowing?: boolean;
}

/** The frames in a context's quantum. A context that follows the hardware may give 0 until it runs. */
export function quantumOf(context: BaseAudioContext & { renderQuantumSize?: number }): number {
  return context.renderQuantumSize ?? 128;
}

export function timingOf(context: BaseAudioContext, { mode, fftSize, latencyFrames }: PlanOptions): Timing {
  return checkTiming({ mode, fftSize, latencyFrames, blockSize: quantumOf(context) || 128 });
}

export async function openProcessor(host: Host, shape: MixerShape, options: OpenOptions): Promise<OpenProcessor> {
  const { context } = host;
  const { isFollowing, channelInterpretation = 'speakers', parameterData } = options;
  await withOpenContext(context, options.signal, () => addProcessor(context, CONVOLVER, options.processorUrl));
  const processorOptions: ProcessorOptions = {
    ...shape,
    simdBinary: simdBinary(),
    copiesMono: Boolean(isFollowing) && channelInterpretation === 'speakers',
    isQuantumUnknown: quantumOf(context) !== shape.quantumFrames,
    isOffline: isOffline(context),
  };
  const channels: AudioWorkletNodeOptions = isFollowing
    ? { channelCountMode: 'clamped-max' }
    : { channelCountMode: 'explicit', outputChannelCount: [shape.outputs] };
  const worklet = createNode(CONVOLVER, (name) =>
    host.createNode(name, {
      ...channels,
      channelCount: shape.inputs,
      channelInterpretation,
      parameterData,
      processorOptions,
    }),
  );
  return { worklet, port: new ProcessorPort(worklet, context) };
}
