import type { Filter } from '../engine/filter.js';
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

/** A filter between two gains. Ring-out moves the first, and crossfade the second. */
export class Voice {
  readonly filter: Filter;
  readonly change: Change;
  readonly inputGain: Ramp;
  readonly outputGain: Ramp;
  /** Set once it is fading out to make room. */
  evicted = false;

  constructor(filter: Filter, change: Change, scratch: ScratchBuffers) {
    this.filter = filter;
    this.change = { ...change, fadeFrames: change.fadeFrames | 0 };
    this.inputGain = new Ramp(scratch);
    this.outputGain = new Ramp(scratch);
  }
}

/** Three voices may sound. A fourth has a place while the oldest fades out. */
const MAX_SOUNDING = 3;

/** How long a voice takes to make room, and a fade to end that is in the way. */
const HURRIED_FRAMES = 1024;

/** A change waits for a fade that ends within this many frames, so a turning knob gives whole fades. */
const SHORT_FADE_FRAMES = 4096;

/** The voices that sound, and the one that waits its turn. Only the constructor and `request` allocate. */
export class Voices {
  /** The first `count` sound, oldest first. */
  readonly slots: Voice[];
  count = 1;
  /** The waiting voice, while it listens to the input with its output muted. */
  priming: Voice | undefined;
  private readonly scratch: ScratchBuffers;
  private waiting: Voice | undefined;
  /** A voice for a later time, behind one that is due and has not been able to start yet. */
  private following: Voice | undefined;
  /** How much more input the waiting voice must hear before its output is right. */
  private missingFrames = 0;
  private fadeFramesLeft = 0;

  constructor(filter: Filter, scratch: ScratchBuffers) {
    this.slots = new Array<Voice>(MAX_SOUNDING + 1).fill(
      new Voice(filter, { transition: 'cut', fadeFrames: 0, startFrame: -1 }, scratch),
    );
    this.scratch = scratch;
  }

  get hasWaiting(): boolean {
    return this.waiting !== undefined;
  }

  /** Whether the last block of input held any sound. */
  get inputActive(): boolean {
    for (let index = 0; index < this.count; index++) if (this.slots[index].filter.inputActive) return true;
    return false;
  }

  /** Whether one voice plays at full gain, and no other needs the input. */
  get settled(): boolean {
    return this.count === 1 && this.fadeFramesLeft === 0 && this.priming === undefined;
  }

  /** Makes `filter` the one that waits. `started` says whether any frame before `frame` was rendered. */
  request(filter: Filter, change: Change, frame: number, started: boolean): void {
    const voice = new Voice(filter, change, this.scratch);
    this.following?.filter.dispose();
    this.following = undefined;
    if (this.waiting && this.waiting.change.startFrame <= frame && change.startFrame > frame) {
      this.following = voice;
      return;
    }
    this.waiting?.filter.dispose();
    this.letWait(voice);
    if (change.transition === 'cut' || (!started && change.startFrame <= frame)) this.cutTo(voice);
  }

  /** Before a block: starts the waiting voice priming, or its fade, if the time has come. */
  prepare(frame: number, started: boolean): void {
    const { waiting } = this;
    if (waiting && !this.priming && this.needsHistory(waiting)) {
      if (frame + this.scratch.blockFrames + waiting.filter.tailFrames <= waiting.change.startFrame) return;
      this.priming = waiting;
      // A voice that hears the first frame has missed nothing.
      if (!started) this.missingFrames = 0;
    }
    this.startIfDue(frame);
  }

  /** After a block: moves the gains on, and drops the voices that have fallen silent for good. */
  advance(): void {
    const { slots } = this;
    const { blockFrames } = this.scratch;
    if (this.priming) this.missingFrames = Math.max(0, this.missingFrames - blockFrames);
    this.fadeFramesLeft = Math.max(0, this.fadeFramesLeft - blockFrames);
    let kept = 0;
    for (let index = 0; index < this.count; index++) {
      const voice = slots[index];
      voice.inputGain.advance(blockFrames);
      voice.outputGain.advance(blockFrames);
      if (voice.outputGain.restsAt(0) || (voice.inputGain.restsAt(0) && !voice.filter.ringing)) voice.filter.dispose();
      else slots[kept++] = voice;
    }
    this.count = kept;
    for (let index = kept; index < slots.length; index++) slots[index] = slots[0];
  }

  dispose(): void {
    this.following?.filter.dispose();
    this.waiting?.filter.dispose();
    for (let index = 0; index < this.count; index++) this.slots[index].filter.dispose();
  }

  private letWait(voice: Voice | undefined): void {
    this.waiting = voice;
    this.priming = undefined;
    this.missingFrames = voice ? voice.filter.tailFrames : 0;
  }

  private keepsLatency(voice: Voice): boolean {
    return voice.filter.latencyFrames === this.slots[this.count - 1].filter.latencyFrames;
  }

  private needsHistory(voice: Voice): boolean {
    return voice.change.transition === 'crossfade' && this.keepsLatency(voice);
  }

  private startIfDue(frame: number): void {
    const { waiting } = this;
    if (!waiting || frame < waiting.change.startFrame || this.count > MAX_SOUNDING) return;
    const { change } = waiting;
    if (this.needsHistory(waiting) && this.missingFrames > 0) return;
    if (this.count === MAX_SOUNDING && this.fadeFramesLeft > 0) {
      // The oldest may still carry most of the signal, and evicting it now would drop the level.
      this.hurry();
      return;
    }
    if (change.startFrame < 0 && this.fadeFramesLeft > 0 && this.fadeFramesLeft <= SHORT_FADE_FRAMES) return;

    // Where the latency changes, the old output fades now, and the new input's fade is heard after its own delay.
    const ringsOut = change.transition === 'ring-out' && this.keepsLatency(waiting);
    for (let index = 0; index < this.count; index++) {
      const voice = this.slots[index];
      if (ringsOut) voice.inputGain.moveTo(0, change.fadeFrames);
      else if (!voice.evicted) voice.outputGain.moveTo(0, change.fadeFrames);
    }
    const rising = this.needsHistory(waiting) ? waiting.outputGain : waiting.inputGain;
    rising.moveTo(0, 0);
    rising.moveTo(1, change.fadeFrames);
    if (this.count === MAX_SOUNDING && !this.slots[0].evicted) {
      this.slots[0].evicted = true;
      this.slots[0].outputGain.moveTo(0, HURRIED_FRAMES);
    }
    this.slots[this.count++] = waiting;
    this.fadeFramesLeft = Math.max(this.fadeFramesLeft, change.fadeFrames);
    this.letWait(this.following);
    this.following = undefined;
  }

  private hurry(): void {
    this.fadeFramesLeft = Math.min(this.fadeFramesLeft, HURRIED_FRAMES);
    for (let index = 0; index < this.count; index++) {
      this.slots[index].inputGain.arriveWithin(this.fadeFramesLeft);
      this.slots[index].outputGain.arriveWithin(this.fadeFramesLeft);
    }
  }

  private cutTo(voice: Voice): void {
    this.waiting = undefined;
    this.dispose();
    this.slots.fill(voice);
    this.count = 1;
    this.fadeFramesLeft = 0;
  }
}
