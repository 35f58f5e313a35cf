import type { Filter } from '../engine/filter.js';
import type { Layer } from './layer.js';
import { drainingSlots, MAX_SOUNDING, type Voice } from './voice.js';

/** The voices that are heard. Only the constructor allocates. */
export class Voices {
  /** The first `count` sound, oldest first. */
  readonly slots: Voice[];
  count = 1;
  /** The first `drainingCount` have only layers that are draining. */
  private readonly draining: Voice[];
  private drainingCount = 0;
  /** The most voices, and the most filters in all of them, that are heard at once. */
  readonly maxVoices: number;
  readonly maxLayers: number;

  constructor(first: Voice, latencyFrames: number) {
    this.maxVoices = MAX_SOUNDING + drainingSlots(latencyFrames);
    this.maxLayers = MAX_SOUNDING ** 2 + drainingSlots(latencyFrames);
    this.slots = new Array<Voice>(MAX_SOUNDING).fill(first);
    this.draining = new Array<Voice>(this.maxVoices).fill(first);
  }

  get newest(): Voice {
    return this.slots[this.count - 1];
  }

  /** How many voices are heard, sounding or draining. */
  get heardCount(): number {
    return this.count + this.drainingCount;
  }

  heard(index: number): Voice {
    return index < this.count ? this.slots[index] : this.draining[index - this.count];
  }

  /** The one filter that has all of the input at full gain, if there is no other. */
  get onlyFilter(): Filter | undefined {
    return this.heardCount === 1 && this.newest.isSettled ? this.newest.newest.filter : undefined;
  }

  /** Whether the last quantum of input held any sound. */
  get inputActive(): boolean {
    for (let index = 0; index < this.count; index++) if (this.slots[index].history.silentFrames === 0) return true;
    return false;
  }

  /** The longest tail of any filter that is heard. */
  get tailFrames(): number {
    let frames = 0;
    for (let index = 0; index < this.heardCount; index++) {
      const voice = this.heard(index);
      for (let layer = 0; layer < voice.heardCount; layer++)
        frames = Math.max(frames, voice.heard(layer).filter.tailFrames);
    }
    return frames;
  }

  /** False while so many are draining that there is no slot for one more filter, or for one more voice. */
  hasSlot(opensVoice: boolean): boolean {
    let layers = 0;
    for (let index = 0; index < this.heardCount; index++) layers += this.heard(index).heardCount;
    return layers < this.maxLayers && !(opensVoice && this.heardCount === this.maxVoices);
  }

  /** Moves the input across to a new voice, and leaves the others to decay. */
  ringOut(voice: Voice, fadeFrames: number): void {
    for (let index = 0; index < this.count; index++) this.slots[index].inputGain.moveTo(0, fadeFrames);
    voice.inputGain.fadeIn(fadeFrames);
    this.slots[this.count++] = voice;
  }

  /** Moves the newest voice's output across to a new layer. */
  crossfade(layer: Layer, fadeFrames: number): void {
    const { newest } = this;
    for (let index = 0; index < newest.count; index++) newest.layers[index].gain.moveTo(0, fadeFrames);
    layer.gain.fadeIn(fadeFrames);
    newest.layers[newest.count++] = layer;
  }

  /** Whether the newest voice has a free layer. If not, its fades are shortened to end within `frames`. */
  freeLayerWithin(frames: number): boolean {
    const { layers, count } = this.newest;
    if (count < MAX_SOUNDING) return true;
    for (let index = 0; index < count; index++) layers[index].gain.finishWithin(frames);
    return false;
  }

  /** After a quantum. */
  advance(quantumFrames: number): void {
    const { slots, draining } = this;
    for (let index = 0; index < this.heardCount; index++) this.heard(index).advance(quantumFrames);
    let kept = 0;
    for (let index = 0; index < this.count; index++) {
      if (slots[index].count === 0) draining[this.drainingCount++] = slots[index];
      else slots[kept++] = slots[index];
    }
    this.count = kept;
    slots.fill(slots[0], kept);
    kept = 0;
    for (let index = 0; index < this.drainingCount; index++) {
      if (draining[index].heardCount === 0) draining[index].dispose();
      else draining[kept++] = draining[index];
    }
    this.drainingCount = kept;
    draining.fill(slots[0], kept);
  }

  /** Forgets all earlier input. */
  reset(): void {
    for (let index = 0; index < this.heardCount; index++) this.heard(index).reset();
  }

  dispose(): void {
    for (let index = 0; index < this.heardCount; index++) this.heard(index).dispose();
  }
}
