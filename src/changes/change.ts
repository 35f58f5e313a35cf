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
  /** For a scheduled change: the frame at which it was asked for. */
  calledFrame?: number;
}

/**
 * Told what becomes of each change, by its `order`. One that starts is `heard`, and every one has `ended` at last: it was
 * dropped, or it can no longer be heard. What plays before the first change has the order -1.
 */
export type Reporter = (order: number, state: 'heard' | 'ended') => void;

export const FIRST_CHANGE: Change = { transition: 'cut', fadeFrames: 0, origin: 'now', frame: 0, order: 0 };
