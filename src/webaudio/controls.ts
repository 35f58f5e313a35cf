import type { Request } from '../../worklet/messages.js';
import { ConvolverError } from '../common/error.js';
import { frameAt, type Loader } from './loader.js';
import type { ProcessorPort } from './processor-port.js';
import { holdRender } from './render-hold.js';
import type { ConvolverWorkletNode } from './types.js';

type Controls = Omit<ConvolverWorkletNode, keyof AudioWorkletNode>;

/** Gives a node its public members. A subclass would not do: Node has no AudioWorkletNode, and Tone.js has its own. */
export function addControls(
  node: AudioNode,
  parameters: AudioParamMap,
  loader: Loader,
  link: ProcessorPort,
  context: BaseAudioContext,
): ConvolverWorkletNode {
  const parameter = (name: string): AudioParam => parameters.get(name) as AudioParam;
  let bypass = false;
  // Asking fails only once the node is disposed, and then there is nothing left to control.
  const tell = (request: Request): void => holdRender(context, link.ask(request));

  const controls: Controls = {
    wet: parameter('wet'),
    dry: parameter('dry'),
    get bypass() {
      return bypass;
    },
    set bypass(value) {
      bypass = Boolean(value);
      tell({ type: 'bypass', bypass });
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
    reset: (when = 0) => tell({ type: 'reset', frame: frameAt(when, context.sampleRate) }),
    dispose() {
      link.close(new ConvolverError('disposed', 'This node was disposed. Make a new one with createConvolver.'));
      node.disconnect();
    },
  };
  return Object.defineProperties(node, Object.getOwnPropertyDescriptors(controls)) as ConvolverWorkletNode;
}
