import type { Filter } from '../engine/filter.js';
import type { History } from '../engine/history.js';
import { Ramp } from './ramp.js';
import type { ScratchBuffers } from './scratch-buffers.js';

/** The most voices that sound at once, and the most filters in one voice. */
export const MAX_SOUNDING = 3;

/** A filter, and the gain after it. */
export interface Layer {
  readonly filter: Filter;
  readonly gain: Ramp;
}

/** A history behind a gain, and the filters that read it. A ring-out moves `inputGain`, and a crossfade the layers' gains. */
export class Voice {
  readonly history: History;
  readonly inputGain: Ramp;
  /** The first `count` sound, oldest first. */
  readonly layers: Layer[];
  count = 1;

  constructor(history: History, layer: Layer, scratch: ScratchBuffers) {
    this.history = history;
    this.inputGain = new Ramp(scratch);
    this.layers = new Array<Layer>(MAX_SOUNDING).fill(layer);
  }

  get newest(): Layer {
    return this.layers[this.count - 1];
  }

  /** Whether one filter has all of the input, at full gain. */
  get isSettled(): boolean {
    return this.count === 1 && this.inputGain.restsAt(1) && this.layers[0].gain.restsAt(1);
  }

  /** Attaches every filter afresh, to a history that has forgotten its input. */
  reset(): void {
    this.history.reset();
    for (let index = 0; index < this.count; index++) this.layers[index].filter.attach(this.history);
  }

  /** Moves the gains on, and drops the filters that have fallen silent for good. */
  advance(frames: number): void {
    const { layers } = this;
    this.inputGain.advance(frames);
    let kept = 0;
    for (let index = 0; index < this.count; index++) {
      const { filter, gain } = layers[index];
      gain.advance(frames);
      const hasRungOut = this.inputGain.restsAt(0) && this.history.silentFrames >= filter.tailFrames;
      if (gain.restsAt(0) || hasRungOut) filter.dispose();
      else layers[kept++] = layers[index];
    }
    this.count = kept;
    layers.fill(layers[0], kept);
  }

  dispose(): void {
    for (let index = 0; index < this.count; index++) this.layers[index].filter.dispose();
    this.history.vacate();
  }
}
