import type { ChangeReport } from '../../worklet/messages.js';
import { isBefore, type Timed } from '../common/timeline.js';
import type { Plan } from '../common/types.js';

/** What a node says of an impulse. */
export interface Description {
  plan: Plan;
  tailFrames: number;
  leadInFrames: number;
  gainDb: number;
}

export interface HeldChange extends Description, Timed {
  /** For a scheduled change that has not been heard: its time as it was given, which a cancel compares with. */
  when?: number | undefined;
  isCancelled?: boolean;
}

/** The changes that a processor holds: those that wait, play or ring out. Each is dropped when the processor reports its end. */
export class HeldChanges {
  readonly #context: BaseAudioContext;
  readonly #changes = new Map<number, HeldChange>();
  onAudible: (() => void) | undefined;

  constructor(context: BaseAudioContext, noImpulse: Description) {
    this.#context = context;
    this.add({ ...noImpulse, frame: -1, order: -1 });
  }

  /** The next frame to be rendered. */
  get now(): number {
    return Math.round(this.#context.currentTime * this.#context.sampleRate);
  }

  get size(): number {
    return this.#changes.size;
  }

  /** The change that is latest in time. */
  get latest(): Description {
    const isEarlier = (a: HeldChange, b: HeldChange): boolean =>
      a.isCancelled === b.isCancelled ? isBefore(a, b) : a.isCancelled === true;
    return [...this.#changes.values()].reduce((latest, change) => (isEarlier(latest, change) ? change : latest));
  }

  get tailFrames(): number {
    // While the context runs, a change can still start before its cancel arrives.
    const isRunning = this.#context.state === 'running';
    return Math.max(
      0,
      ...Array.from(this.#changes.values(), (change) => (isRunning || !change.isCancelled ? change.tailFrames : 0)),
    );
  }

  /** The scheduled changes that wait. */
  get scheduled(): HeldChange[] {
    return [...this.#changes.values()].filter(({ when, isCancelled }) => when !== undefined && !isCancelled);
  }

  add(change: HeldChange): void {
    this.#changes.set(change.order, change);
  }

  follow({ order, state }: ChangeReport): void {
    const change = this.#changes.get(order);
    if (state === 'ended') this.#changes.delete(order);
    else if (change) {
      Object.assign(change, { when: undefined, isCancelled: undefined });
      this.onAudible?.();
    }
  }
}
