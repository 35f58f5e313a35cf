import type { ProcessorOptions } from '../../worklet/messages.js';
import { ConvolverError } from '../common/error.js';
import { abortable } from '../common/turns.js';
import { simdBinary } from '../kernels/simd-heap.js';
import type { MixerShape } from '../mixer/mixer.js';
import { checkTiming, type PlanOptions, type Timing } from '../plan/compile.js';
import { onContextEnd } from './context-end.js';
import type { Host } from './host.js';
import { addProcessor } from './processor-module.js';
import { PROCESSOR_NAME } from './processor-name.js';
import { ProcessorPort } from './processor-port.js';

/** A worklet node and its port, which closes when the context ends or the processor fails. */
export interface OpenProcessor {
  worklet: AudioWorkletNode;
  port: ProcessorPort;
}

export interface OpenOptions {
  processorUrl?: string | URL;
  signal?: AbortSignal;
  parameterData?: Record<string, number>;
  /** The node's channel counts follow its source's, which is mixed up to them by this rule. */
  following?: ChannelInterpretation;
}

/** The frames in a context's quantum. A context that follows the hardware may give 0 until it runs. */
export function quantumOf(context: BaseAudioContext & { renderQuantumSize?: number }): number {
  return context.renderQuantumSize ?? 128;
}

export function timingOf(context: BaseAudioContext, { mode, fftSize }: PlanOptions): Timing {
  return checkTiming({ mode, fftSize, blockSize: quantumOf(context) || 128 });
}

export async function openProcessor(host: Host, shape: MixerShape, options: OpenOptions): Promise<OpenProcessor> {
  const { context } = host;
  const contextEnded = new AbortController();
  const end = (): void =>
    contextEnded.abort(
      new ConvolverError('disposed', 'The audio context is closed. Make a new context, and a new node in it.'),
    );
  if (context.state === 'closed') end();
  const stopWatching = onContextEnd(context, end);
  try {
    await abortable([contextEnded.signal, options.signal], () =>
      addProcessor(context.audioWorklet, options.processorUrl),
    );
    if (context.state === 'closed') end();
    contextEnded.signal.throwIfAborted();
    const worklet = createWorkletNode(host, shape, options, quantumOf(context) !== shape.blockFrames);
    const port = new ProcessorPort(worklet.port, context);
    port.closed.addEventListener('abort', stopWatching);
    contextEnded.signal.onabort = () => port.close(contextEnded.signal.reason);
    // Chromium names this event 'error'.
    for (const type of ['processorerror', 'error']) {
      worklet.addEventListener(type, () =>
        port.close(
          new ConvolverError('processor-failed', 'The audio processor stopped with an error. Make a new node.'),
        ),
      );
    }
    return { worklet, port };
  } catch (error) {
    stopWatching();
    throw error;
  }
}

function createWorkletNode(
  host: Host,
  shape: MixerShape,
  { following, parameterData }: OpenOptions,
  isQuantumUnknown: boolean,
): AudioWorkletNode {
  const processorOptions: ProcessorOptions = {
    ...shape,
    simdBinary: simdBinary(),
    copiesMono: following === 'speakers',
    isQuantumUnknown,
  };
  const channels: AudioWorkletNodeOptions = following
    ? { channelCountMode: 'clamped-max', channelInterpretation: following }
    : { channelCountMode: 'explicit', outputChannelCount: [shape.outputs] };
  try {
    return host.createNode(PROCESSOR_NAME, {
      ...channels,
      channelCount: shape.inputs,
      parameterData,
      processorOptions,
    });
  } catch (cause) {
    const message =
      'The processor that was loaded is not this version of worklet-convolver/processor.js. Update the file at processorUrl.';
    throw new ConvolverError('processor-failed', message, { cause });
  }
}
