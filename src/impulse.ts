// worklet-convolver/impulse: reading and preparing impulse responses. Runs in browsers and in Node.
export { ConvolverError, type ConvolverErrorCode } from './common/error.js';
export type { Curve, Impulse, Level, Progress, Route } from './common/types.js';
export type { RawFormat } from './formats/audio/pcm.js';
export type { WavEncoding } from './formats/audio/wav-writer.js';
export { analyzeImpulse, type ImpulseAnalysis } from './impulse/analyze.js';
export { type BlendOptions, blendImpulses } from './impulse/blend.js';
export { type CorrectionOptions, correctionImpulse } from './impulse/correction.js';
export { type CurveOptions, impulseFromCurve, loadCurve } from './impulse/curves.js';
export { type EncodeWavOptions, encodeWav } from './impulse/encode-wav.js';
export {
  type AmbisonicOptions,
  ambisonicToStereo,
  type HesuviOptions,
  hesuviRoutes,
  joinImpulses,
  trueStereoPair,
} from './impulse/layouts.js';
export { type LevelOptions, normalizeImpulse } from './impulse/level.js';
export { type LoadedImpulse, type LoadOptions, loadImpulse } from './impulse/load.js';
export { minimumPhase } from './impulse/minimum-phase.js';
export { type ResampledImpulse, resampleImpulse } from './impulse/resample.js';
export { type ChannelResponse, frequencyResponse } from './impulse/response.js';
export { type ShapeOptions, shapeImpulse } from './impulse/shape.js';
export type { ImpulseSource } from './impulse/source.js';
