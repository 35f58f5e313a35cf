import { invalidArgument } from '../../common/error.js';
import { wordsOf } from '../../common/samples.js';
import type { Convention } from '../../common/types.js';
import { copyWords, viewOf } from '../bytes.js';
/** How a WAV file stores its samples: as float32, or as 24 or 16-bit integers. */
export type WavEncoding = 'f32' | 's24' | 's16';

export interface WavShape {
  sampleRate: number;
  channels: number;
  frames: number;
  encoding: WavEncoding;
  /** A bit for each speaker. With none, a file of one or two channels gets the plain header. */
  channelMask?: number;
  /** FuMa is marked as an `.amb` file marks it. WAV has no mark for AmbiX. */
  layout?: Convention;
}

/** Full scale, and the rounding error of a filter that passes a sample of that size through. */
export const FULL_SCALE = 1 + 2 ** -19;

/** A peak past full scale, as messages give it. */
export function inDbfs(peak: number): string {
  return `+${Math.max(0.01, 20 * Math.log10(peak)).toFixed(2)} dBFS`;
}

const WAV_SAMPLE_BYTES: Readonly<Record<WavEncoding, number>> = { f32: 4, s24: 3, s16: 2 };

export function wavDataBytes({ channels, frames, encoding }: WavShape): number {
  return frames * channels * WAV_SAMPLE_BYTES[encoding];
}

/** The zero bytes, none or one, that must follow the samples. */
export function wavPadBytes(shape: WavShape): number {
  return wavDataBytes(shape) % 2;
}

const u16 = (value: number): number[] => [value & 255, (value >>> 8) & 255];
const u32 = (value: number): number[] => [...u16(value), ...u16(value >>> 16)];
const u64 = (value: number): number[] => [...u32(value), ...u32(Math.floor(value / 2 ** 32))];
const ascii = (text: string): number[] => Array.from(text, (character) => character.charCodeAt(0));
const chunk = (id: string, ...fields: number[][]): number[] => [ascii(id), u32(fields.flat().length), ...fields].flat();

/** What follows the format tag in the GUID of an extensible header. */
const GUID_TAIL = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];
const B_FORMAT_GUID_TAIL = [0, 0, 0x21, 0x07, 0xd3, 0x11, 0x86, 0x44, 0xc8, 0xc1, 0xca, 0, 0, 0];
const DS64_CHUNK_BYTES = 36;

/**
 * All that comes before the samples. Past 4 GB it is an RF64 header. For Infinity frames it has the placeholders of a
 * stream. With `isResizable` its length does not depend on the frames, so it can be written again once they are known.
 */
export function wavHeader(shape: WavShape, isResizable = false): Uint8Array {
  const { sampleRate, channels, frames, encoding } = shape;
  const bits = 8 * WAV_SAMPLE_BYTES[encoding];
  const frameBytes = channels * WAV_SAMPLE_BYTES[encoding];
  if (!Number.isInteger(sampleRate)) {
    throw invalidArgument(`A WAV file cannot state a rate of ${sampleRate} Hz. Resample to a whole number first.`);
  }
  if (frameBytes > 0xffff) throw invalidArgument(`A WAV file cannot hold ${channels} channels. Write several files.`);

  const isFloat = encoding === 'f32';
  const tag = u16(isFloat ? 3 : 1);
  const fields = [u16(channels), u32(sampleRate), u32(sampleRate * frameBytes), u16(frameBytes), u16(bits)];
  const guidTail = shape.layout === 'fuma' ? B_FORMAT_GUID_TAIL : GUID_TAIL;
  const mask = shape.layout ? 0 : (shape.channelMask ?? 0);
  // The plain header is the one that every cabinet loader knows. SoX warns of floats without two more bytes in either.
  const format =
    channels > 2 || mask !== 0
      ? chunk('fmt ', u16(0xfffe), ...fields, u16(22), u16(bits), u32(mask), tag, guidTail, isFloat ? u16(0) : [])
      : chunk('fmt ', tag, ...fields, isFloat ? u16(0) : []);
  const fact = isFloat && (isResizable || frames < Infinity) ? chunk('fact', u32(Math.min(frames, 0xffffffff))) : [];
  const chunks = [...format, ...fact, ...ascii('data')];

  const dataBytes = wavDataBytes(shape);
  const riffBytes = 4 + chunks.length + 4 + dataBytes + (wavPadBytes(shape) || 0);
  if (riffBytes + DS64_CHUNK_BYTES < 0xffffffff || frames === Infinity) {
    const room = isResizable ? chunk('JUNK', new Array(DS64_CHUNK_BYTES - 8).fill(0)) : [];
    const size = (bytes: number): number[] => u32(Math.min(bytes, 0xffffffff));
    return Uint8Array.from(
      [ascii('RIFF'), size(riffBytes + room.length), ascii('WAVE'), room, chunks, size(dataBytes)].flat(),
    );
  }
  const ds64 = chunk('ds64', u64(riffBytes + DS64_CHUNK_BYTES), u64(dataBytes), u64(frames), u32(0));
  return Uint8Array.from([ascii('RF64'), u32(0xffffffff), ascii('WAVE'), ds64, chunks, u32(0xffffffff)].flat());
}

/**
 * Interleaves the first `frames` frames of `channels` into the start of `target`. For integers they must lie within
 * {@link FULL_SCALE}. The places of frames that a shorter channel lacks are left as they are.
 */
export function encodeFrames(
  channels: readonly Float32Array[],
  frames: number,
  encoding: WavEncoding,
  target: Uint8Array,
  dither?: Dither,
): void {
  const view = viewOf(target);
  const sampleBytes = WAV_SAMPLE_BYTES[encoding];
  const stride = sampleBytes * channels.length;
  for (const [index, channel] of channels.entries()) {
    const write = encoding === 'f32' ? writeFloats : writeIntegers;
    write(channel.subarray(0, frames), view, index * sampleBytes, stride, sampleBytes, dither);
  }
}

/** The state of one file's triangular dither: any 32 bits but zeros. */
export interface Dither {
  bits: number;
}

function writeFloats(samples: Float32Array, view: DataView, at: number, stride: number): void {
  if (view.byteOffset % 4 !== 0) {
    for (let frame = 0; frame < samples.length; frame++) view.setFloat32(at + frame * stride, samples[frame], true);
    return;
  }
  const frames = samples.length;
  copyWords(wordsOf(view, view.byteLength >> 2).subarray(at >> 2), stride >> 2, wordsOf(samples, frames), 1, frames);
}

function writeIntegers(
  samples: Float32Array,
  view: DataView,
  at: number,
  stride: number,
  sampleBytes: number,
  dither?: Dither,
): void {
  const fullScale = 1 << (8 * sampleBytes - 1);
  // From zero, xorshift stays at zero, which is no dither.
  let bits = dither?.bits ?? 0;
  for (let frame = 0; frame < samples.length; frame++) {
    bits ^= bits << 13;
    bits ^= bits >>> 17;
    bits ^= bits << 5;
    const noise = ((bits & 0xffff) - (bits >>> 16)) / 0x10000;
    // Truncating a positive number rounds down, and unlike Math.round it has no branch to mispredict.
    const rounded = ((samples[frame] * fullScale + noise + (fullScale + 0.5)) | 0) - fullScale;
    const code = Math.max(-fullScale, Math.min(rounded, fullScale - 1));
    const offset = at + frame * stride;
    view.setInt16(offset, code, true);
    if (sampleBytes === 3) view.setInt8(offset + 2, code >> 16);
  }
  if (dither) dither.bits = bits;
}
