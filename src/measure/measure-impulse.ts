import { checkOptions, checkRange, PROGRESS } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { abortable, progressPart, runInTurns } from '../common/turns.js';
import type { Impulse, Progress } from '../common/types.js';
import { checkResultSize } from '../impulse/checks.js';
import { withOpenContext } from '../webaudio/context-end.js';
import { checkNativeContext } from '../webaudio/native-context.js';
import { deconvolveSteps, type MeasuredImpulse } from './deconvolve.js';
import { openRecorder, type Recorder } from './recorder.js';
import { makeSweep } from './sweep.js';

const MAX_RECORDED_CHANNELS = 8;

/** Time for the start to reach the audio thread, and an allowance for the delay from speaker to microphone. */
const START_SECONDS = 0.25;
const LATENCY_SECONDS = 0.5;

/** An aborted sweep falls by 60 dB in 20 ms. */
const FADE_TIME_CONSTANT = 0.003;
const FADE_SECONDS = 0.03;

const PROGRESS_MILLISECONDS = 100;

/** The options of {@link measureImpulse}. */
export interface MeasureOptions extends Progress {
  /** The node to record, such as a microphone's source. */
  input: AudioNode;
  /** The node to play the sweep into. Default: the context's destination. */
  output?: AudioNode | undefined;
  /** The sweep's length and level. Defaults: 5 and -12. */
  seconds?: number | undefined;
  levelDb?: number | undefined;
  /** How long to go on recording after the sweep. It bounds the response's length. Default 2. */
  tailSeconds?: number | undefined;
  /** Where your site serves its copy of `worklet-convolver/measure-processor.js`. */
  processorUrl?: string | URL | undefined;
}

/**
 * Plays a sweep into `output`, records `input`, and gives the impulse response between them. It resumes a suspended
 * context, and leaves the graph as it found it. An abort fades the sweep out at once.
 *
 * @example
 * const room = await measureImpulse(context, { input: context.createMediaStreamSource(microphone) });
 */
export async function measureImpulse(given: BaseAudioContext, options: MeasureOptions): Promise<MeasuredImpulse> {
  const context = checkNativeContext(given as AudioContext, ['AudioContext'], 'For a recording, use deconvolveSweep.');
  const {
    input,
    output = context.destination,
    seconds,
    levelDb,
    tailSeconds = 2,
    processorUrl,
    signal,
    onProgress,
  } = checkOptions(options, ['input', 'output', 'seconds', 'levelDb', 'tailSeconds', 'processorUrl', ...PROGRESS]);
  if (
    input?.context !== context ||
    output?.context !== context ||
    input.numberOfOutputs === 0 ||
    output.numberOfInputs === 0
  ) {
    throw invalidArgument('input must be a node of this context that has an output, and output one that has an input.');
  }
  const { sampleRate } = context;
  const sweep = makeSweep({ sampleRate, seconds, levelDb });
  const frames =
    sweep.channels[0].length +
    Math.ceil((checkRange('tailSeconds', tailSeconds, 0, 60) + LATENCY_SECONDS) * sampleRate);
  checkResultSize(1, frames);
  const channels = await withOpenContext(context, signal, async (signal) => {
    // A context may start only during a click, so this does not wait for the processor. Only a closed one refuses.
    const resuming = context.resume().catch(() => {});
    const recorder = await openRecorder(input, { channels: MAX_RECORDED_CHANNELS, chunkFrames: frames }, processorUrl);
    try {
      await abortable([signal], () => resuming);
      return await record(recorder, output, sweep, frames, progressPart({ signal, onProgress }, 0, 0.9));
    } finally {
      recorder.close();
    }
  });
  return runInTurns(
    deconvolveSteps({ channels, sampleRate }, sweep, { wasPlayedOnce: true }),
    progressPart({ signal, onProgress }, 0.9, 1),
  );
}

async function record(
  { port }: Recorder,
  output: AudioNode,
  sweep: Impulse,
  frames: number,
  { signal, onProgress }: Progress,
): Promise<Float32Array[]> {
  const { context } = output;
  const { sampleRate } = context;
  const buffer = context.createBuffer(1, sweep.channels[0].length, sampleRate);
  buffer.getChannelData(0).set(sweep.channels[0]);
  const source = new AudioBufferSourceNode(context, { buffer });
  const fader = new GainNode(context);
  source.onended = () => fader.disconnect();
  source.connect(fader).connect(output);

  const startFrame = Math.ceil((context.currentTime + START_SECONDS) * sampleRate);
  source.start(startFrame / sampleRate);
  const fraction = (): number => Math.max(0, Math.min(1, (context.currentTime * sampleRate - startFrame) / frames));
  const reporting = setInterval(() => onProgress?.(fraction()), PROGRESS_MILLISECONDS);
  const recorded = new Promise<Float32Array[]>((resolve) => {
    port.onReport = ({ channels, inputChannels }) => resolve(channels.slice(0, inputChannels));
  });
  try {
    return await abortable([signal, port.closed], () =>
      port.ask({ type: 'record', frames, startFrame }).then(() => recorded),
    );
  } finally {
    clearInterval(reporting);
    fader.gain.setTargetAtTime(0, context.currentTime, FADE_TIME_CONSTANT);
    source.stop(context.currentTime + FADE_SECONDS);
  }
}
