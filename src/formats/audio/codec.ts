import { ConvolverError } from '../../common/error.js';
import type { Steps } from '../../common/steps.js';
import { abortable, runInTurns } from '../../common/turns.js';
import type { Progress } from '../../common/types.js';
import {
  allocateChannels,
  type CodedStream,
  checkSize,
  cutOff,
  type Decoded,
  damaged,
  type Limits,
} from '../decoded.js';
import { decodeInBrowser } from './browser.js';

interface DecoderOutput {
  channelData: Float32Array[];
  errors?: unknown[];
}

export interface Decoder {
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

/** The smallest WebAssembly module that has a memory. */
const PROBE = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0, 5, 3, 1, 0, 1);

/** A decoder starts in a few milliseconds. This is the last resort for one that neither starts nor fails. */
const PATIENCE_MILLISECONDS = 10_000;

/** Starts a codec's decoder, or rejects with advice. */
export async function openDecoder({ codec, kind }: Pick<CodedStream, 'codec' | 'kind'>): Promise<Decoder> {
  const failed =
    (problem: string) =>
    (cause: unknown): never => {
      throw new ConvolverError('unsupported-format', `The ${kind} decoder ${problem}, or convert the file to WAV.`, {
        cause,
      });
    };
  // Where their WebAssembly cannot start, the packages never answer, and leave a rejection that nobody can catch.
  const cannotStart = failed('needs WebAssembly, which is blocked or out of memory here. Allow it');
  await (async () => WebAssembly.instantiate(PROBE))().catch(cannotStart);
  const { decoder } = await PACKAGES[codec]().catch(failed(`did not load. Install @audio/decode-${codec}`));
  return abortable([AbortSignal.timeout(PATIENCE_MILLISECONDS)], () => decoder()).catch(cannotStart);
}

/** Each decoder takes a WebAssembly memory, of which a process may have few, so they run one at a time. */
let queue: Promise<unknown> = Promise.resolve();

/** Decodes with the codec's package, or with the browser where that cannot be loaded or may not run. */
export function decodeStream(
  bytes: Uint8Array,
  stream: CodedStream,
  limits: Limits,
  progress: Progress,
): Promise<Decoded> {
  const decoding = queue.then(async () => {
    progress.signal?.throwIfAborted();
    const decoder = await openDecoder(stream).catch((error) => {
      if (typeof OfflineAudioContext === 'undefined') throw error;
    });
    return decoder && runInTurns(streamSteps(decoder, stream, limits), progress).finally(() => decoder.free());
  });
  queue = decoding.catch(() => {});
  return decoding.then((decoded) => decoded ?? decodeInBrowser(bytes, stream, limits, progress));
}

/** The blocks of samples in some pieces. A piece may give none, or those of an earlier one. */
export function* decodedBlocks(
  decoder: Decoder,
  stream: Omit<CodedStream, 'pieces'>,
  pieces: Iterable<Uint8Array>,
): Generator<Float32Array[]> {
  for (const piece of pieces) yield decodePiece(decoder, stream, piece);
  yield decodePiece(decoder, stream, undefined);
}

function* streamSteps(decoder: Decoder, stream: CodedStream, limits: Limits): Steps<Decoded> {
  const { kind, pieces, sampleRate, span } = stream;
  // Memory follows what is really decoded, not what the header claims.
  const blocks: Float32Array[][] = [];
  let frames = 0;
  for (const block of decodedBlocks(decoder, stream, pieces)) {
    if (block.length > 0) blocks.push(block);
    frames += block[0]?.length ?? 0;
    checkSize(stream.channels, frames, limits);
    yield;
  }
  // What a first page holds beyond its position comes before time zero. A page that is also the last is cut at its end.
  const start = span ? span.firstEnd - (blocks[0]?.[0].length ?? 0) : 0;
  const skipped = span && span.firstEnd < span.lastEnd ? Math.max(0, -start) : 0;
  const stated = span ? span.lastEnd - Math.max(0, start) : stream.frames || frames;
  if (frames - skipped < stated) throw cutOff(kind, `it states ${stated} frames and holds ${frames - skipped}`);

  const channels = allocateChannels(stream.channels, stated, limits);
  let at = -skipped;
  for (const block of blocks) {
    for (const [channel, samples] of block.entries()) {
      if (at < stated) channels[channel].set(samples.subarray(Math.max(0, -at), stated - at), Math.max(0, at));
    }
    at += block[0].length;
    yield;
  }
  return { channels, sampleRate };
}

/** With no piece, takes what the decoder still holds. */
function decodePiece(
  decoder: Decoder,
  { kind, channels, bits }: Omit<CodedStream, 'pieces'>,
  piece: Uint8Array | undefined,
): Float32Array[] {
  let output: DecoderOutput;
  try {
    output = piece ? decoder.decode(piece) : decoder.flush();
  } catch (cause) {
    throw damaged(kind, `its decoder failed (${cause})`);
  }
  if (output.errors?.length) throw damaged(kind, 'its decoder could not read a part of it');
  const block = output.channelData;
  if (!block[0]?.length) return [];
  if (block.length !== channels) throw damaged(kind, 'its channel count is not the one in its header');
  if (bits) for (const samples of block) rescale(samples, 2 ** (bits - 1));
  return block;
}

/** The FLAC decoder divides by one less than full scale. Undoing that gives just the taps of the same WAV file. */
function rescale(samples: Float32Array, fullScale: number): void {
  for (let frame = 0; frame < samples.length; frame++)
    samples[frame] = Math.floor(samples[frame] * (fullScale - 1) + 0.5) / fullScale;
}
