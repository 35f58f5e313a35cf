import { dryInput, type Filter } from '../engine/filter.js';
import { RAMP_UNIT } from '../kernels/geometry.js';
import type { Heap } from '../kernels/heap.js';
import { DirectFilter, passThrough, type SparseTap } from './direct-filter.js';
import { Ramp } from './ramp.js';
import { type Bus, ScratchBuffers } from './scratch-buffers.js';
import { type Change, type Voice, Voices } from './voices.js';

const BYPASS_SECONDS = 0.02;

/** The fixed shape of a mixer. */
export interface MixerShape {
  inputs: number;
  outputs: number;
  blockFrames: number;
  sampleRate: number;
  /** What plays until the first change. Default: the input, unchanged. */
  sparseTaps?: SparseTap[];
}

/**
 * All that a node does around the convolution: changes of impulse, wet and dry, bypass and reset.
 * `process` never allocates.
 *
 *   y = (1 - bypass) sum over voices of outputGain (wet filter + dry delay)(inputGain x)  +  bypass x
 */
export class Mixer {
  private readonly scratch: ScratchBuffers;
  private readonly voices: Voices;
  private readonly bypassFrames: number;
  /** The shares of the output that are bypassed and not. They sum to 1. */
  private readonly bypassed: Ramp;
  private readonly engaged: Ramp;
  private started = false;
  /** The resets from `nextReset` on are still to come. */
  private resetFrames: number[] = [];
  private nextReset = 0;
  private resetting = false;
  private hasDry = false;

  private readonly silence: Bus;
  private readonly clean: Bus;
  private readonly voiceInput: Bus;
  private readonly voiceOutput: Bus;
  private readonly sum: Bus;
  // Gains, of one channel each. The first two are a reset's.
  private readonly rising: Bus;
  private readonly falling: Bus;
  private readonly wet: Bus;
  private readonly dry: Bus;
  private readonly level: Bus;
  private readonly gains: Bus;
  private readonly product: Bus;

  constructor({ inputs, outputs, blockFrames, sampleRate, sparseTaps }: MixerShape, heap: Heap) {
    const scratch = new ScratchBuffers(heap, blockFrames, 3 * inputs + 2 * outputs + 7);
    this.scratch = scratch;
    this.voices = new Voices(
      new DirectFilter(heap, blockFrames, inputs, outputs, sparseTaps ?? passThrough(inputs, outputs)),
      scratch,
    );
    this.bypassFrames = Math.round(BYPASS_SECONDS * sampleRate) | 0;
    this.bypassed = new Ramp(scratch);
    this.bypassed.moveTo(0, 0);
    this.engaged = new Ramp(scratch);
    this.silence = scratch.take(inputs);
    this.clean = scratch.take(inputs);
    this.voiceInput = scratch.take(inputs);
    this.voiceOutput = scratch.take(outputs);
    this.sum = scratch.take(outputs);
    this.rising = scratch.take(1);
    this.falling = scratch.take(1);
    this.wet = scratch.take(1);
    this.dry = scratch.take(1);
    this.level = scratch.take(1);
    this.gains = scratch.take(1);
    this.product = scratch.take(1);
    scratch.kernels.ramp(this.rising.at, scratch.stride, 0, RAMP_UNIT, 0, blockFrames);
    scratch.kernels.ramp(this.falling.at, scratch.stride, RAMP_UNIT, 0, 0, blockFrames);
  }

  /** Whether `process` needs to be told the time. */
  get needsTime(): boolean {
    return this.voices.hasWaiting || this.nextReset < this.resetFrames.length;
  }

  /** Takes over `filter`, and brings it in as `change` says. `frame` is the next to be rendered. */
  change(filter: Filter, change: Change, frame: number): void {
    this.voices.request(filter, change, frame, this.started);
  }

  /** The filters go on running while bypassed, so coming back is seamless too. */
  setBypass(bypass: boolean): void {
    if (this.bypassed.headsFor(bypass ? 1 : 0)) return;
    const frames = this.started ? this.bypassFrames : 0;
    this.bypassed.moveTo(bypass ? 1 : 0, frames);
    this.engaged.moveTo(bypass ? 0 : 1, frames);
  }

