/** A context of any kind, and how to make a worklet node that its other nodes can connect to. */
export interface Host {
  context: BaseAudioContext;
  createNode(name: string, options: AudioWorkletNodeOptions): AudioWorkletNode;
  /** The node that the caller gets, where that cannot be the worklet's own. */
  present?(node: AudioWorkletNode, closed: AbortSignal): AudioNode;
}

export function nativeHost(context: BaseAudioContext): Host {
  return { context, createNode: (name, options) => new AudioWorkletNode(context, name, options) };
}
