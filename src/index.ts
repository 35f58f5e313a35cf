export { ConvolverError, type ConvolverErrorCode } from './common/error.js';
export type { EngineOptions, Impulse, Level, Mode, Plan, Progress, Route } from './common/types.js';
export { createConvolver, prepareImpulse } from './webaudio/create-convolver.js';
export type {
  ConvolverWorkletNode,
  CreateConvolverOptions,
  ImpulseInput,
  PreparedImpulse,
  PrepareImpulseOptions,
  ScheduleImpulseOptions,
  SetImpulseOptions,
} from './webaudio/types.js';
