import { type Filter, PartitionedFilter } from '../engine/filter.js';
import { type BlockShape, History, historyFloats } from '../engine/history.js';
import type { Spectra } from '../engine/spectra.js';
import type { Heap } from '../kernels/heap.js';
import type { Pool } from '../kernels/pool.js';
import type { CompiledPlan } from '../plan/encode.js';
import { coveringRing, type RingSize } from '../plan/layout.js';
import type { Change } from './change.js';
import { ChangeQueue } from './change-queue.js';
import { DelayedRamp } from './delayed-ramp.js';
import { Ramp } from './ramp.js';
import { Reserves } from './reserves.js';
import type { ScratchBuffers } from './scratch-buffers.js';
import { type Layer, leavingRoom, MAX_SOUNDING, Voice } from './voice.js';
import { Waiting } from './waiting.js';

/** How long a fade takes to end once it is in the way of the next. */
export const HURRIED_FRAMES = 1024;

/** A change with no time waits for a fade that ends within this many frames, so a turning knob gives whole fades. */
const SHORT_FADE_FRAMES = 4096;

/** What the voices of one mixer are made from. */
export interface VoiceSupplies extends BlockShape {
  heap: Heap;
  scratch: ScratchBuffers;
  /** The least size of any history. */
  leastRing: RingSize;
  /** The delay that was asked for. Changes start in the input's time, and are heard this much later. */
  latencyFrames: number;
}

/** What a change needs besides its filter. */
export interface Needs {
  mayOpenVoice: boolean;
  /** The least size of the histories that are opened while it waits. */
  ring: RingSize;
  /** The least size of the newest voice's history. */
  newestRing?: RingSize;
}

/**
 * The voices that sound, and the changes that wait. A subclass for each mode says how a change gets ready and starts.
 * Only constructors, `floatsToRequest`, `request`, `cancel` and `dispose` allocate.
 */
export abstract class Voices {
  /** The first `count` sound, oldest first. */
  readonly slots: Voice[];
  count = 1;
  /** The first `leavingCount` have only layers that are leaving. */
  private readonly leaving: Voice[];
  private leavingCount = 0;
  /** Whether any frame has been rendered. */
  started = false;
  readonly queue = new ChangeQueue();
  protected readonly supplies: VoiceSupplies;
  private readonly reserves: Reserves;
  private readonly mostVoices: number;
  private readonly mostLayers: number;

  constructor(filter: Filter, supplies: VoiceSupplies, mostHistories: number) {
    const { heap, inputs, leastRing, latencyFrames } = supplies;
    this.supplies = supplies;
    this.mostVoices = mostHistories + leavingRoom(latencyFrames);
    this.mostLayers = MAX_SOUNDING ** 2 + leavingRoom(latencyFrames);
    this.reserves = new Reserves(heap, this.mostVoices, this.mostLayers);
    const voice = this.makeVoice({ filter, gain: this.makeGain() });
    const ring = coveringRing(filter.ring, leastRing);
    voice.history.place(heap.allocate(historyFloats(inputs, ring)), ring);
    this.slots = new Array<Voice>(MAX_SOUNDING + 1).fill(voice);
    this.leaving = new Array<Voice>(this.mostVoices).fill(voice);
  }

  protected abstract needsOf(compiled: CompiledPlan, change: Change): Needs;

  /** Called once a change has its memory, and before it joins the queue. */
  protected abstract accept(waiting: Waiting, needs: Needs): void;

  /** Gets the listed changes ready, and starts one if its time has come. Returns whether one started. */
  protected abstract prepareChanges(frame: number): boolean;

  /** Opens a change's own voice. */
  protected abstract open(waiting: Waiting): Voice;

  /** Tells a change that is not queued that the input so far is forgotten. */
  protected abstract resetWaiting(waiting: Waiting): void;

  get newest(): Voice {
    return this.slots[this.count - 1];
  }

  /** How many voices are heard, sounding or leaving. */
  get heardCount(): number {
    return this.count + this.leavingCount;
  }

  heard(index: number): Voice {
    return index < this.count ? this.slots[index] : this.leaving[index - this.count];
  }

  /** Whether the last block of input held any sound. */
  get inputActive(): boolean {
    for (let index = 0; index < this.count; index++) if (this.slots[index].history.silentFrames === 0) return true;
    return false;
  }

  /** Whether one filter plays at full gain, and no other needs the input. */
  get settled(): boolean {
    for (let waiting = this.queue.first; waiting; waiting = waiting.next) if (waiting.state !== 'queued') return false;
    return this.heardCount === 1 && this.slots[0].isSettled;
  }

  /** About how many floats `request` would allocate. */
  floatsToRequest(compiled: CompiledPlan, change: Change): number {
    const { mayOpenVoice, ring, newestRing } = this.needsOf(compiled, change);
    return (
      compiled.program.length +
      this.reserves.filtersOf(compiled.floatCount).floatsToClaim(compiled.floatCount, 1) +
      this.reserves.rings.floatsToClaim(historyFloats(this.supplies.inputs, ring), mayOpenVoice ? 1 : 0) +
      (newestRing ? this.newest.history.floatsToGrow(newestRing) : 0)
    );
  }

