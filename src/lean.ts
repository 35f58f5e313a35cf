// worklet-convolver/lean: the node and the scene, without the readers of text and SOFA or anyone else's code.
import { type BinauralOptions, openScene } from './binaural/open-scene.js';
import type { BinauralNode } from './binaural/scene-node.js';
import { ConvolverError } from './common/error.js';
import { loadLeanImpulse } from './impulse/load-lean.js';
import type { FileDecoder } from './webaudio/impulse-input.js';
import { openNode } from './webaudio/open-node.js';
import { prepareWith } from './webaudio/prepare-impulse.js';
import type {
  ConvolverWorkletNode,
  CreateConvolverOptions,
  ImpulseInput,
  PreparedImpulse,
  PrepareImpulseOptions,
  WrappedContext,
} from './webaudio/types.js';

export { ConvolverError };

const decodeFile: FileDecoder = (bytes, _, progress) => loadLeanImpulse(bytes, progress);

/** As in `worklet-convolver`, for audio files alone. */
export function createConvolver(
  context: BaseAudioContext | WrappedContext,
  options?: CreateConvolverOptions,
): Promise<ConvolverWorkletNode> {
  return openNode(context, options, decodeFile);
}

/** As in `worklet-convolver`, for audio files alone. */
export function prepareImpulse(
  context: BaseAudioContext | WrappedContext,
  source: ImpulseInput,
  options?: PrepareImpulseOptions,
): Promise<PreparedImpulse> {
  return prepareWith(context, source, options, decodeFile);
}

/** As in `worklet-convolver/binaural`, for the browser's set or one that is loaded already. */
export function createBinaural(context: BaseAudioContext, options?: BinauralOptions): Promise<BinauralNode> {
  return openScene(context, options, () => {
    const message =
      'worklet-convolver/lean does not read SOFA files. Use the full entry point, worklet-convolver/binaural.';
    return Promise.reject(new ConvolverError('unsupported-format', message));
  });
}
