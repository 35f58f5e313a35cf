import { wordsOf } from '../../common/samples.js';
import type { Steps } from '../../common/steps.js';
import { inSlices } from '../../common/steps.js';
import { copyWords, viewOf } from '../bytes.js';
import { allocateChannels, type Decoded, type Limits } from '../decoded.js';

/** How one sample is stored. `s24le-in-32` has its 24 bits at the low end of four bytes. */
export type PcmEncoding =
  'u8' | 's8' | 'alaw' | 'mulaw' | 's24le-in-32' | `${'s16' | 's24' | 's32' | 'f32' | 'f64'}${'le' | 'be'}`;

/** Where a file's interleaved frames lie. */
export interface PcmLayout {
  sampleRate: number;
  channels: number;
  frames: number;
  dataOffset: number;
  bytesPerFrame: number;
  encoding: PcmEncoding;
  layout?: 'fuma';
  /** A bit for each speaker, as in a WAV file. */
  channelMask?: number;
}

/** Fills `samples` from every `stride` bytes, starting at `at`. Each encoding has its own loop, to compile apart. */
type ChannelDecoder = (view: DataView, at: number, stride: number, samples: Float32Array, little: boolean) => void;

const s16: ChannelDecoder = (view, at, stride, samples, little) => {
  for (let n = 0; n < samples.length; n++) samples[n] = view.getInt16(at + n * stride, little) / 2 ** 15;
};
const s24: ChannelDecoder = (view, at, stride, samples, little) => {
  const high = little ? at + 1 : at;
  const low = little ? at : at + 2;
  for (let n = 0; n < samples.length; n++) {
    samples[n] = ((view.getInt16(high + n * stride, little) << 8) | view.getUint8(low + n * stride)) / 2 ** 23;
  }
};
const s32: ChannelDecoder = (view, at, stride, samples, little) => {
  for (let n = 0; n < samples.length; n++) samples[n] = view.getInt32(at + n * stride, little) / 2 ** 31;
};
const f32: ChannelDecoder = (view, at, stride, samples, little) => {
  for (let n = 0; n < samples.length; n++) samples[n] = view.getFloat32(at + n * stride, little);
};
const f64: ChannelDecoder = (view, at, stride, samples, little) => {
  for (let n = 0; n < samples.length; n++) samples[n] = view.getFloat64(at + n * stride, little);
};

function byteDecoder(expand: (byte: number) => number): ChannelDecoder {
  return (view, at, stride, samples) => {
    for (let n = 0; n < samples.length; n++) samples[n] = expand(view.getUint8(at + n * stride));
  };
}

// G.711 bytes hold a sign, three bits of exponent and four of mantissa. A-law inverts every other bit, mu-law all.
function expandALaw(byte: number): number {
  const exponent = ((byte ^ 0x55) >> 4) & 7;
  const mantissa = (((byte ^ 0x55) & 15) << 4) + 8;
  const size = exponent === 0 ? mantissa : (mantissa + 256) << (exponent - 1);
  return (byte & 0x80 ? size : -size) / 2 ** 15;
}

function expandMuLaw(byte: number): number {
  const biased = (((~byte & 15) << 3) + 132) << ((~byte >> 4) & 7);
  return (byte & 0x80 ? biased - 132 : 132 - biased) / 2 ** 15;
}

const ENCODINGS: Record<PcmEncoding, [bytes: number, decode: ChannelDecoder]> = {
  u8: [1, byteDecoder((byte) => (byte - 128) / 128)],
  s8: [1, byteDecoder((byte) => ((byte << 24) >> 24) / 128)],
  alaw: [1, byteDecoder(expandALaw)],
  mulaw: [1, byteDecoder(expandMuLaw)],
  s16le: [2, s16],
  s16be: [2, s16],
  s24le: [3, s24],
  s24be: [3, s24],
  's24le-in-32': [4, s24],
  s32le: [4, s32],
  s32be: [4, s32],
  f32le: [4, f32],
  f32be: [4, f32],
  f64le: [8, f64],
  f64be: [8, f64],
};

export function bytesPerSample(encoding: PcmEncoding): number {
  return ENCODINGS[encoding][0];
}

/** The encoding of signed integers or floats of that many bytes, if there is one. */
export function linearEncoding(type: 's' | 'f', bytes: number, little: boolean): PcmEncoding | undefined {
  const name = `${type}${8 * bytes}${bytes === 1 ? '' : little ? 'le' : 'be'}`;
  return name in ENCODINGS ? (name as PcmEncoding) : undefined;
}

/** Decodes `frames` interleaved frames from the start of `bytes` into `channels`, from their frame `firstFrame` on. */
export function decodeFrames(
  given: Uint8Array,
  encoding: PcmEncoding,
  channels: readonly Float32Array[],
  frames: number,
  firstFrame = 0,
): void {
  const [sampleBytes, decode] = ENCODINGS[encoding];
  const count = channels.length;
  // The commonest encodings are the machine's own. A typed array reads them several times as fast as a DataView, even from a copy.
  const needsCopy = /^(f32|s16)le$/.test(encoding) && given.byteOffset % sampleBytes !== 0;
  const bytes = needsCopy ? new Uint8Array(given.subarray(0, frames * count * sampleBytes)) : given;
  for (const [index, channel] of channels.entries()) {
    const samples = channel.subarray(firstFrame, firstFrame + frames);
    if (encoding === 'f32le') {
      copyWords(wordsOf(samples, frames), 1, wordsOf(bytes, frames * count).subarray(index), count, frames);
    } else if (encoding === 's16le') {
      pickShorts(new Int16Array(bytes.buffer, bytes.byteOffset, frames * count), index, count, samples);
    } else decode(viewOf(bytes), index * sampleBytes, sampleBytes * count, samples, !encoding.endsWith('be'));
  }
}

function pickShorts(shorts: Int16Array, first: number, stride: number, samples: Float32Array): void {
  for (let frame = 0, at = first; frame < samples.length; frame++, at += stride) samples[frame] = shorts[at] * 2 ** -15;
}

const SAMPLES_PER_STEP = 2 ** 15;

/** Decodes all the frames of a file whose layout has been checked against its size. */
export function* pcmSteps(
  bytes: Uint8Array,
  layout: Pick<PcmLayout, 'channels' | 'frames' | 'dataOffset' | 'encoding' | 'layout' | 'channelMask'> & {
    sampleRate?: number;
  },
  limits: Limits,
): Steps<Decoded> {
  const { frames, dataOffset, encoding, sampleRate } = layout;
  const channels = allocateChannels(layout.channels, frames, limits);
  const frameBytes = channels.length * bytesPerSample(encoding);
  yield* inSlices(
    frames,
    (from, to) => decodeFrames(bytes.subarray(dataOffset + from * frameBytes), encoding, channels, to - from, from),
    Math.ceil(SAMPLES_PER_STEP / channels.length),
  );
  return { channels, sampleRate, layout: layout.layout, channelMask: layout.channelMask };
}

export const RAW_FORMATS = ['f32le', 'f64le', 's16le', 's24le', 's32le'] as const;

/** How a headerless file stores its one channel. */
export type RawFormat = (typeof RAW_FORMATS)[number];
