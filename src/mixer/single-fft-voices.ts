import type { PartitionedFilter } from '../engine/filter.js';
import { type Change, HURRIED_FRAMES, MAX_SOUNDING, type Voice, Voices } from './voices.js';

interface Waiting extends Change {
  voice: Voice;
}

/**
 * The transitions of `single-fft`. One transform of a whole impulse is too large to catch up with, so every impulse is a
 * voice of its own. A crossfade waits until that has run on its tail's length of input, and a fourth voice fades the oldest out.
 */
export class SingleFftVoices extends Voices {
  private waiting: Waiting | undefined;
  /** A change for a later time, behind one that is due and has not been able to start yet. */
  private following: Waiting | undefined;
  /** The waiting voice, while it runs with its output muted. */
  private priming: Voice | undefined;
  /** How much more input the waiting voice must have before its output is right. */
  private missingFrames = 0;

  get hasWaiting(): boolean {
    return this.waiting !== undefined;
  }

  get isPriming(): boolean {
    return this.priming !== undefined;
  }

  request(filter: PartitionedFilter, change: Change, frame: number): void {
    if (this.cutIfDue(filter, change, frame)) return;
    const next = {
      ...change,
      fadeFrames: change.fadeFrames | 0,
      voice: this.makeVoice(this.makeLayer(filter), filter.ring),
    };
    if (this.waiting && this.waiting.startFrame <= frame && change.startFrame > frame) {
      this.following?.voice.dispose();
      this.following = next;
    } else {
      this.dropWaiting();
      this.letWait(next);
    }
  }

  prepare(frame: number): void {
    const { waiting } = this;
    if (!waiting) return;
    if (!this.priming && this.needsHistory(waiting)) {
      if (frame + this.supplies.blockFrames + waiting.voice.newest.filter.tailFrames <= waiting.startFrame) return;
      this.priming = waiting.voice;
      // A voice that is given the first frame has missed nothing.
      if (!this.started) this.missingFrames = 0;
    }
    if (frame < waiting.startFrame || this.count > MAX_SOUNDING) return;
    if (this.needsHistory(waiting) && this.missingFrames > 0) return;
    // The oldest may still carry most of the signal, and fading it out now would drop the level.
    if (this.count === MAX_SOUNDING && this.fadeFramesLeft > 0) this.hurry();
    else if (!this.waitsForShortFade(waiting, this.fadeFramesLeft)) this.start(waiting);
  }

  prime(inlet: number, outlet: number, gains: number): void {
    if (!this.priming) return;
    const { history, newest } = this.priming;
    history.write(inlet);
    newest.filter.run(history, outlet, gains);
    this.missingFrames = Math.max(0, this.missingFrames - this.supplies.scratch.blockFrames);
  }

  protected resetWaiting(): void {
    this.priming?.reset();
  }

  protected dropWaiting(): void {
    this.following?.voice.dispose();
    this.waiting?.voice.dispose();
    this.letWait(undefined);
  }

  private letWait(waiting: Waiting | undefined): void {
    this.waiting = waiting;
    this.following = undefined;
    this.priming = undefined;
    this.missingFrames = waiting ? waiting.voice.newest.filter.tailFrames : 0;
  }

  private keepsLatency({ voice }: Waiting): boolean {
    return voice.newest.filter.latencyFrames === this.newest.newest.filter.latencyFrames;
  }

  private needsHistory(waiting: Waiting): boolean {
    return waiting.transition === 'crossfade' && this.keepsLatency(waiting);
  }

  private start(waiting: Waiting): void {
    const { voice, fadeFrames } = waiting;
    const makesRoom = this.count === MAX_SOUNDING;
    if (waiting.transition === 'ring-out' && this.keepsLatency(waiting)) this.ringOut(voice, fadeFrames);
    else {
      // Where the latency changes, the old output fades now, and the new input's fade is heard after its own delay.
      (this.needsHistory(waiting) ? voice.newest.gain : voice.inputGain).fadeIn(fadeFrames);
      for (let index = 0; index < this.count; index++) this.slots[index].newest.gain.moveTo(0, fadeFrames);
      this.add(voice, fadeFrames);
    }
    if (makesRoom) this.slots[0].newest.gain.moveTo(0, HURRIED_FRAMES);
    this.letWait(this.following);
  }

  private hurry(): void {
    this.fadeFramesLeft = Math.min(this.fadeFramesLeft, HURRIED_FRAMES);
    for (let index = 0; index < this.count; index++) {
      this.slots[index].inputGain.arriveWithin(this.fadeFramesLeft);
      this.slots[index].newest.gain.arriveWithin(this.fadeFramesLeft);
    }
  }
}
