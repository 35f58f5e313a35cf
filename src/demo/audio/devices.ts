import { ConvolverError } from 'worklet-convolver';
import type { MicrophoneInput } from 'worklet-convolver/microphone';
import type { InputChoice } from '../state/settings.js';

/** The stored names of the inputs, and the library's. */
export const INPUTS: Record<InputChoice, MicrophoneInput> = {
  'input-1': 1,
  'input-2': 2,
  sum: 'sum',
  stereo: 'stereo',
};

/** Without this, an iPhone's silent switch mutes the page. */
export function playWhenSilenced(): void {
  const { audioSession } = navigator as { audioSession?: { type: string } };
  if (audioSession) audioSession.type = 'playback';
}

/** Calls `callback` when the sound may have moved to another device, as when headphones are pulled out. */
export function onOutputChange(context: AudioContext, callback: () => void): void {
  context.addEventListener('sinkchange', callback);
  context.addEventListener('error', callback);
  navigator.mediaDevices.addEventListener('devicechange', callback);
}

export function isUnplugged(error: unknown): boolean {
  return error instanceof ConvolverError && /^(?:Overconstrained|NotFound)Error$/.test(Object(error.cause).name);
}

/** Browsers name the devices only once the visitor has given permission. */
export async function listDevices(wanted: 'audioinput' | 'audiooutput'): Promise<MediaDeviceInfo[]> {
  const devices = await navigator.mediaDevices.enumerateDevices();
  return devices.filter(({ kind, label, deviceId }) => kind === wanted && label && deviceId !== 'default');
}

export function canChooseOutput(
  context: AudioContext,
): context is AudioContext & { sinkId: unknown; setSinkId(id: string | { type: 'none' }): Promise<void> } {
  return 'setSinkId' in context;
}
