import { MAX_TAPS } from '../common/limits.js';
import type { Filter, PartitionedFilter } from '../engine/filter.js';
import type { History } from '../engine/history.js';
import type { CatchUpBudget } from './catch-up-budget.js';
import {
  type Change,
  HURRIED_FRAMES,
  type Layer,
  MAX_SOUNDING,
  type Voice,
  type VoiceSupplies,
  Voices,
} from './voices.js';

/** Catching up begins this long before a fade can start, and an eighth of the filter's tail, so that many nodes can take turns. */
const NOTICE_FRAMES = 48_000;

/** A change that has not started. */
interface Waiting extends Change {
  filter: PartitionedFilter;
  layer: Layer;
  /** For a ring-out: the voice that it opens, if one is free when its time comes. */
  voice: Voice | undefined;
  ticket: number;
  /** The history that the filter is catching up on, or keeping up with. */
  history: History | undefined;
  /** -1 while it is behind. Then, how much must pass through its output queue before it is right. */
  missingFrames: number;
}

/**
 * The transitions of `zero-latency`. A crossfade is a second filter on the newest voice's history, which catches up and
 * then fades in. A ring-out opens a new voice or, when three sound, is a crossfade too, so that no tail is ever cut.
 */
export class ZeroLatencyVoices extends Voices {
  private readonly budget: CatchUpBudget;
  private waiting: Waiting | undefined;
  /** The newest change, behind one that can start sooner. Keeping that one is what lets a stream of changes be heard. */
  private following: Waiting | undefined;

  constructor(filter: Filter, supplies: VoiceSupplies, budget: CatchUpBudget) {
    super(filter, supplies);
    this.budget = budget;
  }

  get hasWaiting(): boolean {
    return this.waiting !== undefined;
  }

  get isPriming(): boolean {
    return this.waiting?.history !== undefined || this.following?.history !== undefined;
  }

  request(filter: PartitionedFilter, change: Change, frame: number): void {
    if (this.cutIfDue(filter, change, frame)) return;
    const next = this.makeWaiting(filter, change);
    const { waiting } = this;
    drop(this.following);
    this.following = undefined;
    const framesToWait = waiting && waiting.startFrame <= frame ? this.uncoveredFrames(waiting) : -1;
    if (
      framesToWait === 0 ||
      (framesToWait > 0 && Math.max(next.startFrame - frame, this.uncoveredFrames(next)) > framesToWait)
    ) {
      this.following = next;
    } else {
      drop(waiting);
      this.waiting = next;
    }
  }

  prepare(frame: number): void {
    const { waiting, following } = this;
    if (!waiting) return;
    const isReady = this.getReady(waiting, frame);
    // One with a time of its own gets ready alongside, and overtakes the other if that is late.
    const overtakes = following !== undefined && following.startFrame >= 0 && this.getReady(following, frame);
    if (isReady ? !this.start(waiting) : !overtakes) return;
    if (!isReady) drop(waiting);
    this.waiting = following;
    this.following = undefined;
    this.prepare(frame);
  }

  prime(_inlet: number, outlet: number, gains: number): void {
    this.primeOne(this.waiting, outlet, gains);
    this.primeOne(this.following, outlet, gains);
  }

  protected resetWaiting(): void {
    if (this.waiting) this.waiting.history = undefined;
    if (this.following) this.following.history = undefined;
  }

  protected dropWaiting(): void {
    drop(this.waiting);
    drop(this.following);
    this.waiting = undefined;
    this.following = undefined;
  }

