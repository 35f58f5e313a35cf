import { type ConvolverWorkletNode, createConvolver, type Impulse, type Mode, type Plan } from 'worklet-convolver';
import { watch } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { fadeOut, GLIDE_SECONDS, glide } from './glide.js';
import type { Graph } from './graph.js';

/** A node with a fader on each side. */
interface Slot {
  entry: GainNode;
  node: ConvolverWorkletNode;
  exit: GainNode;
}

export function mixGains(): { wet: number; dry: number } {
  const wet = settings.mixPercent.value / 100;
  return { wet, dry: 1 - wet };
}

/** The convolver between the graph's input and its output. */
export class Processor {
  private readonly graph: Graph;
  /** Carries the sound until there is a node, in case the first impulse is slow or fails. */
  private readonly direct: GainNode;
  private slot: Slot | undefined;
  /** The context time at which the tails of earlier impulses have ended. */
  private oldTailsEndSeconds = 0;

  constructor(graph: Graph) {
    this.graph = graph;
    this.direct = new GainNode(graph.context);
    graph.input.connect(this.direct).connect(graph.output);
    watch([settings.processorOn, settings.mixPercent], () => {
      if (!this.slot) return;
      const { node } = this.slot;
      node.bypass = !settings.processorOn.value;
      glide(graph.context, node.wet, mixGains().wet);
      glide(graph.context, node.dry, mixGains().dry);
    });
  }

  /** How long the output can go on if the input stops now. */
  get tailFrames(): number {
    const { currentTime, sampleRate } = this.graph.context;
    return Math.max(this.slot?.node.tailFrames ?? 0, Math.ceil((this.oldTailsEndSeconds - currentTime) * sampleRate));
  }

  /** Changes the impulse or the mode without a click. If it fails, what was playing plays on. Call one at a time. */
  async use(impulse: Impulse, mode: Mode): Promise<Plan> {
    const { context } = this.graph;
    const node = this.slot?.node;
    if (node?.plan.mode !== mode) return this.replace(await createConvolver(context, { impulse, mode }));
    const oldTailSeconds = this.tailFrames / context.sampleRate;
    await node.setImpulse(impulse);
    this.oldTailsEndSeconds = context.currentTime + GLIDE_SECONDS + oldTailSeconds;
    return node.plan;
  }

  /** A node's mode is fixed. The new node fades in at its input, as its output may start long after any fade there. */
  private replace(node: ConvolverWorkletNode): Plan {
    const { context, input, output } = this.graph;
    const old = this.slot;
    const entry = new GainNode(context, { gain: 0 });
    const exit = new GainNode(context);
    node.bypass = !settings.processorOn.value;
    node.wet.value = mixGains().wet;
    node.dry.value = mixGains().dry;
    input.connect(entry).connect(node).connect(exit).connect(output);
    glide(context, entry.gain, 1);
    this.slot = { entry, node, exit };
    this.oldTailsEndSeconds = 0;
    if (old) {
      fadeOut(old.exit, () => {
        input.disconnect(old.entry);
        old.node.dispose();
        old.exit.disconnect();
      });
    } else fadeOut(this.direct, () => input.disconnect(this.direct));
    return node.plan;
  }
}
