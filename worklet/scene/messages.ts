// What passes between a scene's node and its processor.
import type { Mesh } from '../../src/dsp/mesh.js';

/** Each response is kept on time and half a frame late, so that neighbours can be aligned by copying alone. */
export const PHASES = 2;

/** A move names a track: a source's input, or one of these, which follow the inputs. */
export const LISTENER_PARTS = ['position', 'forward', 'up'] as const;

/** A move is its track, its frame, and x, y, z. */
export const MOVE_VALUES = 5;

export interface SceneOptions {
  simdBinary?: Uint8Array<ArrayBuffer>;
  maxSources: number;
}

/** The table has a row of `frames` taps for each measurement, ear and phase, in that order. */
export interface TableShape {
  mesh: Mesh;
  /** For each measurement and ear, the frame at which the sound arrives. */
  arrivals: Float32Array;
  frames: number;
}

export interface NewSource {
  input: number;
  position: number[];
  refDistance: number;
  rolloffFactor: number;
}

export type SceneRequest =
  | { type: 'open'; shape: TableShape }
  | { type: 'fill'; offset: number; floats: Float32Array<ArrayBuffer> }
  | ({ type: 'add' } & NewSource)
  | { type: 'move'; moves: Float64Array };
