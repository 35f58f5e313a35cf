import { CatchUpBudget } from '../changes/catch-up-budget.js';
import type { Change, Reporter } from '../changes/change.js';
import { Changes } from '../changes/changes.js';
import { Ramp } from '../changes/ramp.js';
import type { Voice } from '../changes/voice.js';
import { type Timed, Timeline } from '../common/timeline.js';
import { DirectFilter, passThrough, type SparseTap } from '../engine/direct-filter.js';
import { PartitionedFilter } from '../engine/filter.js';
import type { QuantumShape } from '../engine/history.js';
import { type Bus, ScratchBuffers } from '../engine/scratch-buffers.js';
import type { Spectra } from '../engine/spectra.js';
import { RAMP_UNIT } from '../kernels/geometry.js';
import type { Heap } from '../memory/heap.js';
import type { CompiledPlan } from '../plan/encode.js';
import type { RingSize } from '../plan/layout.js';
import type { Timing } from '../plan/timing.js';
import { BypassLine } from './bypass-line.js';

/** The fixed shape of a mixer. */
export interface MixerShape extends QuantumShape, Timing {
  outputs: number;
  /** The least size of its histories. */
  minRing?: RingSize;
  /** What plays until the first change. Default: the input, unchanged. */
  sparseTaps?: SparseTap[];
  /** True where there is no dry path, as in a crossover. */
  lacksDry?: boolean;
}

/**
 * All that a node does around the convolution: changes of impulse, wet and dry, bypass and reset.
 * `process` never allocates.
 *
 *   y = (1 - bypass) sum over voices and their layers of gain (wet filter + dry delay)(inputGain x)  +  bypass latency x
 */
export class Mixer {
  /** Without a dry path the mixer is silent with no impulse. Its dry gain must then be 0, and it must not be bypassed. */
  hasDryPath: boolean;
  private readonly scratch: ScratchBuffers;
  private readonly changes: Changes;
  /** Makes the filter that plays while there is no impulse. */
  private readonly noImpulse: () => DirectFilter;
  private readonly heap: Heap;
  /** The shares of the output that are bypassed and not. They sum to 1. */
  private readonly bypassed: Ramp;
  private readonly engaged: Ramp;
  /** Only a mixer with a latency has one. */
  private readonly bypassLine: BypassLine | undefined;
  private readonly resets = new Timeline<Timed>();
  private resetting = false;
  /** Set while one filter plays alone, with no fade and nothing pending. `process` is then one call of the runner. */
  private steady: PartitionedFilter | undefined;

  private readonly input: Bus;
  private readonly sum: Bus;
  private readonly silence: Bus;
  private readonly voiceInput: Bus;
  private readonly layerOutput: Bus;
  /** Each is the address of a wet gain, which a dry gain follows. `wetOnly` holds 1 and 0. */
  private readonly steadyGains: number;
  private readonly wetOnly: number;
  // Gain curves, of one channel each. `rising` and `falling` are the fades of a reset.
  private readonly rising: Bus;
  private readonly falling: Bus;
  private readonly wet: Bus;
  private readonly dry: Bus;
  private readonly level: Bus;
  private readonly gains: Bus;
  private readonly product: Bus;

  constructor(shape: MixerShape, heap: Heap, budget = new CatchUpBudget(), report: Reporter = () => {}) {
    const { inputs, outputs, quantumFrames, latencyFrames, mode, minRing = { frames: 0, unitFrames: 0 } } = shape;
    const sparseTaps = shape.sparseTaps ?? passThrough(inputs, outputs);
    this.hasDryPath = !shape.lacksDry;
    const scratch = new ScratchBuffers(heap, quantumFrames, 3 * inputs + 2 * outputs + 8);
    this.scratch = scratch;
    this.heap = heap;
    this.noImpulse = () => new DirectFilter(heap, shape, outputs, this.hasDryPath ? sparseTaps : []);
    const resources = { inputs, quantumFrames, latencyFrames, mode, heap, scratch, budget, minRing, report };
    this.changes = new Changes(this.noImpulse(), resources);
    this.bypassed = new Ramp(scratch);
    this.bypassed.moveTo(0, 0);
    this.engaged = new Ramp(scratch);
    if (latencyFrames > 0) this.bypassLine = new BypassLine(heap, scratch, shape, latencyFrames);
    this.input = scratch.takeWithViews(inputs);
    this.sum = scratch.takeWithViews(outputs);
    this.steadyGains = scratch.take(1).at;
    this.wetOnly = this.steadyGains + 2;
    this.silence = scratch.take(inputs);
    this.voiceInput = scratch.take(inputs);
    this.layerOutput = scratch.take(outputs);
    this.rising = scratch.take(1);
    this.falling = scratch.take(1);
    this.wet = scratch.take(1);
    this.dry = scratch.take(1);
    this.level = scratch.take(1);
    this.gains = scratch.take(1);
    this.product = scratch.take(1);
    const { floats, kernels } = scratch.memory;
    floats[this.wetOnly] = 1;
    kernels.ramp(this.rising.at, scratch.stride, 0, RAMP_UNIT, 0, quantumFrames);
    kernels.ramp(this.falling.at, scratch.stride, RAMP_UNIT, 0, 0, quantumFrames);
  }

