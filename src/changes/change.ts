import type { Timed } from '../common/timeline.js';
import type { QuantumShape } from '../engine/history.js';
import type { ScratchBuffers } from '../engine/scratch-buffers.js';
import type { Heap } from '../memory/heap.js';
import type { RingSize } from '../plan/layout.js';
import type { Timing } from '../plan/timing.js';
import type { CatchUpBudget } from './catch-up-budget.js';

/** How one impulse gives way to the next: its tail decays by itself, or the two outputs fade across. */
export type Transition = 'ring-out' | 'crossfade';

export const TRANSITIONS: readonly Transition[] = ['ring-out', 'crossfade'];

/** When and how a new filter comes in. `frame` is the earliest for its fade, and `order` counts the calls that asked. */
export interface Change extends Timed {
  /** `cut` replaces everything at once. It is for a node's first impulse. */
  transition: Transition | 'cut';
  fadeFrames: number;
  /** `now` is `setImpulse` with no time, and `timed` is with one. Either replaces an earlier `setImpulse` that is not yet due. */
  origin: 'now' | 'timed' | 'scheduled';
  /** For a scheduled change: the frame at which it was asked for. */
  calledFrame?: number;
}

/**
 * Reports on a change, by its `order`: `heard` when it becomes audible, and `ended` when it is dropped or has died away.
 * Every change ends. The filter that plays before the first change has the order -1.
 */
export type Reporter = (order: number, state: 'heard' | 'ended') => void;

/** What a mixer shares with its changes. A change starts in the input's time, and is heard `latencyFrames` later. */
export interface ChangeResources extends QuantumShape, Pick<Timing, 'mode' | 'latencyFrames'> {
  heap: Heap;
  scratch: ScratchBuffers;
  budget: CatchUpBudget;
  /** The least size of any history. */
  minRing: RingSize;
  report: Reporter;
}

export const FIRST_CHANGE: Change = { transition: 'cut', fadeFrames: 0, origin: 'now', frame: 0, order: 0 };
