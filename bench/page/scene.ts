// The signals and routes that every contender gets.
import type { Route } from 'worklet-convolver';
import { errorDb, noise } from '../../test/signals.js';

export const RATE = 48000;
const LOOP_FRAMES = 2 ** 16;

export type Shape = 'stereo' | 'true stereo';

export interface Mix {
  wet: number;
  dry: number;
}

export const WET: Mix = { wet: 1, dry: 0 };

export interface Scene {
  taps: number;
  /** Noise, which plays in a loop. */
  inputs: Float32Array<ArrayBuffer>[];
  channels: Float32Array<ArrayBuffer>[];
  routes: Route[];
}

export function makeScene(shape: Shape, taps: number): Scene {
  const routes = {
    stereo: [0, 1].map((side) => ({ input: side, output: side, channel: side })),
    'true stereo': [0, 1, 2, 3].map((channel) => ({ input: channel >> 1, output: channel & 1, channel })),
  }[shape];
  const count = (part: 'input' | 'channel'): number => 1 + Math.max(...routes.map((route) => route[part]));
  return {
    taps,
    routes,
    inputs: Array.from({ length: count('input') }, (_, input) => noise(LOOP_FRAMES, input, 0.5)),
    channels: Array.from({ length: count('channel') }, (_, channel) => noise(taps, 50 + channel, 1 / Math.sqrt(taps))),
  };
}

export function bufferOf(channels: Float32Array<ArrayBuffer>[]): AudioBuffer {
  const buffer = new AudioBuffer({ numberOfChannels: channels.length, length: channels[0].length, sampleRate: RATE });
  for (const [index, channel] of channels.entries()) buffer.copyToChannel(channel, index);
  return buffer;
}

export function startLoop(context: BaseAudioContext, inputs: Float32Array<ArrayBuffer>[]): AudioNode {
  const source = new AudioBufferSourceNode(context, { buffer: bufferOf(inputs), loop: true });
  source.start();
  return source;
}

/** How far an output is from direct convolution in float64. */
export interface Errors {
  errorDb: number;
  /** The same for sums of two neighbouring frames, in which an error at the Nyquist frequency cancels. */
  pairedErrorDb: number;
}

/** Compares some late frames of both outputs. */
export function lateErrors({ inputs, channels, routes }: Scene, outputs: Float32Array[], { wet, dry }: Mix): Errors {
  const frames = Array.from({ length: 48 }, (_, index) => outputs[0].length - 794 * (1 + (index >> 1)) + (index & 1));
  const expected = [0, 1].flatMap((output) =>
    frames.map((frame) => {
      let sum = 0;
      for (const route of routes.filter((each) => each.output === output)) {
        const [x, h] = [inputs[route.input], channels[route.channel]];
        for (let tap = 0; tap < h.length && tap <= frame; tap++) sum += h[tap] * x[(frame - tap) & (LOOP_FRAMES - 1)];
      }
      return wet * sum + dry * inputs[output][frame & (LOOP_FRAMES - 1)];
    }),
  );
  const actual = outputs.flatMap((output) => frames.map((frame) => output[frame]));
  const paired = (samples: number[]): number[] => samples.map((sample, index) => sample + samples[index ^ 1]);
  // JSON has no infinity, and silence has no error at all.
  return {
    errorDb: Math.max(-999, errorDb(actual, expected)),
    pairedErrorDb: Math.max(-999, errorDb(paired(actual), paired(expected))),
  };
}

export function underruns(context: AudioContext): number {
  return (context as AudioContext & { playbackStats: { underrunEvents: number } }).playbackStats.underrunEvents;
}

/** Starts to collect the durations of main-thread tasks over 50 ms. The function that it returns stops, and gives them. */
export function watchLongTasks(): () => number[] {
  const tasks: number[] = [];
  const observer = new PerformanceObserver((list) => tasks.push(...list.getEntries().map((entry) => entry.duration)));
  observer.observe({ type: 'longtask' });
  return () => {
    observer.disconnect();
    return tasks;
  };
}
