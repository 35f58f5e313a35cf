import { MAX_TAPS } from '../common/limits.js';
import type { Filter } from '../engine/filter.js';
import type { CompiledPlan } from '../plan/encode.js';
import { coveringRing, type RingSize } from '../plan/layout.js';
import type { CatchUpBudget } from './catch-up-budget.js';
import type { Change } from './change.js';
import { MAX_SOUNDING, type Voice } from './voice.js';
import { HURRIED_FRAMES, type Needs, type VoiceSupplies, Voices } from './voices.js';
import type { Waiting } from './waiting.js';

/** Catching up begins this long before a fade can start, and an eighth of the filter's tail, so that many nodes can take turns. */
const NOTICE_FRAMES = 48_000;

/**
 * The transitions of `zero-latency`. A crossfade is a second filter on the newest voice's history, which catches up and
 * then fades in. A ring-out opens a new voice or, when three sound, is a crossfade too, so that no tail is ever cut.
 */
export class ZeroLatencyVoices extends Voices {
  private readonly budget: CatchUpBudget;
  // These two cover every change since the queue was last empty, as any of them may land on any new voice.
  private ring: RingSize;
  private longestTail = 0;

  constructor(filter: Filter, supplies: VoiceSupplies, budget: CatchUpBudget) {
    super(filter, supplies, MAX_SOUNDING);
    this.budget = budget;
    this.ring = supplies.leastRing;
  }

  protected needsOf({ ring }: CompiledPlan, { transition, fadeFrames, origin }: Change): Needs {
    const { first } = this.queue;
    const ringsOut = transition === 'ring-out';
    let { frames } = ring;
    if (ringsOut && (this.count > 1 || first)) {
      // For as long as it may be the third, a voice keeps all of its input, so that any impulse can take it over exactly.
      const olderTail = Math.max(this.newest.newest.filter.tailFrames, first ? this.longestTail : 0);
      frames = Math.max(frames, Math.min(MAX_TAPS, olderTail + fadeFrames) + 2 * this.supplies.blockFrames);
    }
    const mayCrossfade = transition === 'crossfade' || origin === 'scheduled' || this.count === MAX_SOUNDING;
    return {
      mayOpenVoice: transition !== 'crossfade' || !this.started,
      ring: coveringRing({ ...ring, frames }, first ? this.ring : this.supplies.leastRing),
      newestRing: mayCrossfade ? ring : undefined,
    };
  }

  protected accept(waiting: Waiting, { ring }: Needs): void {
    this.ring = ring;
    this.longestTail = Math.max(waiting.filter.tailFrames, this.queue.first ? this.longestTail : 0);
    waiting.ticket = this.budget.takeTicket();
  }

  protected open(waiting: Waiting): Voice {
    return waiting.open(this.ring);
  }

  protected resetWaiting(waiting: Waiting): void {
    this.attach(waiting, waiting.host as Voice);
  }

  protected prepareChanges(frame: number): boolean {
    let chosen: Waiting | undefined;
    let upcoming: Waiting | undefined;
    // A crossfade that is to follow a ring-out has no history to catch up on yet.
    let followsRingOut = false;
    for (let waiting = this.queue.first; waiting; waiting = waiting.next) {
      const isDue = waiting.frame <= frame;
      const opensVoice = this.opensVoice(waiting);
      if (opensVoice || waiting.isOverruled || (followsRingOut && !isDue)) waiting.requeue();
      else this.getReady(waiting, frame);
      if (waiting.isOverruled) continue;
      followsRingOut ||= opensVoice;
      if (!isDue) upcoming ??= waiting;
      else if (opensVoice || waiting.state === 'ready') chosen = waiting;
    }
    if (chosen) return this.start(chosen);
    if (upcoming && !this.opensVoice(upcoming) && upcoming.frame - frame < HURRIED_FRAMES + this.supplies.blockFrames) {
      this.makeWayWithin(upcoming.frame - frame);
    }
    return false;
  }

  private opensVoice({ transition }: Waiting): boolean {
    return transition === 'ring-out' && this.count < MAX_SOUNDING;
  }

  /** Takes a change as far towards `ready` as the notice, the history and the budget allow. */
  private getReady(waiting: Waiting, frame: number): void {
    const { filter } = waiting;
    const { budget, newest } = this;
    const { blockFrames } = this.supplies.scratch;
    // The filter has the latency's length more before its fade is heard.
    const { latencyFrames } = this.supplies;
    const primingFrames = Math.max(0, filter.latencyFrames - latencyFrames);
    const uncoveredFrames = filter.tailFrames - latencyFrames - newest.history.knownFrames;
    if (waiting.host !== newest) {
      const notice = budget.isUnlimited ? primingFrames + blockFrames : NOTICE_FRAMES + (filter.tailFrames >> 3);
      waiting.requeue();
      if (uncoveredFrames > notice || waiting.frame - frame > notice) return;
      // Scheduled changes take their turns in order of time, not of their calls.
      if (waiting.origin === 'scheduled') waiting.ticket = budget.takeTicket();
      this.attach(waiting, newest);
    }
    if (waiting.state === 'catching-up' && budget.spend(waiting.ticket, frame, blockFrames, filter, newest.history)) {
      waiting.state = 'priming';
    }
    // What comes out of the filter's output queue is right once that has been filled.
    if (waiting.state === 'priming' && waiting.primedFrames >= primingFrames && uncoveredFrames <= 0) {
      waiting.state = 'ready';
    }
  }

  /** On a silent history there is nothing to catch up on. */
  private attach(waiting: Waiting, host: Voice): void {
    waiting.runOn(host, host.history.silentFrames >= waiting.filter.tailFrames ? 'ready' : 'catching-up');
  }

  /** Returns false if a running fade has to end first. */
  private start(waiting: Waiting): boolean {
    const { layer, fadeFrames } = waiting;
    const { newest } = this;
    if (this.opensVoice(waiting)) {
      if (this.waitsForShortFade(waiting, newest.inputGain.framesLeft) || !this.hasRoom(true)) return false;
      this.ringOut(waiting);
      return true;
    }
    if (!this.makeWayWithin(HURRIED_FRAMES) || !this.hasRoom(false)) return false;
    for (let index = 0; index < newest.count; index++) newest.layers[index].gain.moveTo(0, fadeFrames);
    layer.gain.fadeIn(fadeFrames);
    newest.layers[newest.count++] = layer;
    this.queue.start(waiting);
    return true;
  }

  /** Tells whether the newest voice has room for a layer. If not, it hurries the fades there. */
  private makeWayWithin(frames: number): boolean {
    const { layers, count } = this.newest;
    if (count < MAX_SOUNDING) return true;
    for (let index = 0; index < count; index++) layers[index].gain.arriveWithin(frames);
    return false;
  }
}
