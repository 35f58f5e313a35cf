// What passes between a scene's node and its processor.
import type { Mesh } from '../../src/dsp/mesh.js';

/** Each response is kept on time and half a frame late, so that neighbours can be aligned by copying alone. */
export const PHASES = 2;

/** A move names a track: first the sources' positions by their inputs, then these, and then the sources' orientations. */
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

export const DISTANCE_MODELS = ['linear', 'inverse', 'exponential'] as const;

/** How a source's gain falls with distance and outside its cone. The names are PannerNode's. */
export interface Falloff {
  distanceModel: (typeof DISTANCE_MODELS)[number];
  refDistance: number;
  maxDistance: number;
  rolloffFactor: number;
  coneInnerAngle: number;
  coneOuterAngle: number;
  coneOuterGain: number;
}

export interface NewSource {
  input: number;
  position: number[];
  orientation: number[];
  falloff: Falloff;
}

export type SceneRequest =
  | { type: 'open'; shape: TableShape }
  | { type: 'fill'; offset: number; floats: Float32Array<ArrayBuffer> }
  | ({ type: 'add' } & NewSource)
  | { type: 'falloff'; input: number; falloff: Falloff }
  | { type: 'move'; moves: Float64Array };
