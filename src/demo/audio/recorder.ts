import type { Impulse } from 'worklet-convolver';
import { GLIDE_SECONDS, glide } from './glide.js';
import { ALWAYS_STEREO, type Graph } from './graph.js';
import type { Processor } from './processor.js';
import type { Chunk } from './recorder.worklet.js';
import recorderUrl from './recorder.worklet.js?worker&url';

export interface Recording {
  /** Settles when the tail is in. */
  audio: Promise<Impulse>;
  /** Shuts the processor's input, records the tail, and opens the input again. */
  finish(): void;
}

/** Records ahead of the limiter and the mute: a float file cannot clip, and a take needs no speakers. */
export async function startRecording(
  { context, input, output }: Graph,
  processor: Processor,
  onSeconds: (seconds: number) => void,
): Promise<Recording> {
  const { sampleRate } = context;
  await Promise.all([context.resume(), context.audioWorklet.addModule(recorderUrl)]);
  // Its output is silent, and only tells it the size of a quantum while nothing plays.
  const node = new AudioWorkletNode(context, 'recorder', ALWAYS_STEREO);
  output.connect(node).connect(context.destination);
  const chunks: Float32Array[][] = [];
  let frames = 0;

  const lastChunk = new Promise<void>((resolve) => {
    node.port.onmessage = ({ data }: MessageEvent<Chunk>) => {
      chunks.push(data.channels);
      frames += data.channels[0].length;
      onSeconds(frames / sampleRate);
      if (data.isLast) resolve();
    };
  });
  return {
    audio: lastChunk.then(async () => {
      output.disconnect(node);
      node.disconnect();
      node.port.close();
      glide(context, input.gain, 1);
      return {
        sampleRate,
        channels: await Promise.all([0, 1].map((side) => join(chunks.map((chunk) => chunk[side])))),
      };
    }),
    finish() {
      glide(context, input.gain, 0);
      node.port.postMessage(Math.ceil(GLIDE_SECONDS * sampleRate) + processor.tailFrames);
    },
  };
}

async function join(pieces: Float32Array[]): Promise<Float32Array> {
  return new Float32Array(await new Blob(pieces as Float32Array<ArrayBuffer>[]).arrayBuffer());
}
