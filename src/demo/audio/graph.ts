// source -> input -> (the convolver) -> output -> guard -> mute -> speakers
//                                          `-> recorder

import { createOutputGuard, type OutputGuardNode } from 'worklet-convolver/microphone';
import { glide } from '../../common/glide.js';
import { Cell, watch } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { playWhenSilenced } from './devices.js';
import { followLevels, type Levels } from './levels.js';

export interface Graph {
  context: AudioContext;
  input: GainNode;
  output: GainNode;
  guard: OutputGuardNode;
  levels: Cell<Levels>;
  /** Whether the page waits to hear of headphones or loudspeakers. That keeps them silent, whatever the mute setting says. */
  asksAboutOutput: Cell<boolean>;
  /** The same, while a room is being measured. */
  isMeasuring: Cell<boolean>;
}

const ALWAYS_STEREO = { channelCount: 2, channelCountMode: 'explicit' } as const;

export function outputGain(): number {
  return 10 ** (settings.gainDb.value / 20);
}

export async function createGraph(): Promise<Graph> {
  if (!isSecureContext) {
    throw new Error(
      'Browsers allow audio worklets and the microphone only on secure origins. Open this page over HTTPS, or from localhost.',
    );
  }
  playWhenSilenced();
  // With no sample rate given, the context takes the device's, and nothing is resampled on the way out.
  // A latencyHint of 0 would save 10 ms, but on two cores it drops out while the presets are changed.
  const context = new AudioContext({ latencyHint: 'interactive' });
  const guard = await createOutputGuard(context);
  const input = new GainNode(context, ALWAYS_STEREO);
  const output = new GainNode(context, ALWAYS_STEREO);
  const mute = new GainNode(context, { gain: 0 });
  output.connect(guard).connect(mute).connect(context.destination);
  const levels = followLevels(input, output, guard);
  const asksAboutOutput = new Cell(false);
  const isMeasuring = new Cell(false);
  watch([settings.muted, asksAboutOutput, isMeasuring], () => {
    // Muting is the cure for feedback, so it does not wait for a fade.
    if (settings.muted.value || asksAboutOutput.value || isMeasuring.value)
      mute.gain.cancelScheduledValues(0).setValueAtTime(0, 0);
    else glide(context, mute.gain, 1);
  });
  return { context, input, output, guard, levels, asksAboutOutput, isMeasuring };
}
