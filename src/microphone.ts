export { ConvolverError, type ConvolverErrorCode } from './common/error.js';
export type { SpeechProcessing } from './microphone/device.js';
export type { MicrophoneInput } from './microphone/input-router.js';
export { type MicrophoneNode, type MicrophoneOptions, openMicrophone } from './microphone/open-microphone.js';
export { createOutputGuard, type OutputGuardNode, type OutputGuardOptions } from './microphone/output-guard.js';
