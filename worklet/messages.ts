// What the main thread and the processor say to each other. Every request but `dispose` gets one reply, in order.
import type { ConvolverErrorCode } from '../src/common/error.js';
import type { Backend } from '../src/kernels/kernels.js';
import type { SparseTap } from '../src/mixer/direct-filter.js';
import type { Change } from '../src/mixer/voices.js';
import type { CompiledPlan } from '../src/plan/compile.js';

export interface ProcessorOptions {
  inputs: number;
  outputs: number;
  blockFrames: number;
  /** The worklet's scope cannot fetch or decode, so it is handed its kernels. */
  simdBinary: Uint8Array<ArrayBuffer>;
  /** Whether a mono input feeds every input, where the node's channel count follows its source. */
  copiesMono: boolean;
  /** A few taps to play until an engine arrives. */
  sparseTaps?: SparseTap[];
}

/** An engine arrives in pieces, so that no one message holds up the audio. `load` tells one arrival from the next. */
export type Request =
  | { type: 'hello' }
  | { type: 'begin'; load: number; floatCount: number }
  | { type: 'fill'; load: number; at: number; floats: Float32Array<ArrayBuffer>; clearFrom: number; clearTo: number }
  | { type: 'commit'; load: number; design: CompiledPlan; change: Change }
  | { type: 'cancel'; load: number }
  | { type: 'bypass'; bypass: boolean }
  | { type: 'reset'; frame: number }
  | { type: 'dispose' };

export interface Reply {
  backend?: Backend;
  /** The size of the scope's WebAssembly memory. */
  heapBytes?: number;
  /** The array of a `fill`, handed back so that the audio thread is left no garbage. */
  floats?: Float32Array<ArrayBuffer>;
  error?: { code: ConvolverErrorCode; message: string };
}
