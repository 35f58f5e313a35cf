import { checkChoice, checkOptions } from '../common/checks.js';
import type { Impulse } from '../common/types.js';
import type { WavEncoding } from '../formats/audio/wav-writer.js';
import { encodeFrames, wavDataBytes, wavHeader, wavPadBytes } from '../formats/audio/wav-writer.js';
import { checkImpulse, isBFormat } from './checks.js';

/** How {@link encodeWav} writes. */
export interface EncodeWavOptions {
  /** Default `'f32'`, which is exact. The integer encodings round without dither, and clip past full scale. */
  encoding?: WavEncoding | undefined;
}

/**
 * The bytes of a WAV file that holds the impulse. Shorter channels are padded with zeros, and a mark as B-format is kept.
 *
 * @example
 * const file = new Blob([encodeWav(impulse, { encoding: 's24' })], { type: 'audio/wav' });
 */
export function encodeWav(impulse: Impulse, options?: EncodeWavOptions): Uint8Array<ArrayBuffer> {
  const frames = checkImpulse(impulse);
  const encoding = checkChoice<WavEncoding>('encoding', checkOptions(options, 'f32').encoding ?? 'f32', [
    'f32',
    's24',
    's16',
  ]);
  const { channels, sampleRate } = impulse;
  const shape = { sampleRate, channels: channels.length, frames, encoding, isBFormat: isBFormat(impulse) };
  const header = wavHeader(shape);
  const bytes = new Uint8Array(header.length + wavDataBytes(shape) + wavPadBytes(shape));
  bytes.set(header);
  encodeFrames(channels, frames, encoding, bytes.subarray(header.length));
  return bytes;
}
