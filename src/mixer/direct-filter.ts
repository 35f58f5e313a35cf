import { dryInput, type Filter } from '../engine/filter.js';
import type { Heap } from '../kernels/heap.js';
import { type Bus, ScratchBuffers } from './scratch-buffers.js';

/** One tap of one route. */
export interface SparseTap {
  input: number;
  output: number;
  delayFrames: number;
  gain: number;
}

/** The sparseTaps that pass each input through unchanged. */
export function passThrough(inputs: number, outputs: number): SparseTap[] {
  const sparseTaps = Array.from({ length: outputs }, (_, output) => ({
    input: dryInput(output, inputs),
    output,
    delayFrames: 0,
    gain: 1,
  }));
  return sparseTaps.filter(({ input }) => input >= 0);
}

/** Sums a few taps with no transform, and so with none of a transform's rounding. */
export class DirectFilter implements Filter {
  readonly latencyFrames = 0;
  readonly tailFrames: number;
  inputActive = false;
  private readonly scratch: ScratchBuffers;
  private readonly sparseTaps: SparseTap[];
  /** Each input's line is `pastBlocks` blocks of room that end in its recent past, and then the present block. */
  private readonly lines: { past: Bus; present: Bus }[];
  private readonly gains: Bus;
  private readonly sums: Bus;
  private ringingFrames = 0;

  constructor(heap: Heap, blockFrames: number, inputs: number, outputs: number, sparseTaps: SparseTap[]) {
    this.sparseTaps = sparseTaps;
    this.tailFrames = Math.max(0, ...sparseTaps.map((term) => term.delayFrames)) | 0;
    const pastBlocks = Math.ceil(this.tailFrames / blockFrames);
    const scratch = new ScratchBuffers(heap, blockFrames, inputs * (pastBlocks + 1) + sparseTaps.length + outputs);
    this.scratch = scratch;
    this.lines = Array.from({ length: inputs }, () => ({ past: scratch.take(pastBlocks), present: scratch.take(1) }));
    this.sums = scratch.take(outputs);
    this.gains = scratch.take(sparseTaps.length);
    for (const [index, { gain }] of sparseTaps.entries()) this.gains.views[index].fill(gain);
  }

  get ringing(): boolean {
    return this.ringingFrames > 0;
  }

  process(inputs: readonly Float32Array[], outputs: readonly Float32Array[]): boolean {
    const { scratch, lines, sparseTaps, sums, tailFrames } = this;
    const { kernels, stride, blockFrames } = scratch;
    const wasRinging = this.ringing;
    this.inputActive = false;
    for (let input = 0; input < lines.length; input++) {
      const { at, views } = lines[input].present;
      scratch.move(at - tailFrames, at + blockFrames - tailFrames, tailFrames);
      views[0].set(inputs[input]);
      if (kernels.sanitize(at, stride)) this.inputActive = true;
    }
    this.ringingFrames = this.inputActive ? tailFrames : Math.max(0, this.ringingFrames - blockFrames);

    scratch.clear(sums);
    for (let index = 0; index < sparseTaps.length; index++) {
      const { input, output, delayFrames } = sparseTaps[index];
      kernels.scale(
        sums.at + output * stride,
        lines[input].present.at - delayFrames,
        this.gains.at + index * stride,
        1,
        stride,
        1,
      );
    }
    for (let output = 0; output < outputs.length; output++) outputs[output].set(sums.views[output]);
    return this.inputActive || wasRinging;
  }

  readDry(input: number, target: Float32Array): void {
    target.set(this.lines[input].present.views[0]);
  }

  reset(): void {
    for (let input = 0; input < this.lines.length; input++) {
      this.scratch.clear(this.lines[input].past);
      this.scratch.clear(this.lines[input].present);
    }
  }

  dispose(): void {
    this.scratch.dispose();
  }
}
