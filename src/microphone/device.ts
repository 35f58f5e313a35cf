import { ConvolverError, invalidArgument } from '../common/error.js';
import { abortable } from '../common/turns.js';

const ADVICE: Record<string, string> = {
  NotAllowedError:
    "Permission was denied. Allow the microphone in this site's settings, by the address bar, and start it again.",
  NotFoundError: 'No microphone was found. Plug one in, and start it again.',
  OverconstrainedError: 'The chosen microphone is not plugged in. Plug it in, or choose another.',
  NotReadableError: 'The device is busy. Close the program that is using it, and start it again.',
};

/** Safari's. A session of the type 'playback' may not record. */
type AudioSession = { type: string };

let openCount = 0;
let changedSession: AudioSession | undefined;

function countOpen(change: 1 | -1): void {
  openCount += change;
  const { audioSession } = navigator as { audioSession?: AudioSession };
  if (audioSession?.type === 'playback') changedSession = audioSession;
  if (changedSession) changedSession.type = openCount > 0 ? 'play-and-record' : 'playback';
  if (openCount === 0) changedSession = undefined;
}

export interface Device {
  stream: MediaStream;
  track: MediaStreamTrack;
  close(): void;
}

/** With no id, or an empty one, it opens the default device. One that opens after an abort is closed again. */
export function openDevice(deviceId: string | undefined, signal: AbortSignal | undefined): Promise<Device> {
  if (deviceId !== undefined && typeof deviceId !== 'string')
    throw invalidArgument('deviceId must be a string: the deviceId of an entry of enumerateDevices().');
  if (!globalThis.navigator?.mediaDevices) {
    const message =
      'Browsers offer the microphone only on secure origins: serve the page over HTTPS, or from localhost.';
    throw new ConvolverError('microphone-failed', message);
  }
  signal?.throwIfAborted();
  const opening = request(deviceId);
  return abortable([signal], () => opening).catch((error) => {
    opening.then(
      ({ close }) => close(),
      () => {},
    );
    throw error;
  });
}

async function request(deviceId: string | undefined): Promise<Device> {
  // Speech processing would gate the sound, pump its level, delay it and fold the inputs to one.
  const audio = {
    echoCancellation: false,
    noiseSuppression: false,
    autoGainControl: false,
    latency: 0,
    channelCount: { ideal: 2 },
    deviceId: deviceId ? { exact: deviceId } : undefined,
  };
  countOpen(1);
  try {
    const stream = await navigator.mediaDevices.getUserMedia({ audio });
    const [track] = stream.getAudioTracks();
    const close = (): void => {
      track.stop();
      countOpen(-1);
    };
    return { stream, track, close };
  } catch (cause) {
    countOpen(-1);
    const { name, message } = cause as Error;
    const advice = ADVICE[name] ?? `${message}. Check the device, and start it again.`;
    throw new ConvolverError('microphone-failed', advice, { cause });
  }
}
