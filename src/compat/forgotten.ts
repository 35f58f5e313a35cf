// When a node that the app has forgotten can be let go.
import { ConvolverError } from '../common/error.js';
import { nativeHost } from '../webaudio/native-host.js';
import { openProcessor, timingOf } from '../webaudio/open-processor.js';

/**
 * Chromium and Firefox finalise a node only once nothing upstream is reachable, playing or scheduled. WebKit does not wait.
 * To tell which it is, each context has a forgotten node behind one that is held.
 */
const trials = new WeakMap<BaseAudioContext, { held: AudioNode; forgotten: WeakRef<AudioNode> }>();

export function startTrial(context: BaseAudioContext): void {
  if (trials.has(context)) return;
  const held = new GainNode(context);
  trials.set(context, { held, forgotten: new WeakRef(held.connect(new GainNode(context))) });
}

/** Call it once a node that was made after `startTrial` has been finalised. */
export function finalisesEarly(context: BaseAudioContext): boolean {
  return !trials.get(context)?.forgotten.deref();
}

/** Resolves once `feed` has had no source for `seconds`. Silence will not do: a forgotten DelayNode may still have sound to give. */
export async function whenIdle(
  feed: AudioNode,
  seconds: number,
  processorUrl: string | URL | undefined,
): Promise<void> {
  const { context } = feed;
  const shape = { ...timingOf(context, {}), inputs: 1, outputs: 1 };
  const { worklet, port } = await openProcessor(nativeHost(context), shape, { processorUrl });
  // With no impulse it is silent.
  feed.connect(worklet).connect(context.destination);
  for (let secondsLeft = seconds; secondsLeft >= 0; ) {
    await new Promise((resolve) => setTimeout(resolve, 1000 * secondsLeft + 100));
    const { idleFrames = 0 } = await port.ask({ type: 'hello' });
    secondsLeft = seconds - idleFrames / context.sampleRate;
  }
  port.close(new ConvolverError('disposed', 'The node was forgotten.'));
  worklet.disconnect();
}
