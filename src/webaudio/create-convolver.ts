import type { ProcessorOptions } from '../../worklet/messages.js';
import { checkChoice, checkProgress } from '../common/checks.js';
import { ConvolverError } from '../common/error.js';
import { abortable } from '../common/turns.js';
import { LEVELS } from '../common/types.js';
import { simdBinary } from '../kernels/simd-heap.js';
import type { SparseTap } from '../mixer/direct-filter.js';
import { planConvolution } from '../plan/compile.js';
import { checkPorts } from '../plan/routes.js';
import { onContextEnd } from './context-end.js';
import { addControls } from './controls.js';
import { type Host, hostOf } from './host.js';
import { checkEarlyRoutes, Loader, type NodeSettings } from './loader.js';
import { addProcessor } from './processor-module.js';
import { PROCESSOR_NAME } from './processor-name.js';
import { ProcessorPort } from './processor-port.js';
import type { ConvolverWorkletNode, CreateConvolverOptions, WrappedContext } from './types.js';

/**
 * Makes a convolver node. When the promise resolves, the node is ready to render its first frame.
 * @example
 * const node = await createConvolver(context, { impulse: '/hall.wav' });
 * source.connect(node).connect(context.destination);
 */
export function createConvolver(
  context: BaseAudioContext | WrappedContext,
  options?: CreateConvolverOptions,
): Promise<ConvolverWorkletNode> {
  return openNode(context, options ?? {});
}

/** What only the ConvolverNode stand-in asks for. */
export interface Extras {
  /** The node's channel counts follow its source's, which is mixed up to them by this rule. */
  following?: ChannelInterpretation;
  /** Taps to play in place of an impulse. */
  sparseTaps?: SparseTap[];
}

export async function openNode(
  given: BaseAudioContext | WrappedContext,
  options: CreateConvolverOptions,
  extras: Extras = {},
): Promise<ConvolverWorkletNode> {
  const host = hostOf(given);
  const { context } = host;
  const settings = settingsFor(context, checkProgress(options));
  const contextEnded = new AbortController();
  const end = (): void =>
    contextEnded.abort(
      new ConvolverError('disposed', 'The audio context is closed. Make a new context, and a new node in it.'),
    );
  if (context.state === 'closed') end();
  const stopWatching = onContextEnd(context, end);

  let link: ProcessorPort | undefined;
  try {
    await abortable([contextEnded.signal, options.signal], () =>
      addProcessor(context.audioWorklet, options.processorUrl),
    );
    if (context.state === 'closed') end();
    contextEnded.signal.throwIfAborted();
    const worklet = createWorkletNode(host, settings, extras);
    const opened = new ProcessorPort(worklet.port);
    link = opened;
    opened.closed.addEventListener('abort', stopWatching);
    contextEnded.signal.onabort = () => opened.close(contextEnded.signal.reason);
    // Chromium names this event 'error'.
    for (const type of ['processorerror', 'error']) {
      worklet.addEventListener(type, () =>
        opened.close(
          new ConvolverError('processor-failed', 'The audio processor stopped with an error. Make a new node.'),
        ),
      );
    }

    const loader = new Loader(opened, settings);
    if (options.impulse == null) await abortable([options.signal], () => loader.greet());
    else await loader.load(options.impulse, { signal: options.signal, onProgress: options.onProgress }, true);
    return addControls(host.present?.(worklet, opened.closed) ?? worklet, worklet.parameters, loader, opened, context);
  } catch (error) {
    link?.close(new ConvolverError('disposed', 'The node could not be made.'));
    stopWatching();
    throw error;
  }
}

function settingsFor(
  context: BaseAudioContext & { renderQuantumSize?: number },
  options: CreateConvolverOptions,
): NodeSettings {
  const inputs = checkPorts('inputs', options.inputs ?? 2);
  const outputs = checkPorts('outputs', options.outputs ?? 2);
  const blockSize = context.renderQuantumSize ?? 128;
  return {
    inputs,
    outputs,
    // Planning for one tap refuses the options that no impulse could meet.
    mode: planConvolution(1, { ...options, blockSize }).mode,
    fftSize: options.fftSize,
    routes: checkEarlyRoutes(options.routes, { inputs, outputs }),
    normalize: checkChoice('normalize', options.normalize ?? 'none', LEVELS),
    blockSize,
    sampleRate: context.sampleRate,
  };
}

function createWorkletNode(
  host: Host,
  { inputs, outputs, blockSize }: NodeSettings,
  { following, sparseTaps }: Extras,
): AudioWorkletNode {
  const processorOptions: ProcessorOptions = {
    inputs,
    outputs,
    blockFrames: blockSize,
    simdBinary: simdBinary(),
    copiesMono: following === 'speakers',
    sparseTaps,
  };
  const channels: AudioWorkletNodeOptions = following
    ? { channelCountMode: 'clamped-max', channelInterpretation: following }
    : { channelCountMode: 'explicit', outputChannelCount: [outputs] };
  try {
    return host.createNode(PROCESSOR_NAME, { ...channels, channelCount: inputs, processorOptions });
  } catch (cause) {
    const message =
      'The processor that was loaded is not this version of worklet-convolver/processor.js. Update the file at processorUrl.';
    throw new ConvolverError('processor-failed', message, { cause });
  }
}
