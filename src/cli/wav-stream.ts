// A WAV file that arrives through a pipe, and so can be read only once, from its start.
import type { Readable } from 'node:stream';
import { ConvolverError } from '../common/error.js';
import { decodeFrames } from '../formats/audio/pcm.js';
import { isWav, parseWavHeader, trailingChunkBytes, type WavHeader } from '../formats/audio/wav.js';
import { readerOf } from '../formats/bytes.js';
import { cutOff, unsupported } from '../formats/decoded.js';
import { type Input, makeBlock } from '../render/signal.js';

const MAX_HEADER_BYTES = 2 ** 24;

/** Metadata can follow samples of unstated length, so this much is held back until more comes. */
const HELD_BYTES = 2 ** 12;

export async function readWavStream(stream: Readable & { isTTY?: boolean }): Promise<Input> {
  if (stream.isTTY) throw unsupported('It is a terminal', 'Pipe a WAV file in, or name a file');
  const chunks: AsyncIterator<Buffer> = stream[Symbol.asyncIterator]();
  let bytes: Uint8Array = new Uint8Array(0);
  const readMore = async (): Promise<boolean> => {
    const { done, value } = await chunks.next();
    if (!done) bytes = Buffer.concat([bytes, value]);
    return !done;
  };
  const readHeader = async (): Promise<WavHeader> => {
    for (let hasMore = true; ; ) {
      hasMore = (await readMore()) && bytes.length < MAX_HEADER_BYTES;
      if (hasMore && bytes.length < HELD_BYTES) continue;
      if (bytes.length === 0)
        throw new ConvolverError('damaged-file', 'It is empty. Check the program that writes to it.');
      if (!isWav(bytes))
        throw unsupported('It is not a WAV file', 'Give ffmpeg "-f wav", or name the file in place of -');
      try {
        return parseWavHeader(readerOf(bytes));
      } catch (error) {
        if (!hasMore || (error as ConvolverError).code !== 'damaged-file') throw error;
      }
    }
  };

  try {
    const { sampleRate, channels, channelMask, layout, ...header } = await readHeader();
    const { encoding, isLoose, style, dataOffset, dataBytes, bytesPerFrame } = header;
    if (isLoose)
      throw unsupported(
        'Its 24-bit samples lie in four bytes, at an end that it does not state',
        'Name the file in place of -',
      );
    const frames = dataBytes === undefined ? undefined : Math.floor(dataBytes / bytesPerFrame);
    const pieces = async function* (): AsyncGenerator<Float32Array[]> {
      bytes = bytes.subarray(dataOffset);
      let done = 0;
      for (let hasMore = true; hasMore; ) {
        hasMore = await readMore();
        const held = frames !== undefined ? 0 : hasMore ? HELD_BYTES : trailingChunkBytes(readerOf(bytes), 0, style);
        const count = Math.min(
          (frames ?? Infinity) - done,
          Math.max(0, Math.floor((bytes.length - held) / bytesPerFrame)),
        );
        const block = makeBlock(channels, count);
        decodeFrames(bytes, encoding, block, count);
        done += count;
        // What follows the last sample is read and dropped, so that the writer does not meet a closed pipe.
        bytes = bytes.subarray(done === frames ? bytes.length : count * bytesPerFrame);
        yield block;
      }
      if (frames !== undefined && done < frames) throw cutOff('WAV', `it states ${frames} frames and holds ${done}`);
    };
    return { sampleRate, channels, channelMask, layout, frames, pieces: pieces(), close: () => stream.destroy() };
  } catch (error) {
    stream.destroy();
    throw error;
  }
}
