import type { RecorderOptions, RecorderRequest } from '../../worklet/messages.js';
import { checkOptions, checkRange, PROGRESS } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { abortable, progressPart, runInTurns } from '../common/turns.js';
import type { Impulse, Progress } from '../common/types.js';
import { checkResultSize } from '../impulse/checks.js';
import { withOpenContext } from '../webaudio/context-end.js';
import { checkNativeContext } from '../webaudio/native-context.js';
import { addProcessor, createNode, type ProcessorFile } from '../webaudio/processor-module.js';
import { ProcessorPort } from '../webaudio/processor-port.js';
import { deconvolveSteps, type MeasuredImpulse } from './deconvolve.js';
import { PROCESSOR_NAME } from './measure-processor-name.js';
import { makeSweep } from './sweep.js';

const RECORDER: ProcessorFile = {
  name: PROCESSOR_NAME,
  fileName: 'measure-processor.js',
  url: () => new URL('./measure-processor.js', import.meta.url),
  source: () => import('./measure-processor-source.js'),
};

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
    await Promise.all([addProcessor(context, RECORDER, processorUrl), context.resume()]);
    signal.throwIfAborted();
    return record(context, { input, output }, sweep, frames, progressPart({ signal, onProgress }, 0, 0.9));
  });
  return runInTurns(
    deconvolveSteps({ channels, sampleRate }, sweep, { wasPlayedOnce: true }),
    progressPart({ signal, onProgress }, 0.9, 1),
  );
}

async function record(
  context: AudioContext,
  { input, output }: { input: AudioNode; output: AudioNode },
  sweep: Impulse,
  frames: number,
  { signal, onProgress }: Progress,
): Promise<Float32Array[]> {
  const { sampleRate } = context;
  const processorOptions: RecorderOptions = { channels: MAX_RECORDED_CHANNELS, frames };
  const recorder = createNode(
    RECORDER,
    (name) => new AudioWorkletNode(context, name, { outputChannelCount: [1], processorOptions }),
  );
  const port = new ProcessorPort<RecorderRequest>(recorder, context);
  // The sweep's buffer lasts as long as the recording, so its end tells when that is whole.
  const buffer = context.createBuffer(1, frames, sampleRate);
  buffer.getChannelData(0).set(sweep.channels[0]);
  const source = new AudioBufferSourceNode(context, { buffer });
  const fader = new GainNode(context);
  const ended = new Promise((resolve) => source.addEventListener('ended', resolve)).then(() => fader.disconnect());
  // The recorder's output is silent. Some browsers run a node only if it leads to the destination.
  input.connect(recorder).connect(context.destination);
  source.connect(fader).connect(output);

  const startFrame = Math.ceil((context.currentTime + START_SECONDS) * sampleRate);
  source.start(startFrame / sampleRate);
  const fraction = (): number => Math.max(0, Math.min(1, (context.currentTime * sampleRate - startFrame) / frames));
  const reporting = setInterval(() => onProgress?.(fraction()), PROGRESS_MILLISECONDS);
  const stop = (): void => {
    clearInterval(reporting);
    try {
      input.disconnect(recorder);
    } catch {
      // The app has disconnected its input already.
    }
    recorder.disconnect();
    fader.gain.setTargetAtTime(0, context.currentTime, FADE_TIME_CONSTANT);
    source.stop(context.currentTime + FADE_SECONDS);
  };
  signal?.addEventListener('abort', stop);
  try {
    await abortable([signal], () => Promise.all([port.ask({ type: 'start', frame: startFrame }), ended]));
    stop();
    return (await port.ask({ type: 'finish' })).arrays ?? [];
  } finally {
    port.close(new ConvolverError('disposed', 'The measurement is over.'));
  }
}
