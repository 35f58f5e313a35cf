// The page's side of microphone.spec.ts.
import { createConvolver } from 'worklet-convolver';
import { openMicrophone } from 'worklet-convolver/microphone';
import { followPeaks } from '../../test/follow-peaks.js';

let microphone: AudioNode;
let peaks: number[][];
let endings = 0;

const idOf = async (label) =>
  (await navigator.mediaDevices.enumerateDevices()).find(
    (device) => device.kind === 'audioinput' && device.label === label,
  )?.deviceId;

/** With a `room`, it is played through that, with no guard, and the peaks are the room's. */
export async function open(options, room) {
  const context = new AudioContext({ latencyHint: 'playback' });
  const effect = room && (await createConvolver(context, { impulse: room, normalize: 'loudness' }));
  microphone = await openMicrophone(context, options);
  microphone.addEventListener('ended', () => endings++);
  if (effect) microphone.connect(effect).connect(context.destination);
  peaks = await followPeaks([effect || microphone]);
  return state();
}

export async function use(label, processing) {
  await microphone.useDevice(await idOf(label), processing);
  return state();
}

export function state() {
  const { label, readyState } = microphone.track;
  return { ...microphone.track.getSettings(), label, readyState, endings };
}

export const takePeaks = () => peaks.splice(0).flat();

export const chooseInput = (input) => void Object.assign(microphone, { input });