  /** Whether `process` needs to be told the time. */
  get needsTime(): boolean {
    return this.steady === undefined && (this.changes.hasPending || this.resets.first !== undefined);
  }

  /** How long the output can outlast the input, with every tail that rings and every change that waits. */
  get tailFrames(): number {
    return this.changes.tailFrames;
  }

  /** About how many floats `change` would allocate. */
  floatsToChange(compiled: CompiledPlan, change: Change): number {
    return compiled.program.length + this.changes.floatsToRequest(compiled, change);
  }

  /**
   * Queues a change to an impulse, or with null to none. `now` is the next frame to be rendered.
   * Returns the frame at which the change is due. If it throws, nothing changes.
   */
  change(impulse: { compiled: CompiledPlan; spectra: Spectra } | null, change: Change, now: number): number {
    this.steady = undefined;
    const filter = impulse ? new PartitionedFilter(this.heap, impulse.compiled, impulse.spectra) : this.noImpulse();
    return this.changes.request(filter, change, now);
  }

  /** From now on, no impulse means silence. That goes for pending changes too. */
  endDryPath(): void {
    this.hasDryPath = false;
    for (const filter of this.changes.pendingFilters()) if (filter instanceof DirectFilter) filter.silence();
  }

  /** Drops these changes, unless they have started. */
  cancel(orders: readonly number[], now: number): void {
    this.changes.cancel(orders, now);
  }

  /** The filters go on running while bypassed, so coming back is seamless too. */
  setBypass(bypass: boolean, fadeFrames: number): void {
    if (this.bypassed.hasTarget(bypass ? 1 : 0)) return;
    const frames = this.changes.started ? fadeFrames : 0;
    this.bypassed.moveTo(bypass ? 1 : 0, frames);
    this.engaged.moveTo(bypass ? 0 : 1, frames);
    this.steady = undefined;
  }

  /** Fades the tail out over the first quantum at or after `frame`, and forgets the input before that quantum. */
  resetAt(frame: number): void {
    this.resets.add({ frame, order: 0 });
    this.steady = undefined;
  }

  /** Forgets all earlier input at once, with no fade. */
  resetNow(): void {
    this.changes.reset();
  }

  /** `wet` and `dry` hold one gain, or one for each frame. Inputs that are missing count as silence. */
  process(
    inputs: readonly Float32Array[],
    outputs: readonly Float32Array[],
    wet: Float32Array,
    dry: Float32Array,
    frame: number,
  ): void {
    const inlets = this.input.views;
    for (let input = 0; input < inlets.length; input++) {
      if (input < inputs.length) inlets[input].set(inputs[input]);
      else inlets[input].fill(0);
    }
    const filter = this.steady ?? this.prepare(frame);
    let sounds = true;
    if (filter && wet.length === 1 && dry.length === 1) {
      const { floats } = this.scratch.memory;
      floats[this.steadyGains] = wet[0];
      floats[this.steadyGains + 1] = dry[0];
      this.bypassLine?.skip();
      sounds = filter.process(this.changes.voices.slots[0].history, this.input.at, this.sum.at, this.steadyGains);
    } else this.mix(wet, dry);
    for (let output = 0; output < outputs.length; output++) {
      if (sounds) outputs[output].set(this.sum.views[output]);
      else outputs[output].fill(0);
    }
  }

  dispose(): void {
    this.changes.dispose();
    this.bypassLine?.dispose();
    this.scratch.dispose();
  }

