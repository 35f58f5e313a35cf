// source -> input -> (the convolver) -> output -> limiter -> mute -> speakers
//                                          `-> recorder

import { notFetched } from '../jobs/not-fetched.js';
import { Cell, watch } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { glide } from './glide.js';
import type { Levels } from './limiter.worklet.js';
import limiterUrl from './limiter.worklet.js?worker&url';
import { setAudioSession } from './microphone.js';

export interface Graph {
  context: AudioContext;
  input: GainNode;
  output: GainNode;
  levels: Cell<Levels>;
  /** Keeps the speakers silent, whatever the mute setting says. */
  awaitsHeadphones: Cell<boolean>;
  /** The same, while a room is being measured. */
  isMeasuring: Cell<boolean>;
}

export const ALWAYS_STEREO = { channelCount: 2, channelCountMode: 'explicit' } as const;

export function outputGain(): number {
  return 10 ** (settings.gainDb.value / 20);
}

export async function createGraph(): Promise<Graph> {
  if (!isSecureContext) {
    throw new Error(
      'Browsers allow audio worklets and the microphone only on secure origins. Open this page over HTTPS, or from localhost.',
    );
  }
  setAudioSession('playback');
  // With no sample rate given, the context takes the device's, and nothing is resampled on the way out.
  const context = new AudioContext({ latencyHint: 'interactive' });
  await context.audioWorklet.addModule(limiterUrl).catch(notFetched);
  const input = new GainNode(context, ALWAYS_STEREO);
  const output = new GainNode(context, ALWAYS_STEREO);
  const limiter = new AudioWorkletNode(context, 'limiter', {
    ...ALWAYS_STEREO,
    numberOfInputs: 2,
    outputChannelCount: [2],
  });
  const mute = new GainNode(context, { gain: 0 });
  output.connect(limiter).connect(mute).connect(context.destination);
  input.connect(limiter, 0, 1);

  const levels = new Cell<Levels>({ inputPeak: 0, outputPeak: 0, isLimiting: false });
  limiter.port.onmessage = ({ data }: MessageEvent<Levels>) => {
    levels.value = data;
  };
  const awaitsHeadphones = new Cell(false);
  const isMeasuring = new Cell(false);
  watch([settings.muted, awaitsHeadphones, isMeasuring], () => {
    // Muting is the cure for feedback, so it does not wait for a fade.
    if (settings.muted.value || awaitsHeadphones.value || isMeasuring.value)
      mute.gain.cancelScheduledValues(0).setValueAtTime(0, 0);
    else glide(context, mute.gain, 1);
  });
  return { context, input, output, levels, awaitsHeadphones, isMeasuring };
}