  /** Sets aside the memory for whichever way a change turns out to start, and queues it. If it throws, nothing changes. */
  request(compiled: CompiledPlan, spectra: Spectra, change: Change, now: number): void {
    const { heap, inputs } = this.supplies;
    const { rings } = this.reserves;
    const needs = this.needsOf(compiled, change);
    const filters = this.reserves.filtersOf(compiled.floatCount);
    const layer = { filter: new PartitionedFilter(heap, compiled, spectra), gain: this.makeGain() };
    let claimed: Pool | undefined;
    try {
      filters.claim(compiled.floatCount, 1);
      claimed = filters;
      if (needs.newestRing) this.newest.history.grow(heap, needs.newestRing);
      rings.claim(historyFloats(inputs, needs.ring), needs.mayOpenVoice ? 1 : 0);
    } catch (error) {
      claimed?.release();
      layer.filter.dispose();
      throw error;
    }
    const opening = needs.mayOpenVoice ? { voice: this.makeVoice(layer), rings } : undefined;
    const waiting = new Waiting(change, layer, filters, opening);
    this.accept(waiting, needs);
    this.queue.add(waiting, now);
    if (change.transition === 'cut') this.cutTo(waiting);
  }

  /** Drops the scheduled changes of these calls. Returns those of them that play, or have begun and so go on. */
  cancel(orders: readonly number[], now: number): number[] {
    const asked = new Set(orders);
    const kept = [this.queue.started.order];
    for (let waiting = this.queue.first; waiting; waiting = waiting.next)
      if (waiting.hasBegun) kept.push(waiting.order);
    this.queue.remove(({ order, hasBegun }) => asked.has(order) && !hasBegun, now);
    return kept.filter((order) => asked.has(order));
  }

  /** Before a block. */
  prepare(frame: number): void {
    const { queue } = this;
    for (let hasStarted = true; hasStarted && queue.first; ) {
      queue.advanceTo(frame);
      // Before the first frame there is nothing to fade from.
      const due = this.started ? undefined : queue.lastDue(frame);
      if (due) this.cutTo(due);
      else hasStarted = this.prepareChanges(frame);
    }
  }

  /** After the voices have had a block: gives it to the filters that wait, whose output is thrown away. */
  prime(inlet: number, outlet: number, gains: number): void {
    for (let waiting = this.queue.first; waiting; waiting = waiting.next) {
      const { host } = waiting;
      if (!host) continue;
      if (host === waiting.opening?.voice) host.history.write(inlet);
      waiting.filter.run(host.history, outlet, gains);
      if (waiting.state === 'priming') waiting.primedFrames += this.supplies.scratch.blockFrames;
    }
  }

  /** After a block. */
  advance(): void {
    const { slots, leaving } = this;
    for (let index = 0; index < this.heardCount; index++) this.heard(index).advance(this.supplies.scratch.blockFrames);

    let kept = 0;
    for (let index = 0; index < this.count; index++) {
      if (slots[index].count === 0) leaving[this.leavingCount++] = slots[index];
      else slots[kept++] = slots[index];
    }
    this.count = kept;
    slots.fill(slots[0], kept);

    kept = 0;
    for (let index = 0; index < this.leavingCount; index++) {
      if (leaving[index].heardCount === 0) leaving[index].dispose();
      else leaving[kept++] = leaving[index];
    }
    this.leavingCount = kept;
    leaving.fill(slots[0], kept);
  }

  /** Forgets all earlier input. */
  reset(): void {
    for (let index = 0; index < this.heardCount; index++) this.heard(index).reset();
    for (let waiting = this.queue.first; waiting; waiting = waiting.next) {
      if (waiting.state !== 'queued') this.resetWaiting(waiting);
    }
  }

  dispose(): void {
    this.queue.remove(() => true, 0);
    this.silence();
  }

  /** False while so many are leaving that there is no memory for one more filter, or for one more voice. */
  protected hasRoom(opensVoice: boolean): boolean {
    let layers = 0;
    for (let index = 0; index < this.heardCount; index++) layers += this.heard(index).heardCount;
    return layers < this.mostLayers && !(opensVoice && this.heardCount === this.mostVoices);
  }

  protected waitsForShortFade({ origin }: Change, framesLeft: number): boolean {
    return origin === 'now' && framesLeft > 0 && framesLeft <= SHORT_FADE_FRAMES;
  }

  /** Moves the input across to a change's own voice, and leaves the others to decay. */
  protected ringOut(waiting: Waiting): void {
    const voice = this.open(waiting);
    for (let index = 0; index < this.count; index++) this.slots[index].inputGain.moveTo(0, waiting.fadeFrames);
    voice.inputGain.fadeIn(waiting.fadeFrames);
    this.add(voice, waiting);
  }

  /** Starts a change as a voice of its own. */
  protected add(voice: Voice, waiting: Waiting): void {
    this.slots[this.count++] = voice;
    this.queue.start(waiting);
  }

  private cutTo(waiting: Waiting): void {
    this.silence();
    this.add(this.open(waiting), waiting);
    this.slots.fill(this.slots[0]);
  }

  private silence(): void {
    for (let index = 0; index < this.heardCount; index++) this.heard(index).dispose();
    this.count = 0;
    this.leavingCount = 0;
  }

  private makeGain(): Ramp {
    const { scratch, latencyFrames } = this.supplies;
    return latencyFrames > 0 ? new DelayedRamp(scratch, latencyFrames) : new Ramp(scratch);
  }

  private makeVoice(layer: Layer): Voice {
    const { scratch, latencyFrames } = this.supplies;
    return new Voice(new History(scratch.memory, this.supplies), layer, scratch, latencyFrames);
  }
}
