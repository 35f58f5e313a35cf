import { ConvolverError } from '../common/error.js';
import type { Link } from './link.js';
import { frameAt, type Loader } from './loader.js';
import type { ConvolverWorkletNode } from './types.js';

type Controls = Omit<ConvolverWorkletNode, keyof AudioWorkletNode>;

/** Gives a node its public members. A subclass would not do: Node has no AudioWorkletNode, and Tone.js has its own. */
export function addControls(
  node: AudioNode,
  parameters: AudioParamMap,
  loader: Loader,
  link: Link,
  context: BaseAudioContext,
): ConvolverWorkletNode {
  const parameter = (name: string): AudioParam => parameters.get(name) as AudioParam;
  let bypass = false;
  let resets = 0;

  const controls: Controls = {
    wet: parameter('wet'),
    dry: parameter('dry'),
    get bypass() {
      return bypass;
    },
    set bypass(value) {
      bypass = Boolean(value);
      parameter('bypass').value = Number(bypass);
    },
    get latencyFrames() {
      return loader.plan.latencyFrames;
    },
    get tailFrames() {
      return loader.plan.latencyFrames + loader.taps - 1;
    },
    get plan() {
      return loader.plan;
    },
    get backend() {
      return loader.backend;
    },
    setImpulse: (impulse, options) => loader.load(impulse, options ?? {}),
    reset(when = 0) {
      const frame = frameAt(when, context.sampleRate);
      // The processor resets whenever this count changes. Half a frame early keeps rounding out of the next quantum.
      resets = (resets % 2 ** 24) + 1;
      parameter('resets').setValueAtTime(
        resets,
        Math.max(context.currentTime - 0.5 / context.sampleRate, (frame - 0.5) / context.sampleRate, 0),
      );
    },
    dispose() {
      link.close(new ConvolverError('disposed', 'This node was disposed. Make a new one with createConvolver.'));
      node.disconnect();
    },
  };
  return Object.defineProperties(node, Object.getOwnPropertyDescriptors(controls)) as ConvolverWorkletNode;
}
