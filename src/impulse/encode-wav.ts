import { checkChoice, checkOptions } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { peakOf } from '../common/samples.js';
import type { Impulse } from '../common/types.js';
import type { WavEncoding } from '../formats/audio/wav-writer.js';
import { encodeFrames, FULL_SCALE, inDbfs, wavDataBytes, wavHeader, wavPadBytes } from '../formats/audio/wav-writer.js';
import { checkImpulse, layoutOf } from './checks.js';

/** How {@link encodeWav} writes. */
export interface EncodeWavOptions {
  /** Default `'f32'`, which is exact. The integer encodings round without dither, and refuse taps past full scale. */
  encoding?: WavEncoding | undefined;
}

/**
 * The bytes of a WAV file that holds the impulse. Shorter channels are padded with zeros, and a mark as FuMa is kept.
 *
 * @example
 * const file = new Blob([encodeWav(impulse, { encoding: 's24' })], { type: 'audio/wav' });
 */
export function encodeWav(impulse: Impulse, options?: EncodeWavOptions): Uint8Array<ArrayBuffer> {
  const frames = checkImpulse(impulse);
  const { encoding = 'f32' } = checkOptions(options, ['encoding']);
  checkChoice('encoding', encoding, ['f32', 's24', 's16']);
  const { channels, sampleRate } = impulse;
  const peak = encoding === 'f32' ? 0 : Math.max(...channels.map(peakOf));
  if (peak > FULL_SCALE) {
    throw invalidArgument(
      `The impulse peaks at ${inDbfs(peak)}, which integers would clip. Use the encoding 'f32', or first call normalizeImpulse(impulse, 'peak-response').`,
    );
  }
  const shape = { sampleRate, channels: channels.length, frames, encoding, layout: layoutOf(impulse) };
  const header = wavHeader(shape);
  const bytes = new Uint8Array(header.length + wavDataBytes(shape) + wavPadBytes(shape));
  bytes.set(header);
  encodeFrames(channels, frames, encoding, bytes.subarray(header.length));
  return bytes;
}
