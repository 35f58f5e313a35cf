import type { WavShape } from '../formats/audio/wav-writer.js';

/** A signal that arrives in pieces of any length. Each piece is valid until the next is asked for. */
export interface Signal extends Pick<WavShape, 'channelMask' | 'layout'> {
  sampleRate: number;
  channels: number;
  /** Undefined where the source does not say, as in a pipe. */
  frames: number | undefined;
  pieces: Iterable<Float32Array[]> | AsyncIterable<Float32Array[]>;
}

export interface Input extends Signal {
  close(): void;
}

export function makeBlock(channels: number, frames: number): Float32Array[] {
  return Array.from({ length: channels }, () => new Float32Array(frames));
}
