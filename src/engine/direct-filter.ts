import type { Heap } from '../kernels/heap.js';
import { type Bus, Desk } from './desk.js';
import { dryInput, type Filter } from './filter.js';

/** One tap of one route. */
export interface Term {
  input: number;
  output: number;
  delayFrames: number;
  gain: number;
}

/** The terms that pass each input through unchanged. */
export function passThrough(inputs: number, outputs: number): Term[] {
  const terms = Array.from({ length: outputs }, (_, output) => ({
    input: dryInput(output, inputs),
    output,
    delayFrames: 0,
    gain: 1,
  }));
  return terms.filter(({ input }) => input >= 0);
}

/** Sums a few taps with no transform, and so with none of a transform's rounding. */
export class DirectFilter implements Filter {
  readonly latencyFrames = 0;
  readonly tailFrames: number;
  hearing = false;
  private readonly desk: Desk;
  private readonly terms: Term[];
  /** Each input's line is `pastBlocks` blocks of room that end in its recent past, and then the present block. */
  private readonly lines: { past: Bus; present: Bus }[];
  private readonly gains: Bus;
  private readonly sums: Bus;
  private ringingFrames = 0;

  constructor(heap: Heap, blockFrames: number, inputs: number, outputs: number, terms: Term[]) {
    this.terms = terms;
    this.tailFrames = Math.max(0, ...terms.map((term) => term.delayFrames)) | 0;
    const pastBlocks = Math.ceil(this.tailFrames / blockFrames);
    const desk = new Desk(heap, blockFrames, inputs * (pastBlocks + 1) + terms.length + outputs);
    this.desk = desk;
    this.lines = Array.from({ length: inputs }, () => ({ past: desk.take(pastBlocks), present: desk.take(1) }));
    this.sums = desk.take(outputs);
    this.gains = desk.take(terms.length);
    for (const [index, { gain }] of terms.entries()) this.gains.views[index].fill(gain);
  }

  get ringing(): boolean {
    return this.ringingFrames > 0;
  }

  process(inputs: readonly Float32Array[], outputs: readonly Float32Array[]): boolean {
    const { desk, lines, terms, sums, tailFrames } = this;
    const { kernels, stride, blockFrames } = desk;
    const wasRinging = this.ringing;
    this.hearing = false;
    for (let input = 0; input < lines.length; input++) {
      const { at, views } = lines[input].present;
      desk.move(at - tailFrames, at + blockFrames - tailFrames, tailFrames);
      views[0].set(inputs[input]);
      if (kernels.scrub(at, stride)) this.hearing = true;
    }
    this.ringingFrames = this.hearing ? tailFrames : Math.max(0, this.ringingFrames - blockFrames);

    desk.clear(sums);
    for (let index = 0; index < terms.length; index++) {
      const { input, output, delayFrames } = terms[index];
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
    return this.hearing || wasRinging;
  }

  readDry(input: number, target: Float32Array): void {
    target.set(this.lines[input].present.views[0]);
  }

  reset(): void {
    for (let input = 0; input < this.lines.length; input++) {
      this.desk.clear(this.lines[input].past);
      this.desk.clear(this.lines[input].present);
    }
  }

  dispose(): void {
    this.desk.dispose();
  }
}
