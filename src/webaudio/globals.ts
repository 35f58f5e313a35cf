import { ConvolverError } from '../common/error.js';

/** A runtime such as Node has Web Audio only as a module, whose classes this package cannot see. */
export function checkGlobals(...names: string[]): void {
  const missing = names.find((name) => !(name in globalThis));
  if (!missing) return;
  throw new ConvolverError(
    'processor-failed',
    `There is no global ${missing}. With node-web-audio-api, first call Object.assign(globalThis, await import('node-web-audio-api')). Without Web Audio, use worklet-convolver/core.`,
  );
}
