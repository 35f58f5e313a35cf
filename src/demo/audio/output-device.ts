import { watch } from '../state/cell.js';
import { notify } from '../state/notices.js';
import { settings } from '../state/settings.js';
import { canChooseOutput, listDevices } from './devices.js';

const POLL_MILLISECONDS = 1000;

export function hasNoOutput(context: AudioContext): boolean {
  return canChooseOutput(context) && typeof context.sinkId !== 'string';
}

/** Keeps the sound on the chosen output, or on the default one once that has gone. `beforeMove` is called before it gets there. */
export function followOutput(context: AudioContext, beforeMove: () => void): void {
  if (!canChooseOutput(context)) return;
  const { outputId } = settings;
  const fallBack = async (id: string): Promise<void> => {
    if (id === '' || id !== outputId.value) return;
    outputId.reset();
    if ((await listDevices('audiooutput')).length > 0)
      notify('The output is not plugged in, so the default one is in use.');
  };
  const useChosen = async (): Promise<void> => {
    const id = outputId.value;
    if (context.sinkId === id) return;
    beforeMove();
    const hadNone = hasNoOutput(context);
    await context.setSinkId(id).catch(() => fallBack(id));
    if (hadNone) await context.resume();
  };
  watch([outputId], useChosen);
  // Chromium suspends a context whose output has failed, and resumes it only on another one. So it runs on none until there is one.
  context.addEventListener('error', async () => {
    await Promise.allSettled([context.setSinkId({ type: 'none' })]);
    await useChosen();
  });
  // Under PulseAudio, Chromium learns that an output has come or gone only when it lists the devices. The sound server may
  // move the sound elsewhere without a word.
  setInterval(async () => {
    const id = outputId.value;
    const devices = await listDevices('audiooutput');
    if (hasNoOutput(context)) await useChosen();
    else if (devices.length > 0 && !devices.some(({ deviceId }) => deviceId === id)) await fallBack(id);
  }, POLL_MILLISECONDS);
}
