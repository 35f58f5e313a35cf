import { type ConvolverWorkletNode, createConvolver, type Impulse, type Mode, type Plan } from 'worklet-convolver';
import { GLIDE_SECONDS, glide } from '../../common/glide.js';
import { settingAt } from '../impulses/own-settings.js';
import { Cell, watch, whenTrue } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { afterSeconds, fadeOut } from './fade-out.js';
import { type Graph, outputGain } from './graph.js';
import type { Player } from './player.js';

/** A node with a fader on each side. */
interface Slot {
  /** The settings whose mix it follows. */
  key: string;
  wet: number;
  fedSince: number;
  entry: GainNode;
  node: ConvolverWorkletNode;
  exit: GainNode;
}

/** Enough that the knobs can lengthen any usual room at once. */
const HISTORY_SECONDS = 12;

function wetOf(key: string): number {
  return settingAt(key, 'mixPercent') / 100;
}

/** The convolver between the graph's input and its output. */
export class Processor {
  /** False while a take rings out. A change then could drop sound that is still on its way through the node. */
  readonly mayChange = new Cell(true);
  /** True until the newest impulse is heard. The one before it plays until then. */
  isWaiting = false;
  private readonly graph: Graph;
  /** Carries the sound until there is a node, in case the first impulse is slow or fails. */
  private readonly direct: GainNode;
  private slot: Slot | undefined;
  /** A node that is fed, unheard, until its delay has passed. */
  private next: Slot | undefined;
  private readonly playing: Player['playing'];
  /** When the source last started, or was let in again after a take. */
  private sourceSince = 0;

  constructor(graph: Graph, { playing }: Player) {
    this.graph = graph;
    this.playing = playing;
    watch([playing, this.mayChange], () => {
      this.sourceSince = graph.context.currentTime;
    });
    this.direct = new GainNode(graph.context);
    graph.input.connect(this.direct).connect(graph.output);
    watch(
      [settings.gainDb, this.mayChange],
      () => this.mayChange.value && glide(graph.context, graph.output.gain, outputGain()),
    );
    watch([settings.processorOn, settings.byImpulse, this.mayChange], () => this.followMix());
  }

  /** How long until the source has come through the node's delay. It is 0 or less once it has. */
  get secondsUntilHeard(): number {
    const { slot } = this;
    const { currentTime, sampleRate } = this.graph.context;
    if (!slot || slot.node.bypass) return 0;
    return Math.max(slot.fedSince, this.sourceSince) + slot.node.latencyFrames / sampleRate - currentTime;
  }

  /** How long the output can go on if the input stops now. */
  get tailFrames(): number {
    return this.slot?.node.tailFrames ?? 0;
  }

  /**
   * Changes the impulse or the mode without a click or a gap. A `cut` fades every tail out.
   * If it fails, what was playing plays on. Call one at a time.
   */
  async use(key: string, impulse: Impulse, mode: Mode, transition: 'ring-out' | 'crossfade' | 'cut'): Promise<Plan> {
    const { context } = this.graph;
    await whenTrue(this.mayChange);
    const { slot } = this;
    // A node has one mix. Under that of another impulse, a tail that rings out could leap in level.
    if (slot?.node.plan.mode !== mode || transition === 'cut' || slot.wet !== wetOf(key)) {
      const next = await createConvolver(context, {
        impulse,
        normalize: 'none',
        mode,
        historySeconds: HISTORY_SECONDS,
      });
      await whenTrue(this.mayChange);
      return this.bringIn(key, next);
    }
    this.dropNext();
    this.isWaiting = true;
    await slot.node.setImpulse(impulse, { transition }).catch((error) => {
      this.isWaiting = false;
      throw error;
    });
    slot.key = key;
    this.followMix();
    return slot.node.plan;
  }

  private followMix(): void {
    for (const slot of [this.slot, this.next]) {
      if (!slot || !this.mayChange.value) continue;
      slot.node.bypass = !settings.processorOn.value;
      if (slot.wet === wetOf(slot.key)) continue;
      slot.wet = wetOf(slot.key);
      glide(this.graph.context, slot.node.wet, slot.wet);
      glide(this.graph.context, slot.node.dry, 1 - slot.wet);
    }
  }

  /** A node's mode is fixed. The new node fades in at its input, and takes over once that has come out. */
  private bringIn(key: string, node: ConvolverWorkletNode): Plan {
    const { context, input, output } = this.graph;
    const waits = node.latencyFrames > 0 && this.slot !== undefined && this.playing.value !== undefined;
    const seconds = waits ? node.latencyFrames / context.sampleRate + GLIDE_SECONDS : 0;
    const next = {
      key,
      fedSince: context.currentTime,
      wet: wetOf(key),
      entry: new GainNode(context, { gain: 0 }),
      node,
      exit: new GainNode(context, { gain: waits ? 0 : 1 }),
    };
    node.bypass = !settings.processorOn.value;
    node.wet.value = next.wet;
    node.dry.value = 1 - next.wet;
    input.connect(next.entry).connect(node).connect(next.exit).connect(output);
    glide(context, next.entry.gain, 1);
    this.dropNext();
    this.next = next;
    this.isWaiting = waits;
    node.addEventListener('impulsechange', () => {
      if (!this.next) this.isWaiting = false;
    });
    if (waits) afterSeconds(context, seconds, () => whenTrue(this.mayChange).then(() => this.takeOver(next)));
    else this.takeOver(next);
    return node.plan;
  }

  private takeOver(next: Slot): void {
    if (next !== this.next) return;
    const { context, input } = this.graph;
    const old = this.slot;
    this.slot = next;
    this.next = undefined;
    this.isWaiting = false;
    glide(context, next.exit.gain, 1);
    if (old) fadeOut(old.exit, () => this.remove(old));
    else fadeOut(this.direct, () => input.disconnect(this.direct));
  }

  private dropNext(): void {
    if (this.next) this.remove(this.next);
    this.next = undefined;
  }

  private remove({ entry, node, exit }: Slot): void {
    this.graph.input.disconnect(entry);
    node.dispose();
    exit.disconnect();
  }
}
