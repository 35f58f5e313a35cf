import type { FeedbackReport, GuardRequest } from '../../worklet/messages.js';
import { checkOptions } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { withOpenContext } from '../webaudio/context-end.js';
import { checkNativeContext } from '../webaudio/native-context.js';
import { addProcessor, createNode, type ProcessorFile } from '../webaudio/processor-module.js';
import { ProcessorPort } from '../webaudio/processor-port.js';
import { holdRender } from '../webaudio/render-hold.js';
import { PROCESSOR_NAME } from './guard-processor-name.js';
import { microphoneTaps } from './open-microphone.js';

const GUARD: ProcessorFile = {
  name: PROCESSOR_NAME,
  fileName: 'guard-processor.js',
  url: () => new URL('./guard-processor.js', import.meta.url),
  source: () => import('./guard-processor-source.js'),
};

/** The options of {@link createOutputGuard}. */
export interface OutputGuardOptions {
  /** What to listen to for feedback. With none, the guard is only a limiter. */
  microphone?: AudioNode | null | undefined;
  /** Where your site serves its copy of `worklet-convolver/guard-processor.js`. */
  processorUrl?: string | URL | undefined;
}

/** A stereo limiter with no delay. It fires `'feedback'` when it has found a howl, and turned its output down. */
export interface OutputGuardNode extends AudioNode {
  /** Can be set. */
  microphone: AudioNode | null;
  /** How far it is turned down: 0 or less. */
  readonly gainDb: number;
  /** Goes back to 0 dB. */
  reset(): void;
  /** Disconnects it, and ends its processor. */
  dispose(): void;
}

/**
 * Makes the last node before the speakers.
 * @example
 * const guard = await createOutputGuard(context, { microphone });
 * microphone.connect(node).connect(guard).connect(context.destination);
 */
export async function createOutputGuard(
  given: BaseAudioContext,
  options?: OutputGuardOptions,
): Promise<OutputGuardNode> {
  const { microphone: first = null, processorUrl } = checkOptions(options, ['microphone', 'processorUrl']);
  const context = checkNativeContext(given, ['AudioContext', 'OfflineAudioContext']);
  const checkMicrophone = (node: AudioNode | null): void => {
    if (node !== null && node?.context !== context)
      throw invalidArgument("microphone must be null, or an AudioNode of the guard's context.");
  };
  checkMicrophone(first);
  await withOpenContext(context, undefined, () => addProcessor(context, GUARD, processorUrl));
  const node = createNode(
    GUARD,
    (name) =>
      new AudioWorkletNode(context, name, { numberOfInputs: 2, channelCountMode: 'explicit', outputChannelCount: [2] }),
  );
  const port = new ProcessorPort<GuardRequest, FeedbackReport>(node, context);
  let microphone: AudioNode | null = null;
  let tap: AudioNode | null = null;
  let gainDb = 0;
  let resetsOnTheirWay = 0;
  // Asking fails only once the guard is disposed.
  const tell = (request: GuardRequest): Promise<unknown> =>
    Promise.allSettled([holdRender(context, port.ask(request))]);
  port.onReport = (report) => {
    if (resetsOnTheirWay > 0) return;
    gainDb = report.gainDb;
    node.dispatchEvent(new Event('feedback'));
  };

  const controls: Omit<OutputGuardNode, keyof AudioNode> = {
    get microphone() {
      return microphone;
    },
    set microphone(value) {
      checkMicrophone(value);
      // A node that has been disconnected meanwhile would throw, and connecting twice is connecting once.
      tap?.connect(node, 0, 1);
      tap?.disconnect(node, 0, 1);
      microphone = value;
      tap = value && (microphoneTaps.get(value) ?? value);
      tap?.connect(node, 0, 1);
      void tell({ type: 'microphone', hasMicrophone: value !== null });
    },
    get gainDb() {
      return gainDb;
    },
    reset() {
      gainDb = 0;
      resetsOnTheirWay++;
      void tell({ type: 'reset' }).then(() => resetsOnTheirWay--);
    },
    dispose() {
      controls.microphone = null;
      port.close(new ConvolverError('disposed', 'This guard was disposed.'));
      node.disconnect();
    },
  };
  controls.microphone = first;
  return Object.defineProperties<AudioNode>(node, Object.getOwnPropertyDescriptors(controls)) as OutputGuardNode;
}
