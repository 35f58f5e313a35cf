// Filters a whole file of any length, a piece at a time.
import type { Progress } from 'worklet-convolver';
import { nextTask, progressPart } from '../../common/turns.js';
import { decodeFrames } from '../../formats/audio/pcm.js';
import { isWav, parseWav } from '../../formats/audio/wav.js';
import { readerOf } from '../../formats/bytes.js';
import { loadAudio } from '../../impulse/load.js';
import { makeFileFilter } from '../../render/file-filter.js';
import type { Choice } from '../impulses/choice.js';
import { runJob } from '../jobs/run-job.js';
import { channelsOf, decodeClip, mixToStereo } from './clips.js';
import { Take } from './take.js';

const BLOCK_FRAMES = 2 ** 15;

interface Source {
  sampleRate: number;
  frames: number;
  /** Frames `from..to`, which lie within the file. */
  read(from: number, to: number): Float32Array[];
}

/** All that a render depends on. The gains include the page's own. */
export interface Render {
  file: File;
  choice: Choice;
  wet: number;
  dry: number;
}

/** The file with its tail, at its own rate. */
export async function renderFile(
  { file, choice, wet, dry }: Render,
  liveContext: AudioContext,
  progress: Progress,
): Promise<Take> {
  const { signal, onProgress } = progress;
  const source = await openSource(file, liveContext, progressPart(progress, 0, 0.2));
  const recipe = await choice.recipeAt(source.sampleRate);
  signal?.throwIfAborted();
  const { live } = await runJob('prepare', recipe, signal, 'render');
  const { sampleRate, frames } = source;
  const filter = await makeFileFilter(live, { inputs: 2, outputs: 2 }, sampleRate, { wet, dry, keepsTail: true });
  const pieces = function* (): Generator<Float32Array[]> {
    for (let at = 0; at < frames; at += BLOCK_FRAMES)
      yield mixToStereo(source.read(at, Math.min(frames, at + BLOCK_FRAMES)));
  };
  const take = new Take(sampleRate);
  try {
    for await (const piece of filter({ sampleRate, channels: 2, frames, pieces: pieces() }, 1).pieces) {
      signal?.throwIfAborted();
      take.append(piece);
      onProgress?.(0.2 + (0.8 * take.frames) / (frames + live.channels[0].length));
      await nextTask();
    }
    return take;
  } finally {
    filter.dispose();
  }
}

async function openSource(file: File, liveContext: AudioContext, progress: Progress): Promise<Source> {
  try {
    const bytes = new Uint8Array(await file.arrayBuffer());
    if (isWav(bytes)) return wavSource(bytes);
    const { channels, sampleRate } = await loadAudio(bytes, progress);
    return decodedSource(channels, sampleRate);
  } catch {
    progress.signal?.throwIfAborted();
  }
  // The browser reads some more formats, such as WebM, but does not tell their own rate.
  const buffer = await decodeClip(liveContext, file);
  return decodedSource(channelsOf(buffer), buffer.sampleRate);
}

function wavSource(bytes: Uint8Array): Source {
  const { sampleRate, channels, frames, dataOffset, bytesPerFrame, encoding } = parseWav(readerOf(bytes));
  const read = (from: number, to: number): Float32Array[] => {
    const piece = Array.from({ length: channels }, () => new Float32Array(to - from));
    decodeFrames(bytes.subarray(dataOffset + from * bytesPerFrame), encoding, piece, to - from);
    return piece;
  };
  return { sampleRate, frames, read };
}

function decodedSource(channels: Float32Array[], sampleRate: number): Source {
  return {
    sampleRate,
    frames: channels[0].length,
    read: (from, to) => channels.map((samples) => samples.subarray(from, to)),
  };
}