  /** Starts whatever is due. Returns the one filter that plays in this quantum, if there is nothing to fade. */
  private prepare(frame: number): PartitionedFilter | undefined {
    this.changes.prepare(frame);
    while (this.resets.takeDue(frame)) this.resetting = true;
    const filter = this.changes.onlyFilter;
    if (this.resetting || !this.engaged.restsAt(1) || !(filter instanceof PartitionedFilter)) return undefined;
    if (!this.needsTime) this.steady = filter;
    return filter;
  }

  private mix(wet: Float32Array, dry: Float32Array): void {
    const { scratch, changes, input, level, sum } = this;
    const { voices } = changes;
    const { kernels } = scratch.memory;
    const hasDry = dry.length > 1 || dry[0] !== 0;
    this.spread(this.wet, wet);
    this.spread(this.dry, dry);
    kernels.sanitize(input.at, input.channels * scratch.stride);
    this.bypassLine?.write(input, voices.slots[0].history, this.voiceInput, this.wetOnly);
    scratch.clear(sum);
    if (!this.bypassed.restsAt(0)) this.addBypassed();

    if (this.resetting) {
      // The quantum runs twice: once to fade the old tails out, and once on the emptied history. A sound that entered that
      // history abruptly would click, so the input fades in. If the input was silent, it needs no fade.
      const cutsSound = voices.inputActive;
      scratch.scale(level, this.engaged.read(level), this.falling);
      for (let index = 0; index < voices.heardCount; index++)
        this.addVoice(voices.heard(index), cutsSound ? input : this.silence, hasDry);
      changes.reset();
      if (cutsSound) scratch.scale(input, input, this.rising);
      this.resetting = false;
    }
    this.engaged.read(level);
    for (let index = 0; index < voices.heardCount; index++) this.addVoice(voices.heard(index), input, hasDry);
    changes.advance(this.layerOutput.at, this.wetOnly);
    this.bypassed.advance(scratch.quantumFrames);
    this.engaged.advance(scratch.quantumFrames);
  }

  /** Adds the input to the sum, at the bypass's gain. */
  private addBypassed(): void {
    const { scratch, input, layerOutput, bypassLine } = this;
    scratch.clear(layerOutput);
    bypassLine?.addTo(layerOutput, this.wetOnly);
    for (let output = 0; !bypassLine && output < layerOutput.channels; output++) {
      const source = input.at + (output % input.channels) * scratch.stride;
      scratch.memory.kernels.copy(layerOutput.at + output * scratch.stride, source, scratch.stride);
    }
    scratch.addScaled(this.sum, layerOutput, this.bypassed.read(this.level));
  }

  /** Gives a voice a quantum, and adds its filters' outputs to the sum, at `level`. */
  private addVoice(voice: Voice, input: Bus, hasDry: boolean): void {
    const { history, inputGain } = voice;
    const { scratch, layerOutput, gains, product } = this;
    if (!inputGain.restsAt(1)) scratch.scale(this.voiceInput, input, inputGain.read(gains));
    history.write(inputGain.restsAt(1) ? input.at : this.voiceInput.at);
    for (let index = 0; index < voice.heardCount; index++) {
      const { filter, gain } = voice.heard(index);
      if (!filter.run(history, layerOutput.at, this.wetOnly)) continue;
      scratch.scale(gains, gain.read(gains), this.level);
      scratch.scale(product, gains, this.wet);
      scratch.addScaled(this.sum, layerOutput, product);
      if (!hasDry) continue;
      scratch.clear(layerOutput);
      history.runner.addDry(history.address, filter.dryDelayFrames, layerOutput.at, layerOutput.channels, this.wetOnly);
      scratch.scale(product, gains, this.dry);
      scratch.addScaled(this.sum, layerOutput, product);
    }
  }

  /** Writes an AudioParam's value for each frame, where the browser may have given just one. */
  private spread({ at }: Bus, values: Float32Array): void {
    const { floats } = this.scratch.memory;
    floats.set(values, at);
    // `fill` would need the value as a JavaScript number, which allocates. Copying does not.
    for (let filled = values.length; filled < this.scratch.quantumFrames; filled *= 2) {
      floats.copyWithin(at + filled, at, at + Math.min(filled, this.scratch.quantumFrames - filled));
    }
  }
}
