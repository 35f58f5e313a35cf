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
 *   catching-up   its filter runs over its host's history, faster than time passes
 *   priming       its filter runs on each block, unheard, until its output is right
 *   ready         the same, and it can fade in
 */
export type ChangeState = 'queued' | 'catching-up' | 'priming' | 'ready';

/** The voice that a ring-out may open, and where its history is to come from. */
export interface Opening {
  voice: Voice;
  rings: Pool;
}

/** A change that has not started. It holds a claim on each of its pools. Only its constructor allocates. */
export class Waiting implements Change {
  readonly frame: number;
  readonly order: number;
  readonly transition: Change['transition'];
  readonly fadeFrames: number;
  readonly origin: Change['origin'];
  readonly filter: Filter;
  readonly layer: Layer;
  readonly opening: Opening | undefined;
  private readonly filters: Pool;
  state: ChangeState = 'queued';
  /** Unless it is queued: the voice whose history its filter reads. */
  host: Voice | undefined;
  /** How much input it has had since it began priming. */
  primedFrames = 0;
  /** Its place in line for the time to catch up in. */
  ticket = 0;
  next: Waiting | undefined;

  constructor(change: Change, layer: Layer, filters: Pool, opening: Opening | undefined) {
    this.frame = change.frame;
    this.order = change.order;
    this.transition = change.transition;
    this.fadeFrames = change.fadeFrames | 0;
    this.origin = change.origin;
    this.filter = layer.filter;
    this.layer = layer;
    this.filters = filters;
    this.opening = opening;
  }

  /** Whether a later call has asked for a change in the same block. */
  get isOverruled(): boolean {
    return this.next?.frame === this.frame;
  }

  /** Starts its filter afresh on a voice's history. False if there is no memory for that yet, and it stays queued. */
  runOn(host: Voice): boolean {
    if (!this.filter.place(this.filters)) return false;
    this.filter.attach(host.history);
    this.host = host;
    // On a silent history there is nothing to catch up on.
    this.state = host.history.silentFrames >= this.filter.tailFrames ? 'ready' : 'catching-up';
    this.primedFrames = 0;
    return true;
  }

  /** Gives its own voice an empty history, and runs on that. Undefined if there is no memory for that yet. */
  open(ring: RingSize): Voice | undefined {
    const { opening } = this;
    const room = opening?.rings.take();
    if (!opening || !room) return undefined;
    opening.voice.history.place(room, ring);
    if (this.runOn(opening.voice)) return opening.voice;
    opening.voice.history.vacate();
    return undefined;
  }

  /** Stops its work, and gives back the memory for that. */
  requeue(): void {
    this.filter.vacate();
    this.host = undefined;
    this.state = 'queued';
  }

  /** For when it starts: its memory now belongs to what sounds. */
  releaseClaims(): void {
    this.filters.release();
    this.opening?.rings.release();
  }

  drop(): void {
    this.layer.dispose();
    this.releaseClaims();
  }
}
