import { checkChoice, checkOptions } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { contextClosedError, onContextEnd, withOpenContext } from '../webaudio/context-end.js';
import { type Device, openDevice } from './device.js';
import { INPUTS, InputRouter, type MicrophoneInput } from './input-router.js';

/** The options of {@link openMicrophone}. */
export interface MicrophoneOptions {
  /** From `enumerateDevices()`. By default, the system's own choice. */
  deviceId?: string | undefined;
  /** By default 1. All but `'stereo'` give one channel at full level. A device with one channel always gives that. */
  input?: MicrophoneInput | undefined;
  /** Stops the wait, as for a permission that is never given. */
  signal?: AbortSignal | undefined;
}

/** A live microphone. It fires `'ended'` when its device has gone. */
export interface MicrophoneNode extends AudioNode {
  /** Can be set, with no click. */
  input: MicrophoneInput;
  /** Of the device that is really open. */
  readonly track: MediaStreamTrack;
  /** Of the device that is really open. */
  readonly deviceId: string;
  /** Changes the device, and keeps the connections. If it fails, the old one stays open. The latest call stands. */
  useDevice(deviceId?: string): Promise<void>;
  /** Releases the device. So does closing the context. */
  dispose(): void;
}

/**
 * Opens a microphone for music: with no speech processing, and the least latency.
 * @example
 * const microphone = await openMicrophone(context);
 */
export async function openMicrophone(context: AudioContext, options?: MicrophoneOptions): Promise<MicrophoneNode> {
  const { deviceId, signal, input: firstInput = 1 } = checkOptions(options, ['deviceId', 'input', 'signal']);
  let input = checkChoice('input', firstInput, INPUTS);
  if (typeof AudioContext === 'undefined' || !(context instanceof AudioContext))
    throw invalidArgument("The first argument must be the browser's own AudioContext, and a live one.");
  const router = new InputRouter(context);
  const node = router.output;
  const ending = new AbortController();
  let open: { device: Device; source: AudioNode };
  let calls = 0;
  let openedBy = 0;

  // Chromium may give a device with one channel a second, silent one.
  const route = (): void => router.route(open.device.track.getSettings().channelCount === 1 ? 1 : input);
  const release = (): void => {
    open.device.track.onended = null;
    open.device.close();
    open.source.disconnect();
  };
  const use = async (id: string | undefined, signal: AbortSignal | undefined): Promise<void> => {
    const call = ++calls;
    const device = await withOpenContext(context, signal, (signal) => openDevice(id, signal));
    if (call < openedBy || ending.signal.aborted) return device.close();
    let source: AudioNode;
    try {
      source = context.createMediaStreamSource(device.stream);
    } catch (cause) {
      device.close();
      const message =
        "This browser cannot bring the microphone to the context's rate. Make the context with no sampleRate.";
      throw new ConvolverError('microphone-failed', message, { cause });
    }
    if (openedBy > 0) release();
    openedBy = call;
    open = { device, source };
    route();
    source.connect(router.entry);
    device.track.onended = () => node.dispatchEvent(new Event('ended'));
  };
  const end = (reason: ConvolverError): void => {
    if (ending.signal.aborted) return;
    ending.abort(reason);
    stopWatching();
    release();
    node.disconnect();
  };

  await use(deviceId, signal);
  const stopWatching = onContextEnd(context, () => end(contextClosedError()));
  const controls: Omit<MicrophoneNode, keyof AudioNode> = {
    get input() {
      return input;
    },
    set input(value) {
      input = checkChoice('input', value, INPUTS);
      route();
    },
    get track() {
      return open.device.track;
    },
    get deviceId() {
      return open.device.track.getSettings().deviceId ?? '';
    },
    useDevice: (id) => use(id, ending.signal),
    dispose: () => end(new ConvolverError('disposed', 'This microphone was disposed. Open it again.')),
  };
  return Object.defineProperties<AudioNode>(node, Object.getOwnPropertyDescriptors(controls)) as MicrophoneNode;
}
