import { ConvolverError } from '../common/error.js';
import {
  isSampleRate,
  MAX_PORTS,
  MAX_SAMPLE_RATE,
  MAX_TAPS,
  MAX_TOTAL_TAPS,
  MIN_SAMPLE_RATE,
} from '../common/limits.js';
import type { BiquadType, Convention, Curve, Progress, Taps } from '../common/types.js';

/** What a reader found. Some forms state no rate. */
export interface Decoded {
  channels: Taps[];
  sampleRate?: number;
  layout?: Convention;
  /** A bit for each speaker, as in a WAV file. */
  channelMask?: number;
  /** In place of channels: an equaliser, which can be built at any rate. It has one side, or left and right. */
  equaliser?: EqualiserSide[];
  /** Set where the channels were built from one. */
  statesGain?: true;
}

export interface EqualiserSide {
  gainDb: number;
  filters: EqualiserFilter[];
  curves: Curve[];
}

export interface EqualiserFilter {
  /** Its line in the file. */
  number: number;
  type: BiquadType | 'lowpass-1' | 'highpass-1';
  frequencyHz: number;
  gainDb: number;
  /** Its width is one of these two. */
  q?: number;
  octaves?: number;
  /** Makes a high-pass a Linkwitz transform: the speaker's own high-pass, which this one replaces. */
  replaces?: { frequencyHz: number; q: number };
}

/** What the headers of a compressed file state. For MP3 and AAC the frames are only near the truth. */
export interface StreamInfo {
  kind: string;
  sampleRate: number;
  channels: number;
  frames: number;
  /** Set where some browser's decoder is known to reorder, mix or garble such channels. */
  browsersMisread?: boolean;
}

/** A compressed file whose checksums hold. `frames` is exact, or 0 where the file does not state it. */
export interface CodedStream extends StreamInfo {
  codec: 'flac' | 'vorbis' | 'opus';
  /** Frames or pages: each decodes to a bounded number of samples, however well it is compressed. */
  pieces: Uint8Array[];
  /** The size of a lossless file's integers. */
  bits?: number;
  layout?: Convention;
  channelMask?: number;
  /** For Ogg: the positions at which the first and the last page of sound end. */
  span?: { firstEnd: number; lastEnd: number };
}

/** The readers that are large, or hold other people's code. Each entry point brings its own. */
export interface HeavyReaders {
  decodeStream(bytes: Uint8Array, stream: CodedStream, limits: Limits, progress: Progress): Promise<Decoded>;
  readText(bytes: Uint8Array, limits: Limits, progress: Progress): Promise<Decoded>;
}

/** How much one file may hold. */
export interface Limits {
  fileBytes: number;
  frames: number;
  /** In all channels together. */
  samples: number;
}

export const IMPULSE_LIMITS: Limits = { fileBytes: 2 ** 29, frames: MAX_TAPS, samples: MAX_TOTAL_TAPS };

/** For a signal: 93 minutes of stereo at 48 kHz. */
export const SIGNAL_LIMITS: Limits = { fileBytes: 2 ** 31 - 1, frames: 2 ** 29, samples: 2 ** 29 };

/** A full matrix between the most inputs and the most outputs. */
const MAX_CHANNELS = MAX_PORTS * MAX_PORTS;

/** Refuses a size past the limits. Readers call this before they allocate. */
export function checkSize(channels: number, frames: number, limits: Limits): void {
  if (channels > MAX_CHANNELS) {
    throw new ConvolverError(
      'too-large',
      `The file has ${channels} channels, and the limit is ${MAX_CHANNELS}. Save only the channels that you need.`,
    );
  }
  const maxFrames = Math.min(limits.frames, Math.floor(limits.samples / channels));
  if (frames > maxFrames) {
    throw new ConvolverError(
      'too-large',
      `The file has at least ${frames} frames, and the limit for its channel count is ${maxFrames}. Shorten it.`,
    );
  }
}

/** Refuses a header whose rate or channel count cannot be true. */
export function checkStated(kind: string, sampleRate: number, channels: number): void {
  if (channels < 1) throw damaged(kind, 'its header states no channels');
  if (!isSampleRate(sampleRate)) {
    throw damaged(kind, `it states a rate of ${sampleRate} Hz, outside ${MIN_SAMPLE_RATE} to ${MAX_SAMPLE_RATE}`);
  }
}

export function allocateChannels(channels: number, frames: number, limits: Limits): Taps[] {
  checkSize(channels, frames, limits);
  return Array.from({ length: channels }, () => new Float32Array(frames));
}

export function damaged(kind: string, cause: string): ConvolverError {
  return new ConvolverError('damaged-file', `The ${kind} file is damaged: ${cause}. Download or export it again.`);
}

export function cutOff(kind: string, cause = 'it ends inside its header'): ConvolverError {
  return new ConvolverError('damaged-file', `The ${kind} file is cut off: ${cause}. Download or export it again.`);
}

export function unsupported(cause: string, remedy = 'Convert it to a PCM or float WAV file'): ConvolverError {
  return new ConvolverError('unsupported-format', `${cause}. ${remedy}.`);
}

/** Refuses as taps what may be read as a curve. */
export class CurveRefusal extends ConvolverError {
  constructor(cause: string, remedy: string) {
    super('unsupported-format', `${cause}. ${remedy}.`);
  }
}

const CODEC_NAMES: Record<string, string> = {
  alac: 'ALAC (Apple Lossless)',
  'aac ': 'AAC',
  ima4: 'IMA ADPCM',
  opus: 'Opus',
  flac: 'FLAC',
};

/** How a message names one of Apple's four-letter compression types. */
export function codecName(type: string): string {
  return `compressed as ${CODEC_NAMES[type] ?? JSON.stringify(type)}`;
}