  /** Fades the tail out over the first block at or after `frame`, and forgets the input before that block. */
  resetAt(frame: number): void {
    this.resetFrames = [...this.resetFrames.slice(this.nextReset), frame].sort((a, b) => a - b);
    this.nextReset = 0;
  }

  /** `wet` and `dry` hold one gain, or one for each frame. */
  process(
    inputs: readonly Float32Array[],
    outputs: readonly Float32Array[],
    wet: Float32Array,
    dry: Float32Array,
    frame: number,
  ): void {
    const { voices } = this;
    if (voices.hasWaiting) voices.prepare(frame, this.started);
    this.started = true;
    for (; this.nextReset < this.resetFrames.length && this.resetFrames[this.nextReset] <= frame; this.nextReset++) {
      this.resetting = true;
    }
    this.hasDry = dry.length > 1 || dry[0] !== 0;
    if (
      voices.settled &&
      !this.resetting &&
      this.engaged.restsAt(1) &&
      !this.hasDry &&
      wet.length === 1 &&
      wet[0] === 1
    ) {
      voices.slots[0].filter.process(inputs, outputs);
      return;
    }
    spread(this.wet.views[0], wet);
    spread(this.dry.views[0], dry);
    this.mix(inputs);
    for (let output = 0; output < outputs.length; output++) outputs[output].set(this.sum.views[output]);
  }

  dispose(): void {
    this.voices.dispose();
    this.scratch.dispose();
  }

  private mix(inputs: readonly Float32Array[]): void {
    const { scratch, voices, clean, level, sum } = this;
    scratch.takeIn(clean, inputs);
    for (let output = 0; output < sum.views.length; output++) {
      const input = this.bypassed.restsAt(0) ? -1 : dryInput(output, clean.views.length);
      sum.views[output].set(input < 0 ? this.silence.views[0] : clean.views[input]);
    }
    if (!this.bypassed.restsAt(0)) scratch.scale(sum, sum, this.bypassed.read(level));

    if (this.resetting) {
      // The block runs twice: the old state fades out, then a fresh one starts. Cutting into a sound would click when
      // that sound came out again, so the fresh start fades in. After a silent block there is no cut, and it starts exactly.
      const cutsSound = voices.inputActive;
      scratch.scale(level, this.engaged.read(level), this.falling);
      this.addVoices(cutsSound ? clean : this.silence);
      for (let index = 0; index < voices.count; index++) voices.slots[index].filter.reset();
      voices.priming?.filter.reset();
      if (cutsSound) scratch.scale(clean, clean, this.rising);
      this.resetting = false;
    }
    this.engaged.read(level);
    this.addVoices(clean);
    voices.priming?.filter.process(clean.views, this.voiceOutput.views);
    voices.advance();
    this.bypassed.advance(scratch.blockFrames);
    this.engaged.advance(scratch.blockFrames);
  }

  /** Adds every voice to the sum, at `level`. */
  private addVoices(inputs: Bus): void {
    const { scratch, voices, voiceOutput, gains, product } = this;
    for (let index = 0; index < voices.count; index++) {
      const voice = voices.slots[index];
      if (!voice.filter.process(this.inputOf(voice, inputs).views, voiceOutput.views)) continue;
      scratch.scale(gains, voice.outputGain.read(gains), this.level);
      scratch.scale(product, gains, this.wet);
      scratch.addScaled(this.sum, voiceOutput, product);
      if (!this.hasDry) continue;
      for (let output = 0; output < voiceOutput.views.length; output++) {
        const input = dryInput(output, inputs.views.length);
        if (input < 0) voiceOutput.views[output].fill(0);
        else voice.filter.readDry(input, voiceOutput.views[output]);
      }
      scratch.scale(product, gains, this.dry);
      scratch.addScaled(this.sum, voiceOutput, product);
    }
  }

  private inputOf({ inputGain }: Voice, inputs: Bus): Bus {
    if (inputGain.restsAt(1)) return inputs;
    this.scratch.scale(this.voiceInput, inputs, inputGain.read(this.gains));
    return this.voiceInput;
  }
}

/** Gives an AudioParam's values one for each frame. */
function spread(target: Float32Array, values: Float32Array): void {
  if (values.length === 1) target.fill(values[0]);
  else target.set(values);
}
