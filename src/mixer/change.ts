import type { Timed } from '../common/timeline.js';

/** How one impulse gives way to the next: its tail decays by itself, or the two outputs fade across. */
export type Transition = 'ring-out' | 'crossfade';

export const TRANSITIONS: readonly Transition[] = ['ring-out', 'crossfade'];

/** When and how a new filter comes in. `frame` is the earliest for its fade, and `order` counts the calls that asked. */
export interface Change extends Timed {
  /** `cut` replaces everything at once. It is for a node's first impulse. */
  transition: Transition | 'cut';
  fadeFrames: number;
  /** `now` and `timed` come from `setImpulse`, without and with a time, and each replaces the last that is not due. */
  origin: 'now' | 'timed' | 'scheduled';
}

export const FIRST_CHANGE: Change = { transition: 'cut', fadeFrames: 0, origin: 'now', frame: 0, order: 0 };
