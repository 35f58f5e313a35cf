import type { Allocation } from '../kernels/heap.js';
import type { CompiledPlan } from '../plan/compile.js';
import type { Filter } from './filter.js';

/**
 * Runs one impulse by any plan. Nothing after the constructor allocates.
 *
 *   inputs -> inlets -> sanitize -> rings -> stage -+-> outlets -> outputs
 *                                     \-> stage -+
 */
export class Engine implements Filter {
  readonly latencyFrames: number;
  readonly tailFrames: number;
  inputActive = false;
  private readonly block: Allocation;
  private readonly inputs: number;
  private readonly outputs: number;
  private readonly blockFrames: number;
  private readonly tickFrames: number;
  private readonly bufferFrames: number;
  private readonly portFrames: number;
  private readonly ringFrames: number;
  private readonly inlets: number;
  private readonly outlets: number;
  private readonly dryOutlet: number;
  private readonly rings: number;
  private outletViews: Float32Array[] = [];
  private dryView: Float32Array = new Float32Array(0);

  /** Where the rings are written next, and how many frames before that are real. */
  private head = 0;
  private heardFrames = 0;
  /** Frames in the inlets that do not make a whole tick yet. The outlets hold `bufferFrames` less that many. */
  private waitingFrames = 0;
  /** How much longer the output may sound if the input stays silent. */
  private ringingFrames = 0;

  /** `block` holds the design's constants, then zeros. The engine owns it from here on. */
  constructor(design: CompiledPlan, block: Allocation) {
    const { layout } = design;
    // Numbers that were sent between threads may arrive as doubles. `| 0` keeps the fields small integers.
    this.latencyFrames = design.plan.latencyFrames | 0;
    this.tailFrames = (this.latencyFrames + design.taps - 1) | 0;
    this.block = block;
    this.inputs = design.inputs | 0;
    this.outputs = design.outputs | 0;
    this.blockFrames = design.blockFrames | 0;
    this.tickFrames = design.tickFrames | 0;
    this.bufferFrames = design.bufferFrames | 0;
    this.portFrames = layout.portFrames | 0;
    this.ringFrames = layout.ringFrames | 0;
    this.inlets = layout.inlets | 0;
    this.outlets = layout.outlets | 0;
    this.dryOutlet = layout.dryOutlet | 0;
    this.rings = layout.rings | 0;
    block.onMove = () => {
      this.outletViews = Array.from({ length: this.outputs }, (_, output) => {
        const at = this.outlets + output * this.portFrames;
        return block.floats.subarray(at, at + this.blockFrames);
      });
      this.dryView = block.floats.subarray(this.dryOutlet, this.dryOutlet + this.blockFrames);
    };
    block.onMove();
  }

  get ringing(): boolean {
    return this.ringingFrames > 0;
  }

  process(inputs: readonly Float32Array[], outputs: readonly Float32Array[]): boolean {
    this.inputActive = this.takeIn(inputs);
    if (this.inputActive) this.ringingFrames = this.tailFrames;
    else if (this.ringingFrames > 0) this.ringingFrames -= this.blockFrames;
    else {
      if (this.heardFrames + this.waitingFrames > 0) this.reset();
      for (let output = 0; output < outputs.length; output++) outputs[output].fill(0);
      return false;
    }

    const frames = this.waitingFrames + this.blockFrames;
    const readyFrames = this.bufferFrames - this.waitingFrames;
    let done = 0;
    for (; done + this.tickFrames <= frames; done += this.tickFrames) this.tick(done, readyFrames + done);
    for (let output = 0; output < outputs.length; output++) outputs[output].set(this.outletViews[output]);
    if (this.bufferFrames > 0) {
      this.waitingFrames = frames - done;
      this.shiftPorts(this.inlets, this.inputs, done, this.waitingFrames);
      this.shiftPorts(this.outlets, this.outputs, this.blockFrames, this.bufferFrames - this.waitingFrames);
    }
    return true;
  }

  readDry(input: number, target: Float32Array): void {
    const { dryOutlet, ringFrames } = this;
    const { floats } = this.block;
    const ring = this.rings + input * ringFrames;
    const age = this.latencyFrames + this.blockFrames - this.waitingFrames;
    const start = age > this.head ? this.head - age + ringFrames : this.head - age;
    const beforeWrap = Math.min(this.blockFrames, ringFrames - start);
    floats.copyWithin(dryOutlet, ring + start, ring + start + beforeWrap);
    floats.copyWithin(dryOutlet + beforeWrap, ring, ring + this.blockFrames - beforeWrap);
    if (age > this.heardFrames)
      floats.fill(0, dryOutlet, dryOutlet + Math.min(this.blockFrames, age - this.heardFrames));
    target.set(this.dryView);
  }

  reset(): void {
    this.head = 0;
    this.heardFrames = 0;
    this.waitingFrames = 0;
    this.ringingFrames = 0;
    if (this.bufferFrames > 0) {
      this.shiftPorts(this.inlets, this.inputs, 0, 0);
      this.shiftPorts(this.outlets, this.outputs, 0, 0);
    }
    this.block.kernels.restart(this.block.base);
  }

  dispose(): void {
    this.block.freed = true;
  }

  /** Copies a block to the inlets, and tells whether they hold any sound. */
  private takeIn(inputs: readonly Float32Array[]): boolean {
    const { floats, kernels, base } = this.block;
    for (let input = 0; input < this.inputs; input++) {
      floats.set(inputs[input], this.inlets + input * this.portFrames + this.waitingFrames);
    }
    return kernels.sanitize(base + this.inlets, this.inputs * this.portFrames) !== 0;
  }

  private tick(inletFrame: number, outletFrame: number): void {
    const { tickFrames, ringFrames } = this;
    this.block.kernels.tick(this.block.base, this.head, this.inlets + inletFrame, this.outlets + outletFrame);
    this.head = this.head + tickFrames === ringFrames ? 0 : this.head + tickFrames;
    this.heardFrames = Math.min(this.heardFrames + tickFrames, ringFrames);
  }

  /** Moves `frames` frames from `from` to the front of each port, and clears the rest. */
  private shiftPorts(ports: number, count: number, from: number, frames: number): void {
    for (let port = 0, at = ports; port < count; port++, at += this.portFrames) {
      this.block.floats.copyWithin(at, at + from, at + from + frames).fill(0, at + frames, at + this.portFrames);
    }
  }
}
