import type { Mixer } from '../src/mixer/mixer.js';

/**
 * Fits quanta of any size to the blocks of a mixer or a scene, for a context that did not know its quantum when the node was made.
 * Unless the quantum is a multiple of the block, the output is a block late.
 */
export class Reblocker {
  private readonly blockFrames: number;
  private readonly inputs: Float32Array[];
  private readonly outputs: Float32Array[];
  private readonly gains: Float32Array[];
  private filled = 0;

  constructor(blockFrames: number, inputs: number, outputs: number) {
    const blocks = (length: number): Float32Array[] => Array.from({ length }, () => new Float32Array(blockFrames));
    this.blockFrames = blockFrames | 0;
    this.inputs = blocks(inputs);
    this.outputs = blocks(outputs);
    this.gains = blocks(2);
  }

  process(
    mixer: Pick<Mixer, 'process'>,
    inputs: Float32Array[],
    outputs: Float32Array[],
    wet: Float32Array,
    dry: Float32Array,
    frame: number,
  ): void {
    const { blockFrames, gains } = this;
    const frames = outputs[0].length;
    const isLate = frames % blockFrames !== 0;
    for (let done = 0, count = 0; done < frames; done += count) {
      count = Math.min(frames - done, blockFrames - this.filled);
      const at = this.filled;
      for (let input = 0; input < this.inputs.length; input++) {
        if (input < inputs.length) copy(inputs[input], done, this.inputs[input], at, count);
        else this.inputs[input].fill(0, at, at + count);
      }
      copy(wet, done, gains[0], at, count);
      copy(dry, done, gains[1], at, count);
      if (!isLate) mixer.process(this.inputs, this.outputs, gains[0], gains[1], frame + done);
      for (let output = 0; output < outputs.length; output++)
        copy(this.outputs[output], at, outputs[output], done, count);
      this.filled = (at + count) % blockFrames;
      if (isLate && this.filled === 0)
        mixer.process(this.inputs, this.outputs, gains[0], gains[1], frame + done + count - blockFrames);
    }
  }
}

/** An AudioParam that stands still has one value for all its frames. */
function copy(source: Float32Array, from: number, target: Float32Array, to: number, count: number): void {
  for (let index = 0; index < count; index++) target[to + index] = source[source.length > 1 ? from + index : 0];
}
