// Times one impulse in this package's node and in the browser's own, in the same offline graph on the same noise.
// Ours runs in zero-latency mode, because ConvolverNode adds no delay either.
import { createConvolver, type Impulse, type Progress } from 'worklet-convolver';
import { planConvolution } from 'worklet-convolver/core';
import { channelsOf, toAudioBuffer } from './clips.js';

export interface RaceResult {
  /** The time that each takes for a second of stereo audio. */
  oursMilliseconds: number;
  builtInMilliseconds: number;
  /** How far the difference between the two outputs lies below the signal. */
  agreementDb: number;
}

type Runner = (context: OfflineAudioContext) => Promise<AudioNode>;

const TIMED_SECONDS = 12;
const ROUNDS = 3;

const MIN_AGREEMENT_DB = 60;

export async function race(impulse: Impulse, { signal, onProgress }: Progress): Promise<RaceResult> {
  const { channels, sampleRate } = impulse;
  const white = (): Float32Array => new Float32Array(sampleRate).map(() => Math.random() - 0.5);
  const noise = toAudioBuffer([white(), white()], sampleRate);
  const buffer = toAudioBuffer(channels, sampleRate);
  // Until its history is full our engine skips work, so the clock starts after that.
  const largestHop = Math.max(...planConvolution(buffer.length).stages.map(({ hop }) => hop));
  const warmSeconds = Math.ceil((buffer.length + 2 * largestHop) / sampleRate);
  const runners: Runner[] = [
    (context) => createConvolver(context, { impulse, normalize: 'none' }),
    async (context) => new ConvolverNode(context, { buffer, disableNormalization: true }),
  ];

  const bestWhole = [Infinity, Infinity];
  const bestWarmUp = [Infinity, Infinity];
  const outputs: AudioBuffer[] = [];
  // They take turns, so that a busy spell falls on both.
  for (let run = 0; run < 2 * ROUNDS; run++) {
    signal?.throwIfAborted();
    onProgress?.(run / (2 * ROUNDS));
    const lane = run % 2;
    const { milliseconds, warmUpMilliseconds = 0, output } = await timeSteadyState(runners[lane], noise, warmSeconds);
    bestWhole[lane] = Math.min(bestWhole[lane], milliseconds);
    bestWarmUp[lane] = Math.min(bestWarmUp[lane], warmUpMilliseconds);
    outputs[lane] = output;
  }
  // The best of several differences would favour a slow warm-up, so each best is taken first.
  const bestMilliseconds = bestWhole.map((whole, lane) => (whole - bestWarmUp[lane]) / TIMED_SECONDS);
  if (Math.min(...bestMilliseconds) <= 0) throw new Error('This device is too busy to time. Try again.');
  const [ours, builtIn] = outputs.map(lastSecond);
  // WebKitGTK's own node is wrong at the Nyquist frequency, which cancels in the sum of two neighbouring frames.
  if (!(agreement(paired(ours), paired(builtIn)) >= MIN_AGREEMENT_DB)) {
    throw new Error(
      'The two outputs differ or are silent, so their times cannot be compared. Try another impulse response.',
    );
  }
  return {
    oursMilliseconds: bestMilliseconds[0],
    builtInMilliseconds: bestMilliseconds[1],
    agreementDb: agreement(ours, builtIn),
  };
}

async function timeSteadyState(runner: Runner, noise: AudioBuffer, warmSeconds: number): Promise<Timed> {
  const context = await noiseThrough(runner, noise, warmSeconds + TIMED_SECONDS);
  if (typeof context.suspend === 'function') {
    const warm = context.suspend(warmSeconds);
    const rendering = context.startRendering();
    await warm;
    return time(() => context.resume().then(() => rendering));
  }
  // Firefox cannot pause a render, so the warm-up is timed alone and taken off.
  const warmUpOnly = await noiseThrough(runner, noise, warmSeconds);
  const warmUp = await time(() => warmUpOnly.startRendering());
  const whole = await time(() => context.startRendering());
  return { ...whole, warmUpMilliseconds: warmUp.milliseconds };
}

async function noiseThrough(runner: Runner, noise: AudioBuffer, seconds: number): Promise<OfflineAudioContext> {
  const context = new OfflineAudioContext(2, seconds * noise.sampleRate, noise.sampleRate);
  const source = new AudioBufferSourceNode(context, { buffer: noise, loop: true });
  source.connect(await runner(context)).connect(context.destination);
  source.start();
  return context;
}

interface Timed {
  milliseconds: number;
  /** The part of that time that is not steady running. */
  warmUpMilliseconds?: number;
  output: AudioBuffer;
}

async function time(render: () => Promise<AudioBuffer>): Promise<Timed> {
  const start = performance.now();
  const output = await render();
  return { milliseconds: performance.now() - start, output };
}

/** Both channels' last frames, end to end, which every tap has had a part in. They start and end at an even frame. */
function lastSecond(output: AudioBuffer): number[] {
  const end = output.length & ~1;
  return channelsOf(output).flatMap((samples) => [...samples.subarray(end - (output.sampleRate & ~1), end)]);
}

function paired(samples: number[]): number[] {
  return samples.map((sample, frame) => sample + samples[frame ^ 1]);
}

/** How many decibels the difference lies below the signal. */
function agreement(ours: number[], builtIn: number[]): number {
  const signal = ours.reduce((sum, sample) => sum + sample ** 2, 0);
  const error = ours.reduce((sum, sample, frame) => sum + (sample - builtIn[frame]) ** 2, 0);
  return 10 * Math.log10(signal / error);
}
