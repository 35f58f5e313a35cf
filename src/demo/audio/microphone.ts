import { notify } from '../state/notices.js';
import type { InputChoice } from '../state/settings.js';
import { glide } from './glide.js';

/** The gains from input 1 to left and right, then from input 2 to left and right. */
const MATRICES: Record<InputChoice, number[]> = {
  'input-1': [1, 1, 0, 0],
  'input-2': [0, 0, 1, 1],
  sum: [1, 1, 1, 1],
  stereo: [1, 0, 0, 1],
};

const ADVICE: Record<string, string> = {
  NotAllowedError:
    "Permission was denied. Allow the microphone in this site's settings, by the address bar, and start it again.",
  NotFoundError: 'No microphone was found. Plug one in, and start it again.',
  NotReadableError: 'The device is busy. Close the program that is using it, and start it again.',
};

export interface Microphone {
  output: AudioNode;
  track: MediaStreamTrack;
  route(choice: InputChoice): void;
  /** Releases the device. */
  close(): void;
}

/** Without this, an iPhone's silent switch mutes the page. A session for playback alone may not record. */
export function setAudioSession(type: 'playback' | 'play-and-record'): void {
  const { audioSession } = navigator as { audioSession?: { type: string } };
  if (audioSession) audioSession.type = type;
}

let openCount = 0;

function countOpen(change: 1 | -1): void {
  openCount += change;
  setAudioSession(openCount > 0 ? 'play-and-record' : 'playback');
}

/** Calls `callback` when the sound may have moved to another device, as when headphones are pulled out. */
export function onOutputChange(context: AudioContext, callback: () => void): void {
  context.addEventListener('sinkchange', callback);
  navigator.mediaDevices.addEventListener('devicechange', callback);
}

export async function openMicrophone(context: AudioContext, deviceId: string): Promise<Microphone> {
  countOpen(1);
  const stream = await openStream(deviceId).catch((error) => {
    countOpen(-1);
    throw error;
  });
  const [track] = stream.getAudioTracks();
  const source = new MediaStreamAudioSourceNode(context, { mediaStream: stream });
  const splitter = source.connect(new ChannelSplitterNode(context, { numberOfOutputs: 2 }));
  const output = new ChannelMergerNode(context, { numberOfInputs: 2 });
  const paths = MATRICES.stereo.map((_, path) => {
    const node = new GainNode(context, { gain: 0 });
    splitter.connect(node, path >> 1).connect(output, 0, path & 1);
    return node.gain;
  });
  return {
    output,
    track,
    route(choice) {
      const gains = MATRICES[track.getSettings().channelCount === 1 ? 'input-1' : choice];
      for (const [path, gain] of paths.entries()) glide(context, gain, gains[path]);
    },
    close() {
      track.stop();
      source.disconnect();
      countOpen(-1);
    },
  };
}

async function openStream(deviceId: string): Promise<MediaStream> {
  try {
    return await navigator.mediaDevices.getUserMedia({
      // Speech processing would gate the tail's source, pump its level and fold the inputs to one.
      audio: {
        echoCancellation: false,
        noiseSuppression: false,
        autoGainControl: false,
        channelCount: { ideal: 2 },
        deviceId: deviceId ? { exact: deviceId } : undefined,
      },
    });
  } catch (cause) {
    const { name, message } = cause as Error;
    if (!deviceId || name !== 'OverconstrainedError') {
      throw new Error(ADVICE[name] ?? `${message}. Check the device, and start it again.`, { cause });
    }
    const stream = await openStream('');
    notify('The chosen microphone is not plugged in, so the default one is in use.');
    return stream;
  }
}

/** Browsers name the devices only once the visitor has given permission. */
export async function listDevices(wanted: 'audioinput' | 'audiooutput'): Promise<MediaDeviceInfo[]> {
  const devices = await navigator.mediaDevices.enumerateDevices();
  return devices.filter(({ kind, label, deviceId }) => kind === wanted && label && deviceId !== 'default');
}

export function canChooseOutput(
  context: AudioContext,
): context is AudioContext & { sinkId: unknown; setSinkId(id: string): Promise<void> } {
  return 'setSinkId' in context;
}
