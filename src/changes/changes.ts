// The audio thread's one owner of changes, with one policy for both modes.
//
//   crossfade   a second filter on the newest voice's history, which catches up and then fades in
//   ring-out    a new voice. With no voice to spare it is a crossfade too, so no tail is ever cut
//
// `single-fft` has one voice, because voices of different latencies cannot hand the input over in step.
import { MAX_TAPS } from '../common/limits.js';
import type { Filter } from '../engine/filter.js';
import { type BlockShape, History, historyFloats } from '../engine/history.js';
import type { ScratchBuffers } from '../engine/scratch-buffers.js';
import type { Heap } from '../memory/heap.js';
import { Pool } from '../memory/pool.js';
import { coveringRing, edgeFramesOf, type RingSize } from '../plan/layout.js';
import type { Timing } from '../plan/timing.js';
import type { CatchUpBudget } from './catch-up-budget.js';
import type { Change, Reporter } from './change.js';
import { ChangeQueue, MOST_PREPARING } from './change-queue.js';
import { DelayedRamp } from './delayed-ramp.js';
import { Layer } from './layer.js';
import { Ramp } from './ramp.js';
import { MAX_SOUNDING, Voice } from './voice.js';
import { Voices } from './voices.js';
import { Waiting } from './waiting.js';

/** How long a fade takes to end once it is in the way of the next. */
const HURRIED_FRAMES = 1024;

/** A ring-out with no time waits for a fade that ends within this many frames, so a turning knob gives whole fades. */
const SHORT_FADE_FRAMES = 4096;

/** Catching up begins this long before a fade can start, and an eighth of the filter's tail, so that many nodes can take turns. */
const NOTICE_FRAMES = 48_000;

/** What the changes of one mixer are made from. They start in the input's time, and are heard `latencyFrames` later. */
export interface Supplies extends BlockShape, Pick<Timing, 'mode' | 'latencyFrames'> {
  heap: Heap;
  scratch: ScratchBuffers;
  budget: CatchUpBudget;
  /** The least size of any history. */
  leastRing: RingSize;
  report: Reporter;
}

/** Only the constructor, `floatsToRequest`, `request` and `cancel` allocate. */
export class Changes {
  readonly voices: Voices;
  /** Whether any frame has been rendered. */
  started = false;
  private readonly queue = new ChangeQueue();
  private readonly supplies: Supplies;
  private readonly mostSounding: number;
  private readonly rings: Pool;
  /** One for each power of two, so that one long impulse does not make every slot long. */
  private readonly filters: Pool[] = [];
  // These two cover every change since the queue was last empty, as any of them may land on any new voice.
  private ring: RingSize;
  private longestTail = 0;

  constructor(first: Filter, supplies: Supplies) {
    const { heap, inputs, leastRing, latencyFrames, mode } = supplies;
    this.supplies = supplies;
    this.mostSounding = mode === 'single-fft' ? 1 : MAX_SOUNDING;
    const voice = this.makeVoice(this.makeLayer(first, -1));
    this.ring = coveringRing(first.ring, leastRing);
    voice.history.place(heap.allocate(historyFloats(inputs, this.ring)), this.ring);
    this.voices = new Voices(voice, latencyFrames);
    this.rings = new Pool(heap, this.voices.mostVoices);
  }

  get areWaiting(): boolean {
    return this.queue.first !== undefined;
  }

  /** The filter that plays alone at full gain, unless another needs the input. */
  get onlyFilter(): Filter | undefined {
    const { first, end } = this.queue;
    for (let waiting = first; waiting && waiting !== end; waiting = waiting.next) if (waiting.host) return undefined;
    return this.voices.onlyFilter;
  }

  /** The longest tail of any filter that is heard or waits. */
  get tailFrames(): number {
    let frames = this.voices.tailFrames;
    for (let waiting = this.queue.first; waiting; waiting = waiting.next)
      frames = Math.max(frames, waiting.filter.tailFrames);
    return frames;
  }

  /** The filters of the changes that have not started. */
  *waitingFilters(): Generator<Filter> {
    for (let waiting = this.queue.first; waiting; waiting = waiting.next) yield waiting.filter;
  }

  /** About how many floats `request` would allocate. */
  floatsToRequest({ floatCount, ring }: Pick<Filter, 'floatCount' | 'ring'>, change: Change): number {
    const ringFloats = historyFloats(this.supplies.inputs, this.openingRing(ring, change));
    return (
      this.poolFor(floatCount).floatsToClaim(floatCount, 1) +
      this.rings.floatsToClaim(ringFloats, this.mayOpenVoice(change) ? 1 : 0) +
      this.voices.newest.history.floatsToGrow(ring)
    );
  }

