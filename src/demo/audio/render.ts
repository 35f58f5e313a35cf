// Filters a whole file of any length, a piece at a time.
import type { Progress } from 'worklet-convolver';
import { Convolver } from 'worklet-convolver/core';
import { nextTask, progressPart } from '../../common/turns.js';
import { decodeFrames } from '../../formats/audio/pcm.js';
import { isWav, parseWav } from '../../formats/audio/wav.js';
import { readerOf } from '../../formats/bytes.js';
import { loadAudio } from '../../impulse/load.js';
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
  const { channels, leadInFrames = 0 } = (await runJob('prepare', recipe, signal, 'render')).live;
  const convolver = new Convolver({ channels, inputs: 2, outputs: 2, blockSize: BLOCK_FRAMES });
  const [inputs, outputs] = [0, 1].map(() => [0, 1].map(() => new Float32Array(BLOCK_FRAMES)));
  const stereoAt = (from: number): Float32Array[] =>
    mixToStereo(source.read(Math.min(source.frames, Math.max(0, from)), Math.min(source.frames, from + BLOCK_FRAMES)));
  const take = new Take(source.sampleRate);
  const end = source.frames + channels[0].length - 1;
  try {
    for (let at = 0; at < end; at += BLOCK_FRAMES) {
      signal?.throwIfAborted();
      const present = stereoAt(at);
      for (const side of [0, 1]) inputs[side].fill(0).set(present[side]);
      convolver.process(inputs, outputs);
      // The resampler's lead-in is dropped, so the filtered sound lines up with the file.
      const piece = outputs.map((samples) => samples.subarray(Math.max(0, leadInFrames - at), end - at));
      const unfiltered = leadInFrames > 0 && dry !== 0 ? stereoAt(at - leadInFrames) : present;
      for (const side of [0, 1]) mix(piece[side], wet, unfiltered[side], dry);
      take.append(piece);
      onProgress?.(0.2 + 0.8 * Math.min(1, (at + BLOCK_FRAMES) / end));
      await nextTask();
    }
    return take;
  } finally {
    convolver.dispose();
  }
}

function mix(filtered: Float32Array, wet: number, unfiltered: Float32Array, dry: number): void {
  for (let frame = 0; frame < filtered.length; frame++) {
    filtered[frame] = wet * filtered[frame] + (frame < unfiltered.length ? dry * unfiltered[frame] : 0);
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
