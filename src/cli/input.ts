import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { ConvolverError } from '../common/error.js';
import { decodeFrames } from '../formats/audio/pcm.js';
import { isWav, parseWav } from '../formats/audio/wav.js';
import type { ByteReader } from '../formats/bytes.js';
import { loadAudio } from '../impulse/load.js';
import { aboutFile, type FileFlags, loadFile } from './files.js';

/** A signal that is read a block at a time. */
export interface Input {
  sampleRate: number;
  channels: number;
  frames: number;
  /** Fills the start of each of `block` with `count` frames from `from`. */
  read(from: number, count: number, block: Float32Array[]): void;
}

/** A WAV file is streamed, so its length costs no memory. Any other kind is decoded whole. */
export async function openInput(path: string, flags: FileFlags): Promise<Input> {
  try {
    const streamed = streamWav(path);
    if (streamed) return streamed;
  } catch (error) {
    throw aboutFile(path, error, 'input');
  }
  const { channels, sampleRate } = await loadFile(path, 'input', flags, loadAudio);
  return {
    sampleRate,
    channels: channels.length,
    frames: channels[0].length,
    read(from, count, block) {
      for (const [index, channel] of channels.entries()) block[index].set(channel.subarray(from, from + count));
    },
  };
}

/** The file stays open until the command ends. */
function streamWav(path: string): Input | undefined {
  const stats = statSync(path);
  if (!stats.isFile() || stats.size < 12) return undefined;
  const file = openSync(path, 'r');
  let buffer = new Uint8Array(0);
  const reader: ByteReader = {
    size: stats.size,
    read(offset, length) {
      if (buffer.length < length) buffer = new Uint8Array(length);
      if (readSync(file, buffer, 0, length, offset) < length) {
        throw new ConvolverError(
          'damaged-file',
          `${path} became shorter while it was read. Try again once it is complete.`,
        );
      }
      return buffer.subarray(0, length);
    },
  };
  if (!isWav(reader.read(0, 12))) {
    closeSync(file);
    return undefined;
  }
  const { sampleRate, channels, frames, dataOffset, bytesPerFrame, encoding } = parseWav(reader);
  if (frames === 0) throw new ConvolverError('damaged-file', 'The file holds no samples. Export it again.');
  return {
    sampleRate,
    channels,
    frames,
    read: (from, count, block) =>
      decodeFrames(reader.read(dataOffset + from * bytesPerFrame, count * bytesPerFrame), encoding, block, count),
  };
}
