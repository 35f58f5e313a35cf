// Contexts of Tone.js and standardized-audio-context.
import { type Host, nativeHost } from './native-host.js';
import type { WrappedContext } from './types.js';

interface ToneContext {
  rawContext: BaseAudioContext;
  createAudioWorkletNode(name: string, options: AudioWorkletNodeOptions): AudioWorkletNode;
}

/** standardized-audio-context, which is under Tone.js, has no public way to the browser's objects. */
interface WrappedGain extends GainNode {
  _nativeAudioNode?: GainNode;
}

export function wrappedHost(given: BaseAudioContext | WrappedContext): Host {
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
