import { ConvolverError, invalidArgument } from '../common/error.js';
import { MAX_PORTS } from '../common/limits.js';
import { abortable } from '../common/turns.js';

export const SPEECH_OPTIONS = ['echoCancellation', 'noiseSuppression', 'autoGainControl'] as const;

/** The browser's processing for speech. It spoils music, so each is false by default. */
export interface SpeechProcessing {
  /** Keeps what the speakers play out of the microphone: for loudspeakers, and for calls. */
  echoCancellation?: boolean | undefined;
  noiseSuppression?: boolean | undefined;
  autoGainControl?: boolean | undefined;
}

const ADVICE: Record<string, string> = {
  NotAllowedError:
    "Permission was denied. Allow the microphone in this site's settings, by the address bar, and allow this browser to use it in the system's privacy settings. Then start it again.",
  NotFoundError: 'No microphone was found. Plug one in, and start it again.',
  OverconstrainedError: 'The chosen microphone is not plugged in. Plug it in, or choose another.',
  NotReadableError: 'The device is busy. Close the program that is using it, and start it again.',
};

const FRAME_ADVICE = ' This page is in a frame, whose <iframe> also needs the attribute allow="microphone".';

/** Under PulseAudio, Chromium learns that a device has gone only when it lists them. Until then it plays another in its place. */
const LISTING_MILLISECONDS = 500;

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

/** An open input device. */
export class Device {
  readonly stream: MediaStream;
  readonly track: MediaStreamTrack;
  /** Called when it has gone, unless it was closed. */
  onLost: (() => void) | undefined;
  readonly #timer: ReturnType<typeof setInterval>;
  #wasListed = false;
  #isClosed = false;

  constructor(stream: MediaStream) {
    this.stream = stream;
    [this.track] = stream.getAudioTracks();
    this.track.addEventListener('ended', () => this.#lose());
    this.#timer = setInterval(() => this.#checkListed(), LISTING_MILLISECONDS);
    void this.#checkListed();
  }

  get isOpen(): boolean {
    return !this.#isClosed;
  }

  /** Whether the browser says that it does other processing than was asked for. */
  differsFrom(processing: SpeechProcessing): boolean {
    const settings = this.track.getSettings();
    return SPEECH_OPTIONS.some((name) => settings[name] === !processing[name]);
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    clearInterval(this.#timer);
    this.track.stop();
    countOpen(-1);
  }

  async #checkListed(): Promise<void> {
    const { deviceId } = this.track.getSettings();
    const devices = await navigator.mediaDevices.enumerateDevices();
    const isListed = devices.some((device) => device.kind === 'audioinput' && device.deviceId === deviceId);
    if (this.#wasListed && !isListed) this.#lose();
    this.#wasListed = isListed;
  }

  #lose(): void {
    if (this.#isClosed) return;
    this.close();
    this.onLost?.();
  }
}

/** With no id, or an empty one, it opens the default device. One that opens after an abort is closed again. */
export function openDevice(
  deviceId: string | undefined,
  processing: SpeechProcessing,
  signal: AbortSignal | undefined,
): Promise<Device> {
  if (deviceId !== undefined && typeof deviceId !== 'string')
    throw invalidArgument('deviceId must be a string: the deviceId of an entry of enumerateDevices().');
  if (!globalThis.navigator?.mediaDevices) {
    const message =
      'Browsers offer the microphone only on secure origins: serve the page over HTTPS, or from localhost.';
    throw new ConvolverError('microphone-failed', message);
  }
  signal?.throwIfAborted();
  const opening = request(deviceId, processing);
  return abortable([signal], () => opening).catch((error) => {
    opening.then(
      (device) => device.close(),
      () => {},
    );
    throw error;
  });
}

async function request(deviceId: string | undefined, processing: SpeechProcessing): Promise<Device> {
  const audio = {
    ...processing,
    latency: 0,
    // Asked for two channels of four, Firefox would mix the others into them.
    channelCount: { ideal: MAX_PORTS },
    deviceId: deviceId ? { exact: deviceId } : undefined,
  };
  countOpen(1);
  try {
    return new Device(await navigator.mediaDevices.getUserMedia({ audio }));
  } catch (cause) {
    countOpen(-1);
    const { name, message } = cause as Error;
    const advice = ADVICE[name] ?? `${message}. Check the device, and start it again.`;
    const mayBeFrame = name === 'NotAllowedError' && window !== window.top;
    throw new ConvolverError('microphone-failed', mayBeFrame ? advice + FRAME_ADVICE : advice, { cause });
  }
}
