/** Samples that the package has made. They lie in an ArrayBuffer, as `copyToChannel` wants. */
export type Taps = Float32Array<ArrayBuffer>;

/** An impulse response: the taps of each channel, and the rate they were sampled at. The package gives `Impulse<Taps>`, and takes any. */
export interface Impulse<Channel extends Float32Array = Float32Array> {
  channels: Channel[];
  sampleRate: number;
  /** Frames before time zero, as resampling and linear phase add. A node delays its dry signal by as much. Default 0. */
  leadInFrames?: number;
  /** Says that its level has been chosen, so that `'auto'` leaves it alone. */
  levelled?: boolean;
  /** Says that its gain was typed, as an equaliser's is, so that `'auto'` leaves twice as many decibels alone. */
  statesGain?: boolean;
  /** @internal For what is made from a loud HRTF set: the linear gain that `'auto'` takes out of that set as a whole. */
  autoExcess?: number;
}

/** One path through the convolver: `input`, filtered by the impulse's `channel`, is added to `output`. */
export interface Route {
  input: number;
  output: number;
  channel: number;
  /** A linear factor. Default 1. */
  gain?: number | undefined;
}

/** `zero-latency` partitions the impulse and adds only the delay that is asked for. `single-fft` uses one large FFT and waits for its block. */
export type Mode = 'zero-latency' | 'single-fft';

/**
 * How to scale an impulse. `'loudness'` lets music keep its loudness, and `'auto'` does that only to a loud impulse: it leaves
 * up to +6 dB alone, and slopes to 0 dB at +12. `'energy'` gives unit gain for white noise, and `'peak-response'` a highest response of 0 dB.
 */
export type Level = (typeof LEVELS)[number];
export const LEVELS = ['auto', 'none', 'energy', 'peak-response', 'loudness'] as const;

/** How B-format is laid out: `'ambix'` is W Y Z X, and `'fuma'` is W X Y Z with W 3 dB down. */
export type Convention = (typeof CONVENTIONS)[number];
export const CONVENTIONS = ['ambix', 'fuma'] as const;

/** How the engine cuts up one impulse. */
export interface Plan {
  mode: Mode;
  /** The delay that the engine adds. */
  latencyFrames: number;
  /** The engine's memory, for its routes. */
  bytes: number;
  /** Each stage runs overlap-save every `hop` frames, on `partitions` pieces of the impulse from tap `offset` on. */
  stages: { fftSize: number; hop: number; partitions: number; offset: number }[];
}

/** The shape of a convolver. */
export interface EngineOptions {
  /** Input channels, 1 to 32, fixed for life. */
  inputs?: number | undefined;
  /** Output channels, 1 to 32, fixed for life. */
  outputs?: number | undefined;
  /** Default: one channel filters every input, n channels filter one input each, n x n channels are a full matrix. */
  routes?: Route[] | undefined;
  /** Default `'zero-latency'`. */
  mode?: Mode | undefined;
  /** For `single-fft` only: a power of two. Default: the cheapest in 4M..8M for M taps, and at least 256. */
  fftSize?: number | undefined;
  /** A delay of 0 (the default) to 65,536 frames, which `zero-latency` spends on doing less work. It is the same for every impulse. */
  latencyFrames?: number | undefined;
}

export const ENGINE_OPTIONS = ['inputs', 'outputs', 'routes', 'mode', 'fftSize', 'latencyFrames'] as const;

/** Watches and stops a long job. */
export interface Progress {
  /** An abort rejects the job's promise with `signal.reason`. */
  signal?: AbortSignal | undefined;
  /** Called with a fraction that rises to 1. */
  onProgress?: ((fraction: number) => void) | undefined;
}

/** A response: straight lines in log frequency between its points, and level beyond its ends. */
export type Curve = { frequencyHz: number; gainDb: number }[];

export type BiquadType =
  'lowpass' | 'highpass' | 'bandpass' | 'notch' | 'allpass' | 'peaking' | 'lowshelf' | 'highshelf';

/** As in SOFA: an azimuth of 0 is ahead and 90 is to the left, and elevation is positive upwards. */
export interface Direction {
  azimuthDegrees: number;
  elevationDegrees: number;
}

/** A set of head-related impulse responses, as plain data. Each has two channels, the left ear's first. */
export interface Hrtf<Channel extends Float32Array = Float32Array> {
  sampleRate: number;
  measurements: (Direction & { channels: Channel[] })[];
  /** Whether `loadHrtf` turned its azimuths round, because its left was heard on the right. */
  wasMirrored?: boolean;
}
