import type { Filter, PartitionedFilter } from '../engine/filter.js';
import { type BlockShape, History } from '../engine/history.js';
import type { Heap } from '../kernels/heap.js';
import type { RingSize } from '../plan/layout.js';
import { Ramp } from './ramp.js';
import type { ScratchBuffers } from './scratch-buffers.js';

/** How one impulse gives way to the next: its tail decays by itself, or the two outputs fade across. */
export type Transition = 'ring-out' | 'crossfade';

/** When and how a new filter comes in. */
export interface Change {
  /** `cut` replaces everything at once. It is for a node's first impulse. */
  transition: Transition | 'cut';
  fadeFrames: number;
  /** The earliest frame for the fade, or -1 for as soon as may be. */
  startFrame: number;
}

/** The most voices that sound at once, and the most filters in one voice. */
export const MAX_SOUNDING = 3;

/** How long a fade takes to end once it is in the way of the next. */
export const HURRIED_FRAMES = 1024;

/** A new voice waits for a fade that ends within this many frames, so a turning knob gives whole fades. */
const SHORT_FADE_FRAMES = 4096;

/** A filter, and the gain after it. */
export interface Layer {
  readonly filter: Filter;
  readonly gain: Ramp;
}

/** A history behind a gain, and the filters that read it. A ring-out moves `inputGain`, and a crossfade the layers' gains. */
export class Voice {
  readonly history: History;
  readonly inputGain: Ramp;
  /** The first `count` sound, oldest first. */
  readonly layers: Layer[];
  count = 1;

  constructor(history: History, layer: Layer, scratch: ScratchBuffers) {
    this.history = history;
    this.inputGain = new Ramp(scratch);
    this.layers = new Array<Layer>(MAX_SOUNDING).fill(layer);
  }

  get newest(): Layer {
    return this.layers[this.count - 1];
  }

  /** Attaches every filter afresh, to a history that has forgotten its input. */
  reset(): void {
    this.history.reset();
    for (let index = 0; index < this.count; index++) this.layers[index].filter.attach(this.history);
  }

  /** Moves the gains on, and drops the filters that have fallen silent for good. */
  advance(frames: number): void {
    const { layers } = this;
    this.inputGain.advance(frames);
    let kept = 0;
    for (let index = 0; index < this.count; index++) {
      const { filter, gain } = layers[index];
      gain.advance(frames);
      const hasRungOut = this.inputGain.restsAt(0) && this.history.silentFrames >= filter.tailFrames;
      if (gain.restsAt(0) || hasRungOut) filter.dispose();
      else layers[kept++] = layers[index];
    }
    this.count = kept;
    layers.fill(layers[0], kept);
  }

  dispose(): void {
    for (let index = 0; index < this.count; index++) this.layers[index].filter.dispose();
    this.history.dispose();
  }
}

/** What the voices of one mixer are made from. */
export interface VoiceSupplies extends BlockShape {
  heap: Heap;
  scratch: ScratchBuffers;
  /** The least size of any history. */
  leastRing: RingSize;
}

/** The voices that sound. A subclass for each mode brings new ones in. Only constructors and `request` allocate. */
export abstract class Voices {
  /** The first `count` sound, oldest first. */
  readonly slots: Voice[];
  count = 1;
  /** Whether any frame has been rendered. */
  started = false;
  protected readonly supplies: VoiceSupplies;
  /** Until the last gain comes to rest. */
  protected fadeFramesLeft = 0;

  constructor(filter: Filter, supplies: VoiceSupplies) {
    this.supplies = supplies;
    const voice = this.makeVoice(this.makeLayer(filter), filter.ring);
    this.slots = new Array<Voice>(MAX_SOUNDING + 1).fill(voice);
  }

  /** Whether a change has still to start. */
  abstract get hasWaiting(): boolean;

  /** Whether a waiting filter has to be run with each block. */
  abstract get isPriming(): boolean;

  /** Takes over `filter`, unless this throws. `frame` is the next to be rendered. */
  abstract request(filter: PartitionedFilter, change: Change, frame: number): void;

  /** Before a block: readies what is waiting, and starts its fade if the time has come. */
  abstract prepare(frame: number): void;

  /** After the voices have had a block: gives it to the filters that wait, whose output is thrown away. */
  abstract prime(inlet: number, outlet: number, gains: number): void;

  protected abstract resetWaiting(): void;

  protected abstract dropWaiting(): void;

  get newest(): Voice {
    return this.slots[this.count - 1];
  }

  /** Whether the last block of input held any sound. */
  get inputActive(): boolean {
    for (let index = 0; index < this.count; index++) if (this.slots[index].history.silentFrames === 0) return true;
    return false;
  }

  /** Whether one filter plays at full gain, and no other needs the input. */
  get settled(): boolean {
    return this.count === 1 && this.fadeFramesLeft === 0 && this.slots[0].count === 1 && !this.isPriming;
  }

  /** After a block. */
  advance(): void {
    const { slots } = this;
    const { blockFrames } = this.supplies.scratch;
    this.fadeFramesLeft = Math.max(0, this.fadeFramesLeft - blockFrames);
    let kept = 0;
    for (let index = 0; index < this.count; index++) {
      const voice = slots[index];
      voice.advance(blockFrames);
      if (voice.count === 0) voice.dispose();
      else slots[kept++] = voice;
    }
    this.count = kept;
    slots.fill(slots[0], kept);
  }

  /** Forgets all earlier input. */
  reset(): void {
    for (let index = 0; index < this.count; index++) this.slots[index].reset();
    this.resetWaiting();
  }

  dispose(): void {
    this.dropWaiting();
    for (let index = 0; index < this.count; index++) this.slots[index].dispose();
  }

  protected makeLayer(filter: Filter): Layer {
    return { filter, gain: new Ramp(this.supplies.scratch) };
  }

  protected makeVoice(layer: Layer, { frames, unitFrames }: RingSize): Voice {
    const { heap, scratch, leastRing } = this.supplies;
    const ring = { frames: Math.max(frames, leastRing.frames), unitFrames: Math.max(unitFrames, leastRing.unitFrames) };
    return new Voice(new History(heap, this.supplies, ring), layer, scratch);
  }

  /** Before the first frame there is nothing to fade from. Returns whether the change is made. */
  protected cutIfDue(filter: Filter, change: Change, frame: number): boolean {
    if (change.transition !== 'cut' && (this.started || change.startFrame > frame)) return false;
    const voice = this.makeVoice(this.makeLayer(filter), filter.ring);
    this.dispose();
    this.slots.fill(voice);
    this.count = 1;
    this.fadeFramesLeft = 0;
    return true;
  }

  protected waitsForShortFade({ startFrame }: Change, framesLeft: number): boolean {
    return startFrame < 0 && framesLeft > 0 && framesLeft <= SHORT_FADE_FRAMES;
  }

  /** Moves the input across to a new voice, and leaves the others to decay. */
  protected ringOut(voice: Voice, fadeFrames: number): void {
    for (let index = 0; index < this.count; index++) this.slots[index].inputGain.moveTo(0, fadeFrames);
    voice.inputGain.fadeIn(fadeFrames);
    this.add(voice, fadeFrames);
  }

  protected add(voice: Voice, fadeFrames: number): void {
    this.slots[this.count++] = voice;
    this.fadeFramesLeft = Math.max(this.fadeFramesLeft, fadeFrames);
  }
}
