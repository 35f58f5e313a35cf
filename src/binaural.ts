// worklet-convolver/binaural: HRTF sets, a node that places many sources around a head, and ambisonics on headphones.

export {
  type AmbisonicDecoder,
  type AmbisonicHeadphonesOptions,
  ambisonicHeadphones,
} from './binaural/ambisonic-headphones.js';
export { browserHrtf } from './binaural/browser-hrtf.js';
export { createBinaural } from './binaural/create-binaural.js';
export { hrtfImpulse } from './binaural/interpolate.js';
export { type LoadHrtfOptions, loadHrtf } from './binaural/load-hrtf.js';
export type { BinauralOptions } from './binaural/open-scene.js';
export type { Listener, SourceOptions, Vector } from './binaural/places.js';
export type { BinauralNode, BinauralSource } from './binaural/scene-node.js';
export { virtualSpeakers } from './binaural/virtual-speakers.js';
export { ConvolverError, type ConvolverErrorCode } from './common/error.js';
export type { Direction, Hrtf, Impulse, Progress } from './common/types.js';
