import { watch } from '../state/cell.js';
import { notify } from '../state/notices.js';
import { settings } from '../state/settings.js';
import { canChooseOutput, listDevices } from './devices.js';

/** Keeps the sound on the chosen output, or on the default one once that has gone. `beforeMove` is called before it gets there. */
export function followOutput(context: AudioContext, beforeMove: () => void): void {
  if (!canChooseOutput(context)) return;
  const { outputId } = settings;
  const fallBack = (): void => {
    notify('The output is not plugged in, so the default one is in use.');
    outputId.reset();
  };
  watch([outputId], async () => {
    const id = outputId.value;
    if (context.sinkId === id) return;
    beforeMove();
    await context.setSinkId(id).catch(() => id !== '' && id === outputId.value && fallBack());
  });
  // Chromium suspends a context whose output has failed, and resumes it only on another one.
  context.addEventListener('error', async () => {
    beforeMove();
    const wasDefault = context.sinkId === '';
    fallBack();
    if (wasDefault) await Promise.allSettled([context.setSinkId({ type: 'none' })]);
    await Promise.allSettled([context.setSinkId('')]);
    await context.resume();
  });
  // Under PulseAudio, Chromium learns that an output has gone only when it lists the devices.
  setInterval(() => outputId.isInitial || navigator.mediaDevices.enumerateDevices(), 1000);
  // A sound server may move the sound elsewhere without a word.
  navigator.mediaDevices.addEventListener('devicechange', async () => {
    const id = outputId.value;
    const devices = await listDevices('audiooutput');
    if (id !== '' && id === outputId.value && devices.length > 0 && !devices.some(({ deviceId }) => deviceId === id))
      fallBack();
  });
}
