import { type ConvolverWorkletNode, createConvolver, type Impulse, type Mode, type Plan } from 'worklet-convolver';
import { Cell, watch, whenTrue } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { fadeOut, GLIDE_SECONDS, glide } from './glide.js';
import type { Graph } from './graph.js';

/** A node with a fader on each side. */
interface Slot {
  entry: GainNode;
  node: ConvolverWorkletNode;
  exit: GainNode;
}

/** Enough that the knobs can lengthen any usual room at once. */
const HISTORY_SECONDS = 12;

export function mixGains(): { wet: number; dry: number } {
  const wet = settings.mixPercent.value / 100;
  return { wet, dry: 1 - wet };
}

/** The convolver between the graph's input and its output. */
export class Processor {
  /** False while a take rings out. A change then could drop sound that is still on its way through the node. */
  readonly mayChange = new Cell(true);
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
    watch([settings.processorOn, settings.mixPercent, this.mayChange], () => {
      if (!this.slot || !this.mayChange.value) return;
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

  /**
   * Changes the impulse or the mode without a click. A `cut` fades every tail out.
   * If it fails, what was playing plays on. Call one at a time.
   */
  async use(impulse: Impulse, mode: Mode, transition: 'ring-out' | 'crossfade' | 'cut'): Promise<Plan> {
    const { context } = this.graph;
    await whenTrue(this.mayChange);
    const node = this.slot?.node;
    if (node?.plan.mode !== mode || transition === 'cut') {
      const next = await createConvolver(context, { impulse, mode, historySeconds: HISTORY_SECONDS });
      await whenTrue(this.mayChange);
      return this.replace(next);
    }
    const oldTailSeconds = this.tailFrames / context.sampleRate;
    // In single-fft a crossfade would wait for the whole of the new impulse.
    await node.setImpulse(impulse, { transition: mode === 'single-fft' ? 'ring-out' : transition });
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
