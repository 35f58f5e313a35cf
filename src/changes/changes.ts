// Starts each change of impulse when its time has come and its filter is ready. There are two ways:
//
//   crossfade   a second filter on the newest voice's history, which catches up and then fades in
//   ring-out    a new voice. With no voice to spare it is a crossfade too, so no tail is ever cut
//
// `single-fft` has one voice, because voices of different latencies cannot hand the input over in step.
import type { Filter } from '../engine/filter.js';
import { History, historyFloats } from '../engine/history.js';
import type { Pool } from '../memory/pool.js';
import { coveringRing } from '../plan/layout.js';
import type { Change, ChangeResources } from './change.js';
import { ChangeMemory } from './change-memory.js';
import { ChangeQueue } from './change-queue.js';
import { DelayedRamp } from './delayed-ramp.js';
import { Layer } from './layer.js';
import { PendingChange } from './pending-change.js';
import { Ramp } from './ramp.js';
import { MAX_SOUNDING, Voice } from './voice.js';
import { Voices } from './voices.js';

/** When a voice has no free layer for the next crossfade, its fades are shortened to this. */
const HURRIED_FRAMES = 1024;

/** A ring-out with no time lets a fade finish that has up to this many frames left. A turning knob then gives whole fades. */
const SHORT_FADE_FRAMES = 4096;

/** A filter starts to catch up this long before its fade, plus an eighth of its tail, so that many nodes can take turns. */
const NOTICE_FRAMES = 48_000;

/** Only the constructor, `floatsToRequest`, `request` and `cancel` allocate. */
export class Changes {
  readonly voices: Voices;
  /** Whether any frame has been rendered. */
  started = false;
  private readonly queue = new ChangeQueue();
  private readonly resources: ChangeResources;
  private readonly maxSounding: number;
  private readonly memory: ChangeMemory;

  constructor(first: Filter, resources: ChangeResources) {
    const { heap, inputs, minRing, latencyFrames, mode } = resources;
    this.resources = resources;
    this.maxSounding = mode === 'single-fft' ? 1 : MAX_SOUNDING;
    const voice = this.makeVoice(this.makeLayer(first, -1));
    const ring = coveringRing(first.ring, minRing);
    voice.history.takeMemory(heap.allocate(historyFloats(inputs, ring)), ring);
    this.voices = new Voices(voice, latencyFrames);
    this.memory = new ChangeMemory(resources, this.voices, this.queue);
  }

  get hasPending(): boolean {
    return this.queue.first !== undefined;
  }

  /** The filter that plays alone at full gain. Undefined if there are several, or a pending filter is running too. */
  get onlyFilter(): Filter | undefined {
    const { first, end } = this.queue;
    for (let pending = first; pending && pending !== end; pending = pending.next) if (pending.voice) return undefined;
    return this.voices.onlyFilter;
  }

  /** The longest tail of any filter that is heard or waits. */
  get tailFrames(): number {
    let frames = this.voices.tailFrames;
    for (let pending = this.queue.first; pending; pending = pending.next)
      frames = Math.max(frames, pending.filter.tailFrames);
    return frames;
  }

  /** The filters of the changes that have not started. */
  *pendingFilters(): Generator<Filter> {
    for (let pending = this.queue.first; pending; pending = pending.next) yield pending.filter;
  }

  /** About how many floats `request` would allocate. */
  floatsToRequest(filter: Pick<Filter, 'floatCount' | 'ring'>, change: Change): number {
    return this.memory.floatsToReserve(filter, this.ringOutFramesOf(change));
  }