  /**
   * Takes over a filter, sets aside the memory for either way that it may start, and queues it. `now` is the next frame to
   * be rendered. Returns the frame that the change has in the queue. If it throws, nothing changes.
   */
  request(filter: Filter, change: Change, now: number): number {
    const { heap, inputs, blockFrames, budget, mode } = this.supplies;
    const { queue, rings } = this;
    const [ring, filters] = [this.openingRing(filter.ring, change), this.poolFor(filter.floatCount)];
    let claimed: Pool | undefined;
    try {
      filters.claim(filter.floatCount, 1);
      claimed = filters;
      this.voices.newest.history.grow(heap, filter.ring, edgeFramesOf(mode));
      rings.claim(historyFloats(inputs, ring), this.mayOpenVoice(change) ? 1 : 0);
    } catch (error) {
      claimed?.release();
      filter.dispose();
      throw error;
    }
    this.ring = ring;
    this.longestTail = Math.max(filter.tailFrames, queue.first ? this.longestTail : 0);

    const frame = queue.placeOf(change, Math.ceil(change.frame / blockFrames) * blockFrames, now);
    const layer = this.makeLayer(filter, change.order);
    const opening = this.mayOpenVoice(change) ? { voice: this.makeVoice(layer), rings } : undefined;
    const waiting = new Waiting({ ...change, frame }, layer, filters, opening);
    waiting.ticket = budget.takeTicket();
    queue.add(waiting, now);
    if (change.transition === 'cut') this.cutTo(waiting, now);
    return frame;
  }

  /** Drops those of these changes that have not started. */
  cancel(orders: readonly number[], now: number): void {
    const asked = new Set(orders);
    this.queue.remove(({ order }) => asked.has(order), now);
  }

  /** Before a block: gets the first few changes ready, and starts those whose time has come. */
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

  /** After the voices have had a block: gives it to the filters that wait, whose output is thrown away, and moves the fades on. */
  advance(outlet: number, gains: number): void {
    const { first, end } = this.queue;
    const { blockFrames } = this.supplies.scratch;
    for (let waiting = first; waiting && waiting !== end; waiting = waiting.next) {
      if (waiting.host) waiting.filter.run(waiting.host.history, outlet, gains);
      if (waiting.state === 'priming') waiting.primedFrames += blockFrames;
    }
    this.voices.advance(blockFrames);
  }

  /** Forgets all earlier input. */
  reset(): void {
    const { first, end } = this.queue;
    this.voices.reset();
    for (let waiting = first; waiting && waiting !== end; waiting = waiting.next)
      if (waiting.host) waiting.runOn(waiting.host);
  }

  dispose(): void {
    this.queue.remove(() => true, 0);
    this.voices.dispose();
  }

  /** Returns whether a change started. */
  private startNext(frame: number): boolean {
    const { first, end } = this.queue;
    let chosen: Waiting | undefined;
    let upcoming: Waiting | undefined;
    // A crossfade that is to follow a ring-out has no history to catch up on yet.
    let followsRingOut = false;
    for (let waiting = first; waiting && waiting !== end; waiting = waiting.next) {
      const isDue = waiting.frame <= frame;
      const opensVoice = this.opensVoice(waiting);
      if (opensVoice || waiting.isOverruled || (followsRingOut && !isDue)) waiting.requeue();
      else this.getReady(waiting, frame);
      if (waiting.isOverruled) continue;
      followsRingOut ||= opensVoice;
      if (!isDue) upcoming ??= waiting;
      else if (opensVoice || waiting.state === 'ready') chosen = waiting;
    }
    if (chosen) return this.opensVoice(chosen) ? this.ringOut(chosen, frame) : this.crossfade(chosen, frame);
    if (upcoming && !this.opensVoice(upcoming) && upcoming.frame - frame < HURRIED_FRAMES + this.supplies.blockFrames) {
      this.voices.makeWayWithin(upcoming.frame - frame);
    }
    return false;
  }

  /** Takes a change as far towards `ready` as the notice, the memory, the history and the budget allow. */
  private getReady(waiting: Waiting, frame: number): void {
    const { filter } = waiting;
    const { newest } = this.voices;
    const { budget, latencyFrames } = this.supplies;
    const { blockFrames } = this.supplies.scratch;
    // The filter has the latency's length more before its fade is heard.
    const primingFrames = Math.max(0, filter.queueFrames - latencyFrames);
    const uncoveredFrames = filter.leastHistoryFrames - latencyFrames - this.usableFrames(waiting);
    if (waiting.host !== newest) {
      const notice = budget.isUnlimited ? primingFrames + blockFrames : NOTICE_FRAMES + (filter.tailFrames >> 3);
      waiting.requeue();
      if (uncoveredFrames > notice || waiting.frame - frame > notice || !waiting.runOn(newest)) return;
      // Scheduled changes take their turns in order of time, not of their calls.
      if (waiting.origin === 'scheduled') waiting.ticket = budget.takeTicket();
    }
    if (waiting.state === 'catching-up' && budget.spend(waiting.ticket, frame, blockFrames, filter, newest.history)) {
      waiting.state = 'priming';
    }
    if (waiting.state === 'priming' && waiting.primedFrames >= primingFrames && uncoveredFrames <= 0)
      waiting.state = 'ready';
  }

