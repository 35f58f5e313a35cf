// The node's public functions, with every file reader.
import { loadImpulseFor } from '../impulse/load.js';
import type { FileDecoder } from './impulse-input.js';
import { openNode } from './open-node.js';
import { prepareWith } from './prepare-impulse.js';
import type {
  ConvolverWorkletNode,
  CreateConvolverOptions,
  ImpulseInput,
  PreparedImpulse,
  PrepareImpulseOptions,
  WrappedContext,
} from './types.js';

const decodeFile: FileDecoder = (bytes, contextRate, progress) => loadImpulseFor(contextRate, bytes, progress);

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
  return openNode(context, options, decodeFile);
}

/**
 * Decodes, levels, resamples and transforms an impulse once. Every node of the context can then switch to it with no
 * transfer, and they all share one copy of its spectra.
 * @example
 * const hall = await prepareImpulse(context, '/hall.wav');
 * const tracks = await Promise.all(sources.map(() => createConvolver(context, { impulse: hall })));
 */
export function prepareImpulse(
  context: BaseAudioContext | WrappedContext,
  source: ImpulseInput,
  options?: PrepareImpulseOptions,
): Promise<PreparedImpulse> {
  return prepareWith(context, source, options, decodeFile);
}
