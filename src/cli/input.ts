import { readSync, statSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { ConvolverError } from '../common/error.js';
import { decodedBlocks, openDecoder } from '../formats/audio/codec.js';
import { flacFrames, parseFlacHeader } from '../formats/audio/flac.js';
import { decodeFrames, type PcmLayout } from '../formats/audio/pcm.js';
import { startTagBytes } from '../formats/audio/tags.js';
import { isWav, parseWav } from '../formats/audio/wav.js';
import { type ByteReader, hasTag } from '../formats/bytes.js';
import { cutOff } from '../formats/decoded.js';
import { loadAudio } from '../impulse/load.js';
import { type Input, makeBlock } from '../render/signal.js';
import { FileError, type FileFlags, loadFile } from './files.js';
import { readWavStream } from './wav-stream.js';

const READ_BYTES = 2 ** 20;

/** WAV and FLAC files and stdin are streamed, so their length costs no memory. Any other kind is decoded whole. */
export async function openInput(path: string, flags: FileFlags): Promise<Input> {
  const name = path === '-' ? 'stdin' : path;
  try {
    const streamed = path === '-' ? await readWavStream(process.stdin) : await streamFile(path);
    if (streamed) return { ...streamed, pieces: naming(name, streamed.pieces) };
  } catch (error) {
    throw new FileError(name, error);
  }
  const { channels, sampleRate, layout, channelMask } = await loadFile(path, 'input', flags, loadAudio);
  const frames = channels[0].length;
  return { sampleRate, channels: channels.length, layout, channelMask, frames, pieces: [channels], close() {} };
}

async function* naming(name: string, pieces: Input['pieces']): AsyncGenerator<Float32Array[]> {
  try {
    yield* pieces;
  } catch (error) {
    throw new FileError(name, error);
  }
}

async function streamFile(path: string): Promise<Input | undefined> {
  const stats = statSync(path);
  if (!stats.isFile() || stats.size < 12) return undefined;
  const file = await open(path);
  const close = (): void => void file.close().catch(() => {});
  let input: Input | undefined;
  try {
    const start = Math.min(stats.size - 12, startTagBytes(fileReader(file, 12).read(0, 12)));
    const reader = fileReader(file, stats.size, start);
    if (isWav(reader.read(0, 12))) input = streamPcm(file, start, parseWav(reader), close);
    else if (hasTag(reader.read(0, 4), 0, 'fLaC')) input = await streamFlac(reader, close);
    return input;
  } finally {
    if (!input) close();
  }
}

function becameShorter(): Error {
  return new ConvolverError(
    'damaged-file',
    'The file became shorter while it was read. Try again once it is complete.',
  );
}

/** Reads from `start` on, into one buffer. */
function fileReader(file: FileHandle, fileBytes: number, start = 0): ByteReader {
  let buffer = new Uint8Array(0);
  return {
    size: fileBytes - start,
    read(offset, length) {
      if (buffer.length < length) buffer = new Uint8Array(length);
      if (readSync(file.fd, buffer, 0, length, start + offset) < length) throw becameShorter();
      return buffer.subarray(0, length);
    },
  };
}

function streamPcm(file: FileHandle, start: number, layout: PcmLayout, close: () => void): Input {
  const { sampleRate, channels, frames, dataOffset, bytesPerFrame, encoding } = layout;
  const pieceFrames = Math.min(frames, Math.ceil(READ_BYTES / bytesPerFrame));
  const pieces = async function* (): AsyncGenerator<Float32Array[]> {
    const block = makeBlock(channels, pieceFrames);
    const bytes = new Uint8Array(pieceFrames * bytesPerFrame);
    const startReading = (from: number): Promise<{ bytesRead: number }> => {
      const reading = file.read(bytes, 0, bytes.length, start + dataOffset + from * bytesPerFrame);
      // A failure is met at the next await, if there is one.
      reading.catch(() => {});
      return reading;
    };
    for (let from = 0, reading = startReading(0); from < frames; from += pieceFrames) {
      const count = Math.min(pieceFrames, frames - from);
      if ((await reading).bytesRead < count * bytesPerFrame) throw becameShorter();
      decodeFrames(bytes, encoding, block, count);
      // Another thread reads the next piece while this one is filtered.
      reading = startReading(from + count);
      yield block.map((samples) => samples.subarray(0, count));
    }
  };
  return {
    sampleRate,
    channels,
    channelMask: layout.channelMask,
    layout: layout.layout,
    frames,
    pieces: pieces(),
    close,
  };
}

async function streamFlac(reader: ByteReader, closeFile: () => void): Promise<Input> {
  const header = parseFlacHeader(reader);
  const decoder = await openDecoder(header);
  const frames = header.frames || undefined;
  const pieces = function* (): Generator<Float32Array[]> {
    // The decoder keeps each frame until the next comes, by when the reader's buffer may hold others.
    const copies = function* (): Generator<Uint8Array> {
      for (const frame of flacFrames(reader, header)) yield frame.slice();
    };
    let done = 0;
    for (const block of decodedBlocks(decoder, header, copies())) {
      if (block.length === 0) continue;
      yield block.map((samples) => samples.subarray(0, Math.max(0, (frames ?? Infinity) - done)));
      done += block[0].length;
    }
    if (done < header.frames) throw cutOff('FLAC', `it states ${frames} frames and holds ${done}`);
  };
  const close = (): void => {
    decoder.free();
    closeFile();
  };
  const { sampleRate, channels, channelMask } = header;
  return { sampleRate, channels, channelMask, frames, pieces: pieces(), close };
}
