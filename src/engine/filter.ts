/** What a voice plays through: an engine, or a few taps summed directly. No method allocates or throws. */
export interface Filter {
  readonly latencyFrames: number;
  /** How long the output can go on after the input stops. */
  readonly tailFrames: number;
  /** Whether the last block of input held any sound. */
  readonly inputActive: boolean;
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
