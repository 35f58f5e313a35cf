// worklet-convolver/measure: impulse responses from sweeps. All but measureImpulse also run in Node.
export { ConvolverError, type ConvolverErrorCode } from './common/error.js';
export type { Impulse, Progress } from './common/types.js';
export { type DeconvolveOptions, deconvolveSweep, type MeasuredImpulse } from './measure/deconvolve.js';
export { type MeasureOptions, measureImpulse } from './measure/measure-impulse.js';
export { makeSweep, type SweepOptions } from './measure/sweep.js';
