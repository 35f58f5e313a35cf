/** A signal that arrives in pieces of any length. Each piece is valid until the next is asked for. */
export interface Signal {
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
