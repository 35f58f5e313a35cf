import type { History } from '../engine/history.js';
import type { ScratchBuffers } from '../engine/scratch-buffers.js';
import type { Layer } from './layer.js';
import { Ramp } from './ramp.js';

/** The most voices that sound at once, and the most filters in one voice. */
export const MAX_SOUNDING = 3;

/**
 * With a latency, a layer or a voice that has finished is still heard for that long. It is then called draining.
 * This is how many may drain at once: enough for a burst of changes, and for one every 2048 frames.
 */
export function drainingSlots(latencyFrames: number): number {
  return latencyFrames && 8 + Math.ceil(latencyFrames / 2048);
}

/** A history behind a gain, and the filters that read it. A ring-out moves `inputGain`, and a crossfade the layers' gains. */
export class Voice {
  readonly history: History;
  readonly inputGain: Ramp;
  /** The first `count` sound, oldest first. */
  readonly layers: Layer[];
  count = 1;
  /** The first `drainingCount` are draining. */
  readonly draining: Layer[];
  drainingCount = 0;
  private readonly latencyFrames: number;

  constructor(history: History, layer: Layer, scratch: ScratchBuffers, latencyFrames: number) {
    this.history = history;
    this.inputGain = new Ramp(scratch);
    this.layers = new Array<Layer>(MAX_SOUNDING).fill(layer);
    this.draining = new Array<Layer>(MAX_SOUNDING ** 2 + drainingSlots(latencyFrames)).fill(layer);
    this.latencyFrames = latencyFrames | 0;
  }

  get newest(): Layer {
    return this.layers[this.count - 1];
  }

  /** How many layers are heard, sounding or draining. */
  get heardCount(): number {
    return this.count + this.drainingCount;
  }

  heard(index: number): Layer {
    return index < this.count ? this.layers[index] : this.draining[index - this.count];
  }

  /** Whether one filter has all of the input, at full gain. */
  get isSettled(): boolean {
    return this.heardCount === 1 && this.inputGain.restsAt(1) && this.layers[0].isSettled;
  }

  /** The voice must have only one layer. */
  replaceLayer(layer: Layer): void {
    this.layers[0].dispose();
    this.layers.fill(layer);
    this.draining.fill(layer);
  }

  /** Attaches every filter afresh, to a history that has forgotten its input. */
  reset(): void {
    this.history.reset();
    for (let index = 0; index < this.heardCount; index++) this.heard(index).filter.attach(this.history);
  }

  /** Moves the gains on, and drops the filters that have fallen silent for good. */
  advance(frames: number): void {
    const { layers, draining } = this;
    this.inputGain.advance(frames);
    for (let index = 0; index < this.heardCount; index++) this.heard(index).advance(frames);

    let kept = 0;
    for (let index = 0; index < this.count; index++) {
      const layer = layers[index];
      if (layer.gain.restsAt(0) || this.ringsOutWithin(layer, this.latencyFrames))
        draining[this.drainingCount++] = layer;
      else layers[kept++] = layer;
    }
    this.count = kept;
    layers.fill(layers[0], kept);

    kept = 0;
    for (let index = 0; index < this.drainingCount; index++) {
      const layer = draining[index];
      if (layer.gain.isHeardAt(0) || this.ringsOutWithin(layer, 0)) layer.dispose();
      else draining[kept++] = layer;
    }
    draining.fill(layers[0], kept, this.drainingCount);
    this.drainingCount = kept;
  }

  dispose(): void {
    for (let index = 0; index < this.heardCount; index++) this.heard(index).dispose();
    this.history.freeMemory();
  }

  private ringsOutWithin({ filter }: Layer, frames: number): boolean {
    return this.inputGain.restsAt(0) && this.history.silentFrames + frames >= filter.tailFrames;
  }
}