  /**
   * Queues a change, and takes ownership of its filter. `now` is the next frame to be rendered. Returns the frame at which
   * the change is due. If it throws, the filter is disposed and nothing else changes.
   */
  request(filter: Filter, change: Change, now: number): number {
    const { quantumFrames, budget } = this.resources;
    const { queue, memory } = this;
    const ringOutFrames = this.ringOutFramesOf(change);
    let filters: Pool;
    try {
      filters = memory.reserve(filter, ringOutFrames);
    } catch (error) {
      filter.dispose();
      throw error;
    }
    const frame = queue.queuedFrameOf(change, Math.ceil(change.frame / quantumFrames) * quantumFrames, now);
    const layer = this.makeLayer(filter, change.order);
    const newVoice = ringOutFrames === undefined ? undefined : { voice: this.makeVoice(layer), rings: memory.rings };
    const pending = new PendingChange({ ...change, frame }, layer, filters, newVoice);
    pending.ticket = budget.takeTicket();
    queue.add(pending, now);
    if (change.transition === 'cut') this.cutTo(pending, now);
    return frame;
  }

  /** Drops these changes, unless they have started. */
  cancel(orders: readonly number[], now: number): void {
    const asked = new Set(orders);
    this.queue.remove(({ order }) => asked.has(order), now);
  }

  /** Before a quantum: gets the first few changes ready, and starts those whose time has come. */
  prepare(frame: number): void {
    const { queue } = this;
    for (let hasStarted = true; hasStarted && queue.first; ) {
      queue.advanceTo(frame);
      // Before the first frame there is nothing to fade from.
      const due = this.started ? undefined : queue.lastDue(frame);
      hasStarted = due ? this.cutTo(due, frame) : this.startNext(frame);
    }
    this.started = true;
  }

  /** After the voices have run: runs the pending filters on the same quantum, unheard, and advances the fades. */
  advance(outlet: number, gains: number): void {
    const { first, end } = this.queue;
    const { quantumFrames } = this.resources.scratch;
    for (let pending = first; pending && pending !== end; pending = pending.next) {
      if (pending.voice) pending.filter.run(pending.voice.history, outlet, gains);
      if (pending.state === 'priming') pending.primedFrames += quantumFrames;
    }
    this.voices.advance(quantumFrames);
  }

  /** Forgets all earlier input. */
  reset(): void {
    const { first, end } = this.queue;
    this.voices.reset();
    for (let pending = first; pending && pending !== end; pending = pending.next)
      if (pending.voice) pending.attachTo(pending.voice);
  }

  dispose(): void {
    this.queue.remove(() => true, 0);
    this.voices.dispose();
  }

  /** Returns whether a change started. */
  private startNext(frame: number): boolean {
    const { first, end } = this.queue;
    let chosen: PendingChange | undefined;
    let upcoming: PendingChange | undefined;
    // A crossfade after a pending ring-out will read that ring-out's history, which does not exist yet.
    let followsRingOut = false;
    for (let pending = first; pending && pending !== end; pending = pending.next) {
      const isDue = pending.frame <= frame;
      const opensVoice = this.opensVoice(pending);
      if (opensVoice || pending.isOverruled || (followsRingOut && !isDue)) pending.requeue();
      else this.getReady(pending, frame);
      if (pending.isOverruled) continue;
      followsRingOut ||= opensVoice;
      if (!isDue) upcoming ??= pending;
      else if (opensVoice || pending.state === 'ready') chosen = pending;
    }
    if (chosen) return this.opensVoice(chosen) ? this.ringOut(chosen, frame) : this.crossfade(chosen, frame);
    if (
      upcoming &&
      !this.opensVoice(upcoming) &&
      upcoming.frame - frame < HURRIED_FRAMES + this.resources.quantumFrames
    ) {
      this.voices.freeLayerWithin(upcoming.frame - frame);
    }
    return false;
  }

