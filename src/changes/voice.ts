import type { History } from '../engine/history.js';
import type { ScratchBuffers } from '../engine/scratch-buffers.js';
import type { Layer } from './layer.js';
import { Ramp } from './ramp.js';

/** The most voices that sound at once, and the most filters in one voice. */
export const MAX_SOUNDING = 3;

/**
 * With a latency, a filter or a voice that is over in the input's time is still heard for that long: it is leaving.
 * This is how many more of each a mixer has room for, which is enough for a burst, and for a change every 2048 frames.
 */
export function leavingRoom(latencyFrames: number): number {
  return latencyFrames && 8 + Math.ceil(latencyFrames / 2048);
}

/** A history behind a gain, and the filters that read it. A ring-out moves `inputGain`, and a crossfade the layers' gains. */
export class Voice {
  readonly history: History;
  readonly inputGain: Ramp;
  /** The first `count` sound, oldest first. */
  readonly layers: Layer[];
  count = 1;
  /** The first `leavingCount` are leaving. */
  readonly leaving: Layer[];
  leavingCount = 0;
  private readonly latencyFrames: number;

  constructor(history: History, layer: Layer, scratch: ScratchBuffers, latencyFrames: number) {
    this.history = history;
    this.inputGain = new Ramp(scratch);
    this.layers = new Array<Layer>(MAX_SOUNDING).fill(layer);
    this.leaving = new Array<Layer>(MAX_SOUNDING ** 2 + leavingRoom(latencyFrames)).fill(layer);
    this.latencyFrames = latencyFrames | 0;
  }

  get newest(): Layer {
    return this.layers[this.count - 1];
  }

  /** How many layers are heard, sounding or leaving. */
  get heardCount(): number {
    return this.count + this.leavingCount;
  }

  heard(index: number): Layer {
    return index < this.count ? this.layers[index] : this.leaving[index - this.count];
  }

  /** Whether one filter has all of the input, at full gain. */
  get isSettled(): boolean {
    return this.heardCount === 1 && this.inputGain.restsAt(1) && this.layers[0].isSettled;
  }

  /** For a voice of one layer. */
  replaceLayer(layer: Layer): void {
    this.layers[0].dispose();
    this.layers.fill(layer);
    this.leaving.fill(layer);
  }

  /** Attaches every filter afresh, to a history that has forgotten its input. */
  reset(): void {
    this.history.reset();
    for (let index = 0; index < this.heardCount; index++) this.heard(index).filter.attach(this.history);
  }

  /** Moves the gains on, and drops the filters that have fallen silent for good. */
  advance(frames: number): void {
    const { layers, leaving } = this;
    this.inputGain.advance(frames);
    for (let index = 0; index < this.heardCount; index++) this.heard(index).advance(frames);

    let kept = 0;
    for (let index = 0; index < this.count; index++) {
      const layer = layers[index];
      if (layer.gain.restsAt(0) || this.ringsOutWithin(layer, this.latencyFrames)) leaving[this.leavingCount++] = layer;
      else layers[kept++] = layer;
    }
    this.count = kept;
    layers.fill(layers[0], kept);

    kept = 0;
    for (let index = 0; index < this.leavingCount; index++) {
      const layer = leaving[index];
      if (layer.gain.isHeardAt(0) || this.ringsOutWithin(layer, 0)) layer.dispose();
      else leaving[kept++] = layer;
    }
    leaving.fill(layers[0], kept, this.leavingCount);
    this.leavingCount = kept;
  }

  dispose(): void {
    for (let index = 0; index < this.heardCount; index++) this.heard(index).dispose();
    this.history.vacate();
  }

  private ringsOutWithin({ filter }: Layer, frames: number): boolean {
    return this.inputGain.restsAt(0) && this.history.silentFrames + frames >= filter.tailFrames;
  }
}
