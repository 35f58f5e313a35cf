import { invalidArgument } from '../common/error.js';
import { checkGlobals } from './globals.js';
import { type Host, nativeHost } from './native-host.js';
import type { WrappedContext } from './types.js';

/** The code for a wrapped context is downloaded only by an app that has one. */
export async function hostOf(given: BaseAudioContext | WrappedContext): Promise<Host> {
  if (typeof given?.createGain !== 'function') {
    throw invalidArgument('The first argument must be an AudioContext or an OfflineAudioContext.');
  }
  checkGlobals('BaseAudioContext', 'OfflineAudioContext');
  if (!(given instanceof BaseAudioContext)) return (await import('./wrapped-host.js')).wrappedHost(given);
  return nativeHost(given);
}
