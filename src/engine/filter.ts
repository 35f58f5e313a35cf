import { makeBus, scrubBus } from './bus.js';

/** What a voice plays through: an engine, or nothing. No method allocates or throws. */
export interface Filter {
  readonly latencyFrames: number;
  /** How long the output can go on after the input stops. */
  readonly tailFrames: number;
  /** Whether earlier input is still to be heard. */
  readonly ringing: boolean;
  /** Filters one block. Bad samples count as zero. Returns false if the input, wet and dry are all silent. */
  process(inputs: readonly Float32Array[], outputs: readonly Float32Array[]): boolean;
  /** The last block of one input, scrubbed and delayed by the latency. */
  readDry(input: number, target: Float32Array): void;
  /** Forgets all earlier input. */
  reset(): void;
  dispose(): void;
}

/** The input that an output carries unfiltered: its own, or a single input. -1 if there is none. */
export function dryInput(output: number, inputs: number): number {
  return inputs === 1 ? 0 : output < inputs ? output : -1;
}

/** Stands in for an engine while there is no impulse. */
export class PassThrough implements Filter {
  readonly latencyFrames = 0;
  readonly tailFrames = 0;
  readonly ringing = false;
  private readonly last: Float32Array[];

  constructor(inputs: number, blockFrames: number) {
    this.last = makeBus(inputs, blockFrames);
  }

  process(inputs: readonly Float32Array[], outputs: readonly Float32Array[]): boolean {
    const { last } = this;
    const sounding = scrubBus(last, inputs);
    for (let output = 0; output < outputs.length; output++) {
      const input = dryInput(output, last.length);
      if (input < 0) outputs[output].fill(0);
      else outputs[output].set(last[input]);
    }
    return sounding;
  }

  readDry(input: number, target: Float32Array): void {
    target.set(this.last[input]);
  }

  reset(): void {}

  dispose(): void {}
}
