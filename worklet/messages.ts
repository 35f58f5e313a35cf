// What the main thread and the processor say to each other. Every request but `dispose` gets one reply, in order.

import type { Change } from '../src/changes/change.js';
import type { ConvolverErrorCode } from '../src/common/error.js';
import type { Backend } from '../src/kernels/kernels.js';
import type { MixerShape } from '../src/mixer/mixer.js';
import type { CompiledPlan } from '../src/plan/encode.js';

export interface ProcessorOptions extends MixerShape {
  /** The worklet's scope cannot fetch or decode, so it is handed its kernels. */
  simdBinary: Uint8Array<ArrayBuffer>;
  /** Whether a mono input feeds every input, where the node's channel count follows its source. */
  copiesMono: boolean;
  /** The context had not chosen its quantum, which may turn out to differ from `quantumFrames`. */
  isQuantumUnknown: boolean;
  isOffline: boolean;
}

/**
 * Spectra arrive in pieces, so that no one message holds up the audio. Any processor of the scope can then use them by
 * their `id`, for as long as one holds them: by a filter, or from the first `fill` or a `hold` until a `release`.
 */
export type Request =
  | { type: 'hello' }
  | { type: 'fill'; id: number; floatCount: number; at: number; floats: Float32Array<ArrayBuffer> }
  | { type: 'commit'; impulse: { id: number; compiled: CompiledPlan } | null; change: Change; endsDryPath: boolean }
  | { type: 'cancel'; orders: number[] }
  | { type: 'hold' | 'release'; id: number }
  | { type: 'bypass'; bypass: boolean }
  | { type: 'reset'; frame: number };

export type GuardRequest = { type: 'reset' } | { type: 'microphone'; hasMicrophone: boolean };

export interface FeedbackReport {
  gainDb: number;
}

/** Ends any processor. */
export interface Dispose {
  type: 'dispose';
}

export interface Reply {
  backend?: Backend;
  /** The size of the scope's memory. */
  heapBytes?: number;
  /** The array of a `fill` is handed back, so that the audio thread is left no garbage. */
  floats?: Float32Array<ArrayBuffer>;
  /** For a `commit`: the change's frame on the timeline. Without this, it only made some memory ready, and is to be sent again. */
  frame?: number;
  /** For a `commit` or a `hold`: the spectra have been freed. */
  isGone?: boolean;
  error?: { code: ConvolverErrorCode; message: string };
}

/** What a processor says unasked. */
export interface Report<Contents> {
  report: Contents;
}

/** What has become of a change. */
export interface ChangeReport {
  order: number;
  state: 'heard' | 'ended';
}

export interface RecorderOptions {
  channels: number;
  /** How many frames each report holds. The last may hold fewer. */
  chunkFrames: number;
}

/** Records `frames` more frames, from the context's `startFrame` or at once. A later request replaces it. */
export type RecorderRequest = { type: 'record'; frames: number; startFrame?: number };

export interface RecorderReport {
  channels: Float32Array[];
  /** The most channels that the input has had. */
  inputChannels: number;
  isLast: boolean;
}
