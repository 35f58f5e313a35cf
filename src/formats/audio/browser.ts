import { ConvolverError } from '../../common/error.js';
import type { Progress } from '../../common/types.js';
import { checkSize, type Decoded, type Limits, type StreamInfo, unsupported } from '../decoded.js';

/** Decodes in a context of the file's own rate, so that the browser has nothing to resample. */
export async function decodeInBrowser(
  bytes: Uint8Array,
  { kind, sampleRate, channels, frames, browsersMisread }: StreamInfo,
  limits: Limits,
  { signal }: Progress,
): Promise<Decoded> {
  checkSize(channels, frames, limits);
  if (typeof OfflineAudioContext === 'undefined') {
    throw unsupported(`${kind} files need a browser's decoder, and there is none here`, 'Convert it to WAV or FLAC');
  }
  if (browsersMisread) {
    throw unsupported(
      `The ${kind} file has ${channels} channels, which browsers mix up, and the package's own decoder is not available here`,
      'Convert it to WAV or FLAC',
    );
  }
  let buffer: AudioBuffer;
  try {
    // decodeAudioData detaches what it is given.
    buffer = await new OfflineAudioContext(1, 1, sampleRate).decodeAudioData(new Uint8Array(bytes).buffer);
  } catch (cause) {
    signal?.throwIfAborted();
    const message = `This browser could not decode the ${kind} file: it lacks the codec, or the file is damaged. Convert it to WAV.`;
    throw new ConvolverError('unsupported-format', message, { cause });
  }
  checkSize(buffer.numberOfChannels, buffer.length, limits);
  return {
    channels: Array.from({ length: buffer.numberOfChannels }, (_, index) => buffer.getChannelData(index)),
    sampleRate,
  };
}
