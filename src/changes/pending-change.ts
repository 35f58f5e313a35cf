import type { Filter } from '../engine/filter.js';
import type { Pool } from '../memory/pool.js';
import type { RingSize } from '../plan/layout.js';
import type { Change } from './change.js';
import type { Layer } from './layer.js';
import type { Voice } from './voice.js';

/**
 * How far a change has come. docs/maintainers/architecture.md draws the ways between these.
 *
 *   queued        it holds its spectra and its program, and does no work
 *   catching-up   its filter runs over a voice's history, faster than time passes
 *   priming       its filter runs on each quantum, unheard, until its output is right
 *   ready         the same, and it can fade in
 */
export type ChangeState = 'queued' | 'catching-up' | 'priming' | 'ready';

/** The voice that a ring-out may open, and where its history is to come from. */
export interface NewVoice {
  voice: Voice;
  rings: Pool;
}

/** A change that has not started. It has a reservation in each of its pools. Only its constructor allocates. */
export class PendingChange implements Change {
  readonly frame: number;
  readonly order: number;
  readonly transition: Change['transition'];
  readonly fadeFrames: number;
  readonly origin: Change['origin'];
  readonly filter: Filter;
  readonly layer: Layer;
  readonly newVoice: NewVoice | undefined;
  private readonly filters: Pool;
  state: ChangeState = 'queued';
  /** Unless it is queued: the voice whose history its filter reads. */
  voice: Voice | undefined;
  /** How much input it has had since it began priming. */
  primedFrames = 0;
  /** Lower tickets get the catch-up budget first. */
  ticket = 0;
  next: PendingChange | undefined;

  constructor(change: Change, layer: Layer, filters: Pool, newVoice: NewVoice | undefined) {
    this.frame = change.frame;
    this.order = change.order;
    this.transition = change.transition;
    this.fadeFrames = change.fadeFrames | 0;
    this.origin = change.origin;
    this.filter = layer.filter;
    this.layer = layer;
    this.filters = filters;
    this.newVoice = newVoice;
  }

  /** Whether a later call has asked for a change in the same quantum. */
  get isOverruled(): boolean {
    return this.next?.frame === this.frame;
  }

  /** Starts the filter afresh on a voice's history. Returns false, and stays queued, if there is no memory yet. */
  attachTo(voice: Voice): boolean {
    if (!this.filter.takeMemory(this.filters)) return false;
    this.filter.attach(voice.history);
    this.voice = voice;
    // On a silent history there is nothing to catch up on.
    this.state = voice.history.silentFrames >= this.filter.tailFrames ? 'ready' : 'catching-up';
    this.primedFrames = 0;
    return true;
  }

  /** Gives the new voice an empty history, and attaches the filter to it. Undefined if there is no memory for that yet. */
  openVoice(ring: RingSize): Voice | undefined {
    const { newVoice } = this;
    const region = newVoice?.rings.take();
    if (!newVoice || !region) return undefined;
    newVoice.voice.history.takeMemory(region, ring);
    if (this.attachTo(newVoice.voice)) return newVoice.voice;
    newVoice.voice.history.freeMemory();
    return undefined;
  }

  /** Goes back to `queued`, and frees the filter's delay lines. */
  requeue(): void {
    this.filter.freeMemory();
    this.voice = undefined;
    this.state = 'queued';
  }

  /** Ends its reservations. Memory that a started change has taken stays with its layer and its voice. */
  releaseClaims(): void {
    this.filters.release();
    this.newVoice?.rings.release();
  }

  drop(): void {
    this.layer.dispose();
    this.releaseClaims();
  }
}
