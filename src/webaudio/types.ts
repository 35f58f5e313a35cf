import type { Transition } from '../changes/change.js';
import type { EngineOptions, Impulse, Level, Plan, Progress, Route } from '../common/types.js';
import type { Backend } from '../kernels/kernels.js';

/** Taps, or a file of them that states its own sample rate: its address, or its contents. */
export type ImpulseInput = Impulse | AudioBuffer | URL | string | Blob | ArrayBuffer | Uint8Array;

/** What a node can change to. `null` is no impulse. */
export type NodeImpulse = ImpulseInput | PreparedImpulse | null;

/** A context that wraps the browser's own, as Tone.js's does. */
export interface WrappedContext {
  readonly sampleRate: number;
  readonly currentTime: number;
  createGain(): unknown;
}

/** The options of `createConvolver`. `inputs` and `outputs` default to 2. */
export interface CreateConvolverOptions extends EngineOptions, Progress {
  /** With none, the dry path passes the input unchanged. It is levelled first, then resampled to the context's rate. */
  impulse?: NodeImpulse | undefined;
  /** Default `'auto'`: a loud impulse is brought to the input's loudness, one of up to +6 dB stays exact, and there is no step between. */
  normalize?: Level | undefined;
  /** How Web Audio fits a source of another width to `inputs`. Default `'speakers'`. */
  channelInterpretation?: ChannelInterpretation | undefined;
  /** The first values of the AudioParams. Defaults: 1 and 0. */
  wet?: number | undefined;
  dry?: number | undefined;
  /**
   * The node remembers enough input that a crossfade to an impulse of up to this length has its whole tail at once.
   * Default: as much as its impulse needs.
   */
  historySeconds?: number | undefined;
  /** Where your site serves its copy of `worklet-convolver/processor.js`. */
  processorUrl?: string | URL | undefined;
}

/** The options of `prepareImpulse`. */
export interface PrepareImpulseOptions extends Pick<CreateConvolverOptions, 'normalize' | 'processorUrl'>, Progress {
  /** The least `latencyFrames` of the nodes that will play it. Default 0, which suits any, and saves nothing. */
  latencyFrames?: number | undefined;
  /** They serve only to level the impulse. Default: those of a stereo node, where they fit. */
  routes?: Route[] | undefined;
}

/** An impulse whose spectra are held once, on the audio thread, for every node of one context. */
export interface PreparedImpulse {
  /** Its length at the context's rate. */
  readonly frames: number;
  readonly channelCount: number;
  /** The memory of its spectra. */
  readonly bytes: number;
  /** What levelling did to it: 0 if nothing. */
  readonly gainDb: number;
  /** Nodes that play it go on, and the memory goes with the last of them. */
  dispose(): void;
}

/** The options of `scheduleImpulse`. */
export interface ScheduleImpulseOptions extends Progress {
  /** Default: the routes that the node was made with, if any, else the default routes for this impulse. Routes with no dry path, as a crossover's, end the node's. */
  routes?: Route[] | undefined;
  /** Default: the level that the node was made with. A prepared impulse has its own, and refuses this. */
  normalize?: Level | undefined;
  /** Default `'ring-out'`, which lets the old tail decay. A `'crossfade'` changes the tail too, and is all that `single-fft` has. */
  transition?: Transition | undefined;
  /** Default 0.03. */
  fadeSeconds?: number | undefined;
}

/** The options of `setImpulse`. */
export interface SetImpulseOptions extends ScheduleImpulseOptions {
  /** A context time for the fade, rounded up to a quantum. Default: now. */
  when?: number | undefined;
}

/** The node that `createConvolver` makes. It fires `'impulsechange'` when a change begins to be heard. */
export interface ConvolverWorkletNode extends AudioWorkletNode {
  /** The gain of the filtered signal. Default 1. */
  readonly wet: AudioParam;
  /** The gain of the input, delayed by `latencyFrames` and `leadInFrames`, where the node has a dry path. Default 0. */
  readonly dry: AudioParam;
  /** Set it to ramp to the input, delayed only by the `latencyFrames` that the node was made with. It needs a dry path. */
  bypass: boolean;
  /** What levelling did to the impulse that is latest in time: 0 if nothing. */
  readonly gainDb: number;
  /** The delay that the engine adds. */
  readonly latencyFrames: number;
  /** What resampling put before the impulse that is latest in time, as far as that does not fit in the latency. */
  readonly leadInFrames: number;
  /** How long the output can go on after the input stops, with every tail that rings and every change that waits. */
  readonly tailFrames: number;
  /** How the impulse that is latest in time is cut up. It has no stages while there is no impulse. */
  readonly plan: Plan;
  /** `'scalar'` where WebAssembly SIMD is blocked or missing. */
  readonly backend: Backend;
  /**
   * Changes the impulse without a click. If it fails, the old impulse plays on.
   * Resolves `'applied'` once the processor holds it, even if its fade is still to come, or `'superseded'`.
   */
  setImpulse(impulse: NodeImpulse, options?: SetImpulseOptions): Promise<'applied' | 'superseded'>;
  /**
   * Adds a change for the context time `when`, and keeps those that are there. They may be added in any order.
   * Resolves once the processor holds it, or it has been cancelled.
   */
  scheduleImpulse(impulse: NodeImpulse, when: number, options?: ScheduleImpulseOptions): Promise<void>;
  /** Cancels the scheduled changes at or after `when` (default: all) that have not started, loaded or not. */
  cancelScheduledImpulses(when?: number): void;
  /** Ramps the tail to zero over one quantum at context time `when` (default: now), and forgets earlier input. */
  reset(when?: number): void;
  /** Disconnects the node and frees its memory. Closing the context, or finishing an offline render, does it too. */
  dispose(): void;
}
