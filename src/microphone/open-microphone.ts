import { checkChoice, checkOptions } from '../common/checks.js';
import { ConvolverError } from '../common/error.js';
import { contextClosedError, onContextEnd, withOpenContext } from '../webaudio/context-end.js';
import { checkNativeContext } from '../webaudio/native-context.js';
import { type Device, openDevice, SPEECH_OPTIONS, type SpeechProcessing } from './device.js';
import { INPUTS, InputRouter, type MicrophoneInput } from './input-router.js';
import { Mute } from './mute.js';

/** The options of {@link openMicrophone}. */
export interface MicrophoneOptions extends SpeechProcessing {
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
  /** Can be set, with no click. It is the opposite of `track.enabled`, and lasts through `useDevice`. */
  muted: boolean;
  /** Of the device that is really open. */
  readonly track: MediaStreamTrack;
  /** Of the device that is really open. */
  readonly deviceId: string;
  /**
   * Changes the device or its processing, and keeps the connections and the options that it is not given. If it fails, the
   * old device stays open, or else `'ended'` fires. The latest call stands.
   */
  useDevice(deviceId?: string, processing?: SpeechProcessing): Promise<void>;
  /** Releases the device. So does closing the context. */
  dispose(): void;
}

const NO_PROCESSING = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

/** For each microphone, a node with the same sound that its `disconnect()` does not touch. The guard listens there. */
export const microphoneTaps = new WeakMap<AudioNode, AudioNode>();

/**
 * Opens a microphone. By default it is for music: with no speech processing, and the least latency.
 * @example
 * const microphone = await openMicrophone(context, { echoCancellation: true }); // on loudspeakers
 */
export async function openMicrophone(given: AudioContext, options?: MicrophoneOptions): Promise<MicrophoneNode> {
  const first = checkOptions(options, ['deviceId', 'input', 'signal', ...SPEECH_OPTIONS]);
  let input = checkChoice('input', first.input ?? 1, INPUTS);
  let processing = withChanges(NO_PROCESSING, first);
  const context = checkNativeContext(given, ['AudioContext']);
  const router = new InputRouter(context);
  const mute = new Mute(router.entry);
  const node = router.output;
  const ending = new AbortController();
  /** `call` counts the calls of `use`. */
  let open: { device: Device; source: AudioNode; processing: SpeechProcessing; call: number; hasEnded?: boolean };
  let calls = 0;
  let callsUnderWay = 0;

  // Chromium may give a device with one channel a second, silent one.
  const route = (): void => router.route(open.device.track.getSettings().channelCount === 1 ? 1 : input);
  // WebKit ends the old track before it gives the new one, so during a change a loss is no news yet.
  const reportLoss = (): void => {
    if (callsUnderWay > 0 || open.device.isOpen || open.hasEnded || ending.signal.aborted) return;
    open.hasEnded = true;
    node.dispatchEvent(new Event('ended'));
  };
  const release = (): void => {
    open?.device.close();
    open?.source.disconnect();
  };
  const use = async (id: string | undefined, wanted: SpeechProcessing, signal?: AbortSignal): Promise<void> => {
    const call = ++calls;
    const request = (): Promise<Device> => withOpenContext(context, signal, (signal) => openDevice(id, wanted, signal));
    let device = await request();
    // While a device is open with echo cancellation, Chromium gives each new track of it the same processing.
    if (call === calls && device.differsFrom(wanted) && open?.device.isOpen && open.device.differsFrom(wanted)) {
      device.close();
      open.device.close();
      device = await request();
    }
    if (call < open?.call || ending.signal.aborted) return device.close();
    const source = sourceOf(context, device);
    mute.follow(device.track);
    release();
    open = { device, source, processing: wanted, call };
    device.onLost = reportLoss;
    route();
    source.connect(router.entry);
  };
  const end = (reason: ConvolverError): void => {
    if (ending.signal.aborted) return;
    ending.abort(reason);
    stopWatching();
    release();
    node.disconnect();
  };

  await use(first.deviceId, processing, first.signal);
  const stopWatching = onContextEnd(context, () => end(contextClosedError()));
  const controls: Omit<MicrophoneNode, keyof AudioNode> = {
    get input() {
      return input;
    },
    set input(value) {
      input = checkChoice('input', value, INPUTS);
      route();
    },
    get muted() {
      return mute.isMuted;
    },
    set muted(value) {
      mute.isMuted = Boolean(value);
    },
    get track() {
      return open.device.track;
    },
    get deviceId() {
      return open.device.track.getSettings().deviceId ?? '';
    },
    async useDevice(id, changes) {
      processing = withChanges(processing, checkOptions(changes, SPEECH_OPTIONS));
      callsUnderWay++;
      try {
        await use(id, processing, ending.signal);
      } finally {
        if (--callsUnderWay === 0) processing = open.processing;
        reportLoss();
      }
    },
    dispose: () => end(new ConvolverError('disposed', 'This microphone was disposed. Open it again.')),
  };
  microphoneTaps.set(node, router.selected);
  return Object.defineProperties<AudioNode>(node, Object.getOwnPropertyDescriptors(controls)) as MicrophoneNode;
}

function withChanges(processing: SpeechProcessing, changes: SpeechProcessing): SpeechProcessing {
  return Object.fromEntries(
    SPEECH_OPTIONS.map((name) => [name, checkChoice(name, changes[name] ?? processing[name], [true, false])]),
  );
}

/** If it fails, the device is closed. */
function sourceOf(context: AudioContext, device: Device): AudioNode {
  try {
    return context.createMediaStreamSource(device.stream);
  } catch (cause) {
    device.close();
    const message =
      "This browser cannot bring the microphone to the context's rate. Make the context with no sampleRate.";
    throw new ConvolverError('microphone-failed', message, { cause });
  }
}
