export { ConvolverError, type ConvolverErrorCode } from './common/error.js';
export type { EngineOptions, Mode, Plan, Route } from './common/types.js';
export { Convolver, type ConvolverChange, type ConvolverOptions } from './convolver/convolver.js';
export { type ImpulseSpectra, transformImpulse } from './convolver/transform-impulse.js';
export { type ConvolveOptions, circularConvolve, convolve, overlapAdd, overlapSave } from './offline/convolve.js';
export { planConvolution } from './plan/filter-plan.js';
export { operationCount, optimalFftSize } from './plan/operation-count.js';
export type { PlanOptions } from './plan/timing.js';