  /** Sets aside the memory for whichever way the change turns out to start. */
  private makeWaiting(filter: PartitionedFilter, change: Change): Waiting {
    const ahead = this.waiting?.voice;
    const voicesThen = this.count + (ahead ? 1 : 0);
    if (change.transition === 'crossfade' || voicesThen >= MAX_SOUNDING) {
      this.newest.history.grow(filter.ring);
      ahead?.history.grow(filter.ring);
    }
    const layer = this.makeLayer(filter);
    let voice: Voice | undefined;
    if (change.transition === 'ring-out') {
      // For as long as it may be the third, a voice keeps all of its input, so that any impulse can take it over exactly.
      const olderTail = Math.max(this.newest.newest.filter.tailFrames, this.waiting?.filter.tailFrames ?? 0);
      const asThird =
        voicesThen > 1 ? Math.min(MAX_TAPS, olderTail + change.fadeFrames) + 2 * this.supplies.blockFrames : 0;
      voice = this.makeVoice(layer, { ...filter.ring, frames: Math.max(filter.ring.frames, asThird) });
    }
    const { transition, fadeFrames, startFrame } = change;
    const ticket = this.budget.takeTicket();
    return {
      transition,
      fadeFrames: fadeFrames | 0,
      startFrame,
      filter,
      layer,
      voice,
      ticket,
      history: undefined,
      missingFrames: -1,
    };
  }

  /** How long a change must wait for the history to cover its impulse. */
  private uncoveredFrames({ voice, filter }: Waiting): number {
    return voice ? 0 : Math.max(0, filter.tailFrames - this.newest.history.knownFrames);
  }

  private opensVoice({ voice }: Waiting): boolean {
    return voice !== undefined && this.count < MAX_SOUNDING;
  }

  /** Catches up as far as the budget allows, and tells whether the change may start now. */
  private getReady(waiting: Waiting, frame: number): boolean {
    const { filter, startFrame } = waiting;
    if (this.opensVoice(waiting)) {
      waiting.history = undefined;
      return frame >= startFrame;
    }
    const { history } = this.newest;
    const uncovered = this.uncoveredFrames(waiting);
    if (waiting.history !== history) {
      waiting.history = undefined;
      const notice = NOTICE_FRAMES + (filter.tailFrames >> 3);
      if (uncovered > notice || frame + notice < startFrame) return false;
      filter.attach(history);
      waiting.history = history;
      waiting.missingFrames = -1;
    }
    if (waiting.missingFrames < 0) {
      const isScalar = history.memory.backend === 'scalar';
      const claimed = this.budget.claim(waiting.ticket, frame, this.supplies.scratch.blockFrames, isScalar);
      const unspent = filter.catchUp(history, claimed);
      this.budget.settle(waiting.ticket, claimed, unspent);
      if (unspent >= 0) waiting.missingFrames = filter.latencyFrames;
    }
    return waiting.missingFrames === 0 && uncovered === 0 && frame >= startFrame;
  }

  private primeOne(waiting: Waiting | undefined, outlet: number, gains: number): void {
    if (!waiting?.history) return;
    waiting.filter.run(waiting.history, outlet, gains);
    if (waiting.missingFrames > 0)
      waiting.missingFrames = Math.max(0, waiting.missingFrames - this.supplies.scratch.blockFrames);
  }

  /** Returns false if a running fade has to end first. */
  private start(waiting: Waiting): boolean {
    const { voice, layer, fadeFrames } = waiting;
    const { newest } = this;
    if (voice && this.opensVoice(waiting)) {
      if (this.waitsForShortFade(waiting, newest.inputGain.framesLeft)) return false;
      voice.reset();
      this.ringOut(voice, fadeFrames);
      return true;
    }
    if (newest.count === MAX_SOUNDING) {
      for (let index = 0; index < newest.count; index++) newest.layers[index].gain.arriveWithin(HURRIED_FRAMES);
      return false;
    }
    voice?.history.dispose();
    for (let index = 0; index < newest.count; index++) newest.layers[index].gain.moveTo(0, fadeFrames);
    layer.gain.fadeIn(fadeFrames);
    newest.layers[newest.count++] = layer;
    return true;
  }
}

function drop(waiting: Waiting | undefined): void {
  waiting?.filter.dispose();
  waiting?.voice?.history.dispose();
}
