import { loadHrtf } from './load-hrtf.js';
import { type BinauralOptions, openScene } from './open-scene.js';
import type { BinauralNode } from './scene-node.js';

/**
 * Makes one node that places many moving sources around a listener's head, for headphones. It adds no latency.
 *
 * @example
 * const scene = await createBinaural(context);
 * scene.connect(context.destination);
 * sound.connect(scene.addSource({ position: { x: -1, y: 0, z: 0 } }));
 */
export function createBinaural(context: BaseAudioContext, options?: BinauralOptions): Promise<BinauralNode> {
  return openScene(context, options, (source, progress) => loadHrtf(source, { ...progress, normalize: 'none' }));
}