  /** Moves a crossfade towards `ready`. It may have to wait: for its time to come near, for memory, for history or for CPU. */
  private getReady(pending: PendingChange, frame: number): void {
    const { filter } = pending;
    const { newest } = this.voices;
    const { budget, latencyFrames } = this.resources;
    const { quantumFrames } = this.resources.scratch;
    // A fade is heard only after the latency, and the filter goes on filling during that time.
    const primingFrames = Math.max(0, filter.queueFrames - latencyFrames);
    const uncoveredFrames = filter.minHistoryFrames - latencyFrames - this.usableFrames(pending);
    if (pending.voice !== newest) {
      const notice = budget.isUnlimited ? primingFrames + quantumFrames : NOTICE_FRAMES + (filter.tailFrames >> 3);
      pending.requeue();
      if (uncoveredFrames > notice || pending.frame - frame > notice || !pending.attachTo(newest)) return;
      // A new ticket makes scheduled changes catch up in order of time, and not in the order of their calls.
      if (pending.origin === 'scheduled') pending.ticket = budget.takeTicket();
    }
    if (pending.state === 'catching-up' && budget.spend(pending.ticket, frame, quantumFrames, filter, newest.history)) {
      pending.state = 'priming';
    }
    if (pending.state === 'priming' && pending.primedFrames >= primingFrames && uncoveredFrames <= 0)
      pending.state = 'ready';
  }

  /**
   * How much history a change can catch up on. The silence before the sound began counts as history, with one exception.
   * In `single-fft`, a filter with a longer latency would replay that silence as a gap. So an untimed change waits instead.
   */
  private usableFrames({ filter, origin }: PendingChange): number {
    const { history, newest: playing } = this.voices.newest;
    const { dryDelayFrames } = playing.filter;
    const replaysSilence = filter.dryDelayFrames > dryDelayFrames && history.heldFrames > dryDelayFrames;
    return replaysSilence && origin === 'now' && this.resources.mode === 'single-fft'
      ? history.heldFrames
      : history.knownFrames;
  }

  // Each of these three returns false if the change has to wait for a fade, or for memory.

  private ringOut(pending: PendingChange, frame: number): boolean {
    const { framesLeft } = this.voices.newest.inputGain;
    const waitsForFade = pending.origin === 'now' && framesLeft > 0 && framesLeft <= SHORT_FADE_FRAMES;
    const voice = waitsForFade || !this.voices.hasSlot(true) ? undefined : pending.openVoice(this.memory.ring);
    if (!voice) return false;
    this.voices.ringOut(voice, pending.fadeFrames);
    return this.start(pending, frame, this.resources.latencyFrames);
  }

  private crossfade(pending: PendingChange, frame: number): boolean {
    if (!this.voices.freeLayerWithin(HURRIED_FRAMES) || !this.voices.hasSlot(false)) return false;
    this.voices.crossfade(pending.layer, pending.fadeFrames);
    return this.start(pending, frame, this.resources.latencyFrames);
  }

  /** Replaces the filter with no fade. Only before any input, when there is one voice with one layer. */
  private cutTo(pending: PendingChange, frame: number): boolean {
    if (!pending.attachTo(this.voices.newest)) return false;
    this.start(pending, frame, 0);
    this.voices.newest.replaceLayer(pending.layer);
    return true;
  }

  private start(pending: PendingChange, frame: number, latencyFrames: number): true {
    this.queue.start(pending, frame);
    pending.layer.start(latencyFrames);
    return true;
  }

  /** The length of the fade, for a change that may open a voice. Before the first frame there is nothing to ring out. */
  private ringOutFramesOf({ transition, frame, fadeFrames }: Change): number | undefined {
    return transition === 'ring-out' && this.maxSounding > 1 && (this.started || frame > 0) ? fadeFrames : undefined;
  }

  private opensVoice({ newVoice }: PendingChange): boolean {
    return newVoice !== undefined && this.voices.count < this.maxSounding;
  }

  private makeLayer(filter: Filter, order: number): Layer {
    const { scratch, latencyFrames, report } = this.resources;
    return new Layer(
      filter,
      latencyFrames > 0 ? new DelayedRamp(scratch, latencyFrames) : new Ramp(scratch),
      order,
      report,
    );
  }

  private makeVoice(layer: Layer): Voice {
    const { scratch, latencyFrames } = this.resources;
    return new Voice(new History(scratch.memory, this.resources), layer, scratch, latencyFrames);
  }
}
