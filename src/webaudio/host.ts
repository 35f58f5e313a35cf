// The browser's own contexts, and those of Tone.js and standardized-audio-context.
import { invalidArgument } from '../common/error.js';
import { checkGlobals } from './globals.js';
import type { WrappedContext } from './types.js';

/** A context of any kind, and how to make a worklet node that its other nodes can connect to. */
export interface Host {
  context: BaseAudioContext;
  createNode(name: string, options: AudioWorkletNodeOptions): AudioWorkletNode;
  /** The node that the caller gets, where that cannot be the worklet's own. */
  present?(node: AudioWorkletNode, closed: AbortSignal): AudioNode;
}

interface ToneContext {
  rawContext: BaseAudioContext;
  createAudioWorkletNode(name: string, options: AudioWorkletNodeOptions): AudioWorkletNode;
}

/** standardized-audio-context, which is under Tone.js, has no public way to the browser's objects. */
interface WrappedGain extends GainNode {
  _nativeAudioNode?: GainNode;
}

export function hostOf(given: BaseAudioContext | WrappedContext): Host {
  if (typeof given?.createGain !== 'function') {
    throw invalidArgument('The first argument must be an AudioContext or an OfflineAudioContext.');
  }
  checkGlobals('BaseAudioContext', 'OfflineAudioContext');
  return wrappedHost(given);
}

export function nativeHost(context: BaseAudioContext): Host {
  return { context, createNode: (name, options) => new AudioWorkletNode(context, name, options) };
}

function wrappedHost(given: BaseAudioContext | WrappedContext): Host {
  if ('createAudioWorkletNode' in given) {
    const tone = given as unknown as ToneContext;
    // The wrapper would load the processor from a blob, which a content security policy may forbid.
    return {
      context: wrappedHost(tone.rawContext).context,
      createNode: (name, options) => tone.createAudioWorkletNode(name, options),
    };
  }
  const outer = given as BaseAudioContext;
  const face: WrappedGain | undefined = given instanceof BaseAudioContext ? undefined : outer.createGain();
  const inner = face?._nativeAudioNode;
  const context = inner?.context ?? outer;
  const host = nativeHost(context);
  if (face && inner) {
    // The wrapper takes only its own nodes, so the caller gets a wrapped gain whose output is the worklet's.
    host.present = (node, closed) => {
      inner.connect(node);
      Object.assign(inner, { connect: node.connect.bind(node), disconnect: node.disconnect.bind(node) });
      // The wrapper unplugs a gain that has no playing source, which would cut the tail.
      const keepAlive = outer.createConstantSource();
      keepAlive.offset.value = 0;
      keepAlive.connect(face);
      keepAlive.start();
      closed.addEventListener('abort', () => keepAlive.disconnect());
      return face;
    };
  }
  return host;
}
