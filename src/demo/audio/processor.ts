import { type ConvolverWorkletNode, createConvolver, type Impulse, type Mode, type Plan } from 'worklet-convolver';
import { settingsOf } from '../impulses/own-settings.js';
import { Cell, watch, whenTrue } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { afterSeconds, fadeOut, GLIDE_SECONDS, glide } from './glide.js';
import { type Graph, outputGain } from './graph.js';

/** A node with a fader on each side. */
interface Slot {
  /** The entry that it plays, whose mix it follows. */
  id: string;
  wet: number;
  entry: GainNode;
  node: ConvolverWorkletNode;
  exit: GainNode;
}

/** Enough that the knobs can lengthen any usual room at once. */
const HISTORY_SECONDS = 12;

function wetOf(id: string): number {
  return settingsOf(id).mixPercent / 100;
}

/** The convolver between the graph's input and its output. */
export class Processor {
  /** False while a take rings out. A change then could drop sound that is still on its way through the node. */
  readonly mayChange = new Cell(true);
  /** The context time from which the newest impulse is heard. In `single-fft` the one before it plays until then. */
  readonly heardFromSeconds = new Cell(0);
  private readonly graph: Graph;
  /** Carries the sound until there is a node, in case the first impulse is slow or fails. */
  private readonly direct: GainNode;
  private slot: Slot | undefined;
  /** A node that is fed, unheard, until its delay has passed. */
  private next: Slot | undefined;
  // Context times: when the newest change starts, when the input last had sound, and when earlier tails have ended.
  private changeSeconds = 0;
  private soundSeconds = -Infinity;
  private oldTailsEndSeconds = 0;

  constructor(graph: Graph) {
    this.graph = graph;
    this.direct = new GainNode(graph.context);
    graph.input.connect(this.direct).connect(graph.output);
    graph.levels.onChange(({ inputPeak }) => {
      if (inputPeak > 0) this.soundSeconds = graph.context.currentTime;
    });
    watch(
      [settings.gainDb, this.mayChange],
      () => this.mayChange.value && glide(graph.context, graph.output.gain, outputGain()),
    );
    watch([settings.processorOn, settings.byImpulse, this.mayChange], () => this.followMix());
  }

  /** How long the output can go on if the input stops now. */
  get tailFrames(): number {
    const { currentTime, sampleRate } = this.graph.context;
    return Math.max(this.slot?.node.tailFrames ?? 0, Math.ceil((this.oldTailsEndSeconds - currentTime) * sampleRate));
  }

  /**
   * Changes the impulse or the mode without a click or a gap. A `cut` fades every tail out.
   * If it fails, what was playing plays on. Call one at a time.
   */
  async use(id: string, impulse: Impulse, mode: Mode, transition: 'ring-out' | 'crossfade' | 'cut'): Promise<Plan> {
    const { context } = this.graph;
    await whenTrue(this.mayChange);
    const { slot } = this;
    const node = slot?.node;
    // A node has one mix. Under that of another impulse, the old tail could leap in level.
    const isCut = transition === 'cut' || slot?.wet !== wetOf(id);
    const isSingle = mode === 'single-fft';
    // With nothing to play on, there is no reason to wait for the delay of a change.
    if (!slot || node?.plan.mode !== mode || isCut || (isSingle && (this.isSilent || this.next))) {
      const next = await createConvolver(context, {
        impulse,
        normalize: 'none',
        mode,
        historySeconds: HISTORY_SECONDS,
      });
      await whenTrue(this.mayChange);
      return this.bringIn(id, next);
    }
    const oldTailSeconds = this.tailFrames / context.sampleRate;
    // In single-fft a crossfade would wait for the whole of the new impulse. Taking changes in turn makes their times known.
    await node.setImpulse(impulse, isSingle ? { transition: 'ring-out', when: this.turnSeconds } : { transition });
    slot.id = id;
    this.followMix();
    this.dropNext();
    this.changeSeconds = isSingle ? this.turnSeconds : context.currentTime;
    this.heardFromSeconds.value = this.changeSeconds + node.latencyFrames / context.sampleRate;
    this.oldTailsEndSeconds = this.changeSeconds + GLIDE_SECONDS + oldTailSeconds;
    return node.plan;
  }

  private followMix(): void {
    for (const slot of [this.slot, this.next]) {
      if (!slot || !this.mayChange.value) continue;
      slot.node.bypass = !settings.processorOn.value;
      if (slot.wet === wetOf(slot.id)) continue;
      slot.wet = wetOf(slot.id);
      glide(this.graph.context, slot.node.wet, slot.wet);
      glide(this.graph.context, slot.node.dry, 1 - slot.wet);
    }
  }

  private get isSilent(): boolean {
    const { currentTime, sampleRate } = this.graph.context;
    return currentTime > this.soundSeconds + this.tailFrames / sampleRate + GLIDE_SECONDS;
  }

  /** When another change can start: in place of one that has not, or else once the last is heard. */
  private get turnSeconds(): number {
    const { currentTime } = this.graph.context;
    return currentTime < this.changeSeconds ? this.changeSeconds : Math.max(currentTime, this.heardFromSeconds.value);
  }

  /** A node's mode is fixed. The new node fades in at its input, and takes over once that has come out. */
  private bringIn(id: string, node: ConvolverWorkletNode): Plan {
    const { context, input, output } = this.graph;
    const waits = node.latencyFrames > 0 && this.slot !== undefined && !this.isSilent;
    const seconds = waits ? node.latencyFrames / context.sampleRate + GLIDE_SECONDS : 0;
    const next = {
      id,
      wet: wetOf(id),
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
    this.changeSeconds = context.currentTime;
    this.heardFromSeconds.value = context.currentTime + seconds;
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
    this.oldTailsEndSeconds = 0;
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
