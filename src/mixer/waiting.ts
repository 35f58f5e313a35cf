import type { PartitionedFilter } from '../engine/filter.js';
import type { Pool } from '../kernels/pool.js';
import type { RingSize } from '../plan/layout.js';
import type { Change } from './change.js';
import type { Layer, Voice } from './voice.js';

/**
 * How far a change has come. docs/maintainers/architecture.md draws the ways between these.
 *
 *   queued        it holds its spectra and its program, and does no work
 *   catching-up   its filter runs over its host's history, faster than time passes
 *   priming       its filter runs on each block, unheard, until its output is right
 *   ready         the same, and it can fade in
 */
export type ChangeState = 'queued' | 'catching-up' | 'priming' | 'ready';

/** The voice that a change may open, and where its history is to come from. */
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
  readonly filter: PartitionedFilter;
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
  /** Whether it is past the point where it can be cancelled, though it is not heard yet. */
  hasBegun = false;
  next: Waiting | undefined;

  constructor(change: Change, layer: Layer & { filter: PartitionedFilter }, filters: Pool, opening?: Opening) {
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

  /** Gives its filter memory, and starts that afresh on a voice's history. */
  runOn(host: Voice, state: ChangeState): void {
    if (!this.filter.isPlaced) this.filter.place(this.filters.take());
    this.filter.attach(host.history);
    this.host = host;
    this.state = state;
    this.primedFrames = 0;
  }

  /** Gives its own voice an empty history, and runs on that. It must have an `opening`. */
  open(ring: RingSize): Voice {
    const { voice, rings } = this.opening as Opening;
    voice.history.place(rings.take(), ring);
    this.runOn(voice, 'priming');
    return voice;
  }

  /** Stops its work, and gives back the memory for that. */
  requeue(): void {
    this.filter.vacate();
    this.opening?.voice.history.vacate();
    this.host = undefined;
    this.state = 'queued';
  }

  /** For when it starts: its memory now belongs to what sounds. */
  releaseClaims(): void {
    this.filters.release();
    this.opening?.rings.release();
  }

  drop(): void {
    this.requeue();
    this.filter.dispose();
    this.releaseClaims();
  }
}
