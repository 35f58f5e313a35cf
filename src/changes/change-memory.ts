// `process` may not allocate, so the memory that a change will need is reserved when the change is requested.
import { MAX_TAPS } from '../common/limits.js';
import type { Filter } from '../engine/filter.js';
import { historyFloats } from '../engine/history.js';
import { Pool } from '../memory/pool.js';
import { coveringRing, edgeFramesOf, type RingSize } from '../plan/layout.js';
import type { ChangeResources } from './change.js';
import { type ChangeQueue, MAX_PREPARING } from './change-queue.js';
import type { Voices } from './voices.js';

/** `ringOutFrames` is the length of the fade if the change may open a voice, and otherwise undefined. */
export class ChangeMemory {
  /** The histories of new voices come from here. */
  readonly rings: Pool;
  /** Their size. Any pending change may end up on any new voice, so it suits all changes since the queue was last empty. */
  ring: RingSize;
  /** The longest tail among those changes. */
  private longestTail = 0;
  /** A pool for each power of two, so that one long impulse does not make every slot long. */
  private readonly filters: Pool[] = [];
  private readonly resources: ChangeResources;
  private readonly voices: Voices;
  private readonly queue: ChangeQueue;

  constructor(resources: ChangeResources, voices: Voices, queue: ChangeQueue) {
    this.resources = resources;
    this.voices = voices;
    this.queue = queue;
    this.rings = new Pool(resources.heap, voices.maxVoices);
    this.ring = resources.minRing;
  }

  /** About how many floats `reserve` would allocate. */
  floatsToReserve({ floatCount, ring }: Pick<Filter, 'floatCount' | 'ring'>, ringOutFrames?: number): number {
    const ringFloats = historyFloats(this.resources.inputs, this.ringFor(ring, ringOutFrames));
    return (
      this.poolFor(floatCount).floatsToClaim(floatCount, 1) +
      this.rings.floatsToClaim(ringFloats, ringOutFrames === undefined ? 0 : 1) +
      this.voices.newest.history.floatsToGrow(ring)
    );
  }

  /** Reserves enough for a crossfade and for a ring-out. Returns the filter's pool. If it throws, nothing is reserved. */
  reserve(filter: Filter, ringOutFrames?: number): Pool {
    const { heap, inputs, mode } = this.resources;
    const [ring, pool] = [this.ringFor(filter.ring, ringOutFrames), this.poolFor(filter.floatCount)];
    pool.claim(filter.floatCount, 1);
    try {
      this.voices.newest.history.grow(heap, filter.ring, edgeFramesOf(mode));
      this.rings.claim(historyFloats(inputs, ring), ringOutFrames === undefined ? 0 : 1);
    } catch (error) {
      pool.release();
      throw error;
    }
    this.ring = ring;
    this.longestTail = Math.max(filter.tailFrames, this.queue.first ? this.longestTail : 0);
    return pool;
  }

  /** What `this.ring` becomes with one more pending filter, which needs `ring`. */
  private ringFor(ring: RingSize, ringOutFrames: number | undefined): RingSize {
    const { quantumFrames, mode, minRing } = this.resources;
    const { first } = this.queue;
    let { frames } = ring;
    if (ringOutFrames !== undefined && (this.voices.count > 1 || first)) {
      // While three voices sound, a ring-out becomes a crossfade on the third. To make that exact, the third keeps all of
      // its input for as long as an older voice rings.
      const olderTail = Math.max(this.voices.newest.newest.filter.tailFrames, first ? this.longestTail : 0);
      frames = Math.max(frames, Math.min(MAX_TAPS, olderTail + ringOutFrames) + 2 * quantumFrames + edgeFramesOf(mode));
    }
    return coveringRing({ ...ring, frames }, first ? this.ring : minRing);
  }

  private poolFor(floatCount: number): Pool {
    const index = Math.clz32(floatCount);
    this.filters[index] ??= new Pool(this.resources.heap, this.voices.maxLayers + MAX_PREPARING);
    return this.filters[index];
  }
}