  /**
   * How much input a change can catch up on. The silence before a sound counts, unless that would be heard as a gap: a
   * filter of `single-fft` that is later than the one that plays would go back to it. A change with a time keeps that.
   */
  private usableFrames({ filter, origin }: Waiting): number {
    const { history, newest: playing } = this.voices.newest;
    const { dryDelayFrames } = playing.filter;
    const goesBack = filter.dryDelayFrames > dryDelayFrames && history.heldFrames > dryDelayFrames;
    return goesBack && origin === 'now' && this.supplies.mode === 'single-fft'
      ? history.heldFrames
      : history.knownFrames;
  }

  // Each of these three returns false if the change has to wait for a fade, or for memory.

  private ringOut(waiting: Waiting, frame: number): boolean {
    const { framesLeft } = this.voices.newest.inputGain;
    const waitsForFade = waiting.origin === 'now' && framesLeft > 0 && framesLeft <= SHORT_FADE_FRAMES;
    const voice = waitsForFade || !this.voices.hasRoom(true) ? undefined : waiting.open(this.ring);
    if (!voice) return false;
    this.voices.ringOut(voice, waiting.fadeFrames);
    return this.start(waiting, frame, this.supplies.latencyFrames);
  }

  private crossfade(waiting: Waiting, frame: number): boolean {
    if (!this.voices.makeWayWithin(HURRIED_FRAMES) || !this.voices.hasRoom(false)) return false;
    this.voices.crossfade(waiting.layer, waiting.fadeFrames);
    return this.start(waiting, frame, this.supplies.latencyFrames);
  }

  /** For when there has been no input, and so there is one voice of one layer. */
  private cutTo(waiting: Waiting, frame: number): boolean {
    if (!waiting.runOn(this.voices.newest)) return false;
    this.start(waiting, frame, 0);
    this.voices.newest.replaceLayer(waiting.layer);
    return true;
  }

  private start(waiting: Waiting, frame: number, latencyFrames: number): true {
    this.queue.start(waiting, frame);
    waiting.layer.start(latencyFrames);
    return true;
  }

  /** One that is due before the first frame will have nothing to ring out. */
  private mayOpenVoice({ transition, frame }: Change): boolean {
    return transition === 'ring-out' && this.mostSounding > 1 && (this.started || frame > 0);
  }

  private opensVoice({ opening }: Waiting): boolean {
    return opening !== undefined && this.voices.count < this.mostSounding;
  }

  /** The size of the histories that are opened while a change waits whose filter needs `ring`. */
  private openingRing(ring: RingSize, change: Change): RingSize {
    const { first } = this.queue;
    let { frames } = ring;
    if (this.mayOpenVoice(change) && (this.voices.count > 1 || first)) {
      // For as long as it may be the third, a voice keeps all of its input, so that any impulse can take it over exactly.
      const olderTail = Math.max(this.voices.newest.newest.filter.tailFrames, first ? this.longestTail : 0);
      const spareFrames = 2 * this.supplies.blockFrames + edgeFramesOf(this.supplies.mode);
      frames = Math.max(frames, Math.min(MAX_TAPS, olderTail + change.fadeFrames) + spareFrames);
    }
    return coveringRing({ ...ring, frames }, first ? this.ring : this.supplies.leastRing);
  }

  private poolFor(floatCount: number): Pool {
    const index = Math.clz32(floatCount);
    this.filters[index] ??= new Pool(this.supplies.heap, this.voices.mostLayers + MOST_PREPARING);
    return this.filters[index];
  }

  private makeLayer(filter: Filter, order: number): Layer {
    const { scratch, latencyFrames, report } = this.supplies;
    return new Layer(
      filter,
      latencyFrames > 0 ? new DelayedRamp(scratch, latencyFrames) : new Ramp(scratch),
      order,
      report,
    );
  }

  private makeVoice(layer: Layer): Voice {
    const { scratch, latencyFrames } = this.supplies;
    return new Voice(new History(scratch.memory, this.supplies), layer, scratch, latencyFrames);
  }
}
