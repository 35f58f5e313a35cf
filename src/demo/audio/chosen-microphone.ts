import { type MicrophoneInput, type MicrophoneNode, openMicrophone } from 'worklet-convolver/microphone';
import { notify } from '../state/notices.js';
import { settings } from '../state/settings.js';
import { isUnplugged } from './devices.js';

/** If the chosen one has gone, the default one is opened, and becomes the chosen one. */
export async function openChosenMicrophone(
  context: AudioContext,
  input: MicrophoneInput,
  signal?: AbortSignal,
): Promise<MicrophoneNode> {
  const deviceId = settings.deviceId.value;
  try {
    return await openMicrophone(context, { deviceId, input, signal });
  } catch (error) {
    if (!deviceId || !isUnplugged(error)) throw error;
    const microphone = await openMicrophone(context, { input, signal });
    settings.deviceId.reset();
    notify('The chosen microphone is not plugged in, so the default one is in use.');
    return microphone;
  }
}
