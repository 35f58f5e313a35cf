import type { Filter } from '../engine/filter.js';
import type { CompiledPlan } from '../plan/encode.js';
import { FOREVER } from '../plan/records.js';
import { MOST_PREPARING } from './change-queue.js';
import { MAX_SOUNDING, type Voice } from './voice.js';
import { HURRIED_FRAMES, type Needs, type VoiceSupplies, Voices } from './voices.js';
import type { Waiting } from './waiting.js';

/**
 * The transitions of `single-fft`. One transform of a whole impulse is too large to catch up with, so every impulse is a
 * voice of its own. A ring-out moves the input across, which only voices of one latency can do in step. Any other change
 * is primed with the input, unheard, and then the outputs fade across. Either way the gains sum to 1, as they are heard.
 */
export class SingleFftVoices extends Voices {
  constructor(filter: Filter, supplies: VoiceSupplies) {
    super(filter, supplies, MAX_SOUNDING + 1 + MOST_PREPARING);
  }

  protected needsOf({ ring }: CompiledPlan): Needs {
    return { mayOpenVoice: true, ring };
  }

  protected accept(): void {}

  protected open(waiting: Waiting): Voice {
    return waiting.open(waiting.filter.ring);
  }

  protected resetWaiting(waiting: Waiting): void {
    waiting.host?.reset();
    // With one latency both voices have now heard the same. With two, the new one has to sound again first.
    waiting.primedFrames = this.keepsLatency(waiting) ? FOREVER : -this.supplies.blockFrames;
    waiting.state = 'priming';
  }

  protected prepareChanges(frame: number): boolean {
    let ready: Waiting | undefined;
    let isPriming = false;
    let latencyBefore = this.newest.newest.filter.latencyFrames;
    for (let waiting = this.queue.first; waiting; waiting = waiting.next) {
      if (waiting.isOverruled) {
        waiting.requeue();
        continue;
      }
      if (waiting.frame > frame) this.primeAhead(waiting, frame, latencyBefore);
      else if (waiting.state !== 'queued') {
        waiting.hasBegun = true;
        waiting.state = waiting.primedFrames < this.framesToPrime(waiting) ? 'priming' : 'ready';
        if (waiting.state === 'ready') ready = waiting;
        else isPriming = true;
      }
      latencyBefore = waiting.filter.latencyFrames;
    }
    if (ready) return this.crossfade(ready);
    // One that is being primed finishes, and the newest waits behind it.
    const due = isPriming ? undefined : this.queue.lastDue(frame);
    if (!due) return false;
    if (due.transition === 'ring-out' && this.keepsLatency(due)) return this.ringOutIfRoom(due);
    this.open(due);
    due.hasBegun = true;
    return false;
  }

  private keepsLatency({ filter }: Waiting): boolean {
    return filter.latencyFrames === this.newest.newest.filter.latencyFrames;
  }

  /** A crossfade at one latency is exact after its whole tail. With a new latency, it is enough that the voice sounds. */
  private framesToPrime(waiting: Waiting): number {
    return this.keepsLatency(waiting) ? waiting.filter.tailFrames : waiting.filter.dryDelayFrames;
  }

  /** Begins on a crossfade in time for it to start at its frame. */
  private primeAhead(waiting: Waiting, frame: number, latencyBefore: number): void {
    const { state, transition, filter } = waiting;
    if (state !== 'queued' || transition !== 'crossfade' || filter.latencyFrames !== latencyBefore) return;
    if (frame + this.supplies.blockFrames + filter.tailFrames <= waiting.frame) return;
    this.open(waiting);
    // A voice that is given the first frame has missed nothing.
    if (!this.started && this.keepsLatency(waiting)) waiting.primedFrames = FOREVER;
  }

  private crossfade(waiting: Waiting): boolean {
    if (this.count > MAX_SOUNDING) return this.hurry();
    if (this.waitsForShortFade(waiting, this.newest.newest.gain.framesLeft)) return false;
    for (let index = 0; index < this.count; index++) this.slots[index].newest.gain.moveTo(0, waiting.fadeFrames);
    waiting.layer.gain.fadeIn(waiting.fadeFrames);
    this.add(waiting.host as Voice, waiting);
    return true;
  }

  private ringOutIfRoom(waiting: Waiting): boolean {
    const { slots, count } = this;
    for (let index = 0; index < count; index++) {
      if (slots[index].newest.filter.latencyFrames !== waiting.filter.latencyFrames) return this.hurry();
    }
    // A voice carries the whole signal until the fade of its input has come out. Only then is it a tail, and can go.
    const { inputGain, history, newest: oldest } = slots[0];
    const isOldestATail = inputGain.restsAt(0) && history.silentFrames >= oldest.filter.dryDelayFrames;
    if (count > MAX_SOUNDING || (count === MAX_SOUNDING && !isOldestATail)) return this.hurry();
    if (this.waitsForShortFade(waiting, this.newest.inputGain.framesLeft)) return false;
    if (count === MAX_SOUNDING) oldest.gain.moveTo(0, HURRIED_FRAMES);
    this.ringOut(waiting);
    return true;
  }

  /** Shortens every fade, for a change that cannot start yet. */
  private hurry(): false {
    for (let index = 0; index < this.count; index++) {
      this.slots[index].inputGain.arriveWithin(HURRIED_FRAMES);
      this.slots[index].newest.gain.arriveWithin(HURRIED_FRAMES);
    }
    return false;
  }
}
