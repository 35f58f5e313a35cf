import { ConvolverError } from '../../common/error.js';
import { asPart, type Steps } from '../../common/steps.js';
import { runInTurns } from '../../common/turns.js';
import type { Progress } from '../../common/types.js';
import { allocateChannels, checkSize, cutOff, type Decoded, damaged, type Limits } from '../decoded.js';
import { decodeInBrowser, type StreamInfo } from './browser.js';

interface DecoderOutput {
  channelData: Float32Array[];
  errors?: unknown[];
}

interface Decoder {
  decode(piece: Uint8Array): DecoderOutput;
  flush(): DecoderOutput;
  free(): void;
}

// These hold an LGPL parser, so they must stay separate packages: import them only here, by their bare names.
const PACKAGES = {
  flac: () => import('@audio/decode-flac'),
  vorbis: () => import('@audio/decode-vorbis'),
  opus: () => import('@audio/decode-opus'),
};

/** A compressed file whose checksums hold. `frames` is exact, or 0 where the file does not state it. */
export interface CodedStream extends StreamInfo {
  codec: keyof typeof PACKAGES;
  /** Frames or pages: each decodes to a bounded number of samples, however well it is compressed. */
  pieces: Uint8Array[];
  /** The size of a lossless file's integers. */
  bits?: number;
}

/** Decodes with the codec's package, or with the browser where that cannot be loaded or may not run. */
export async function decodeStream(
  bytes: Uint8Array,
  stream: CodedStream,
  limits: Limits,
  progress: Progress,
): Promise<Decoded> {
  checkSize(stream.channels, stream.frames, limits);
  let decoder: Decoder;
  try {
    decoder = await (await PACKAGES[stream.codec]()).decoder();
  } catch (cause) {
    if (typeof OfflineAudioContext !== 'undefined') return decodeInBrowser(bytes, stream, limits, progress);
    const message = `The ${stream.kind} decoder did not load. Install @audio/decode-${stream.codec}, or convert the file to WAV.`;
    throw new ConvolverError('unsupported-format', message, { cause });
  }
  try {
    return await runInTurns(streamSteps(decoder, stream, limits), progress);
  } finally {
    decoder.free();
  }
}

function* streamSteps(decoder: Decoder, stream: CodedStream, limits: Limits): Steps<Decoded> {
  const { kind, pieces, sampleRate } = stream;
  // Memory follows what is really decoded, not what the header claims.
  const blocks: Float32Array[][] = [];
  let frames = 0;
  for (let index = 0; index <= pieces.length; index++) {
    const block = decodePiece(decoder, stream, pieces[index]);
    if (block[0]?.length) {
      if (block.length !== stream.channels) throw damaged(kind, 'its channel count is not the one in its header');
      blocks.push(block);
      frames += block[0].length;
      checkSize(block.length, frames, limits);
    }
    yield (0.9 * index) / (pieces.length + 1);
  }
  if (frames < stream.frames) throw cutOff(kind, `it states ${stream.frames} frames and holds ${frames}`);
  const channels = allocateChannels(stream.channels, stream.frames || frames, limits);
  yield* asPart(joinSteps(blocks, stream.bits, channels), 0.9, 1);
  return { channels, sampleRate };
}

/** With no piece, takes what the decoder still holds. */
function decodePiece(decoder: Decoder, { kind }: CodedStream, piece: Uint8Array | undefined): Float32Array[] {
  let output: DecoderOutput;
  try {
    output = piece ? decoder.decode(piece) : decoder.flush();
  } catch (cause) {
    throw damaged(kind, `its decoder failed (${cause})`);
  }
  if (output.errors?.length) throw damaged(kind, 'its decoder could not read a part of it');
  return output.channelData;
}

function* joinSteps(blocks: Float32Array[][], bits: number | undefined, channels: Float32Array[]): Steps<void> {
  let frame = 0;
  for (const [index, block] of blocks.entries()) {
    for (const [channel, samples] of block.entries()) {
      const target = channels[channel].subarray(frame, frame + samples.length);
      if (bits) copyIntegers(samples, 2 ** (bits - 1), target);
      else target.set(samples.subarray(0, target.length));
    }
    frame += block[0].length;
    yield index / blocks.length;
  }
}

/** The FLAC decoder divides by one less than full scale. Undoing that gives just the taps of the same WAV file. */
function copyIntegers(samples: Float32Array, fullScale: number, target: Float32Array): void {
  for (let frame = 0; frame < target.length; frame++)
    target[frame] = Math.floor(samples[frame] * (fullScale - 1) + 0.5) / fullScale;
}
