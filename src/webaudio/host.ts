import { invalidArgument } from '../common/error.js';
import type { WrappedContext } from './types.js';

/** A context of any kind, and how to make a worklet node that its other nodes can connect to. */
export interface Host {
  context: BaseAudioContext;
  createNode(name: string, options: AudioWorkletNodeOptions): AudioWorkletNode;
  /** The node that the caller gets, where that cannot be the worklet's own. */
  present?(node: AudioWorkletNode, closed: AbortSignal): AudioNode;
}

/** The code for a wrapped context is downloaded only by an app that has one. */
export async function hostOf(given: BaseAudioContext | WrappedContext): Promise<Host> {
  if (typeof given?.createGain !== 'function') {
    throw invalidArgument('The first argument must be an AudioContext or an OfflineAudioContext.');
  }
  if (!(given instanceof BaseAudioContext)) return (await import('./wrapped-host.js')).wrappedHost(given);
  return nativeHost(given);
}

export function nativeHost(context: BaseAudioContext): Host {
  return { context, createNode: (name, options) => new AudioWorkletNode(context, name, options) };
}
