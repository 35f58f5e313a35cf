import { GLIDE_SECONDS, glide } from '../../common/glide.js';
import { notFetched } from '../jobs/not-fetched.js';
import { ALWAYS_STEREO, type Graph } from './graph.js';
import type { Processor } from './processor.js';
import type { Chunk } from './recorder.worklet.js';
import recorderUrl from './recorder.worklet.js?worker&url';
import { Take } from './take.js';

export interface Recording {
  take: Take;
  /** Resolves when the last of the take is in. */
  done: Promise<void>;
  /** Shuts the processor's input, records the tail, and opens the input again. Returns the frames that the take will then have. */
  finish(): number;
  /** Ends the take where it is. */
  cut(): void;
}

/** Records ahead of the guard and the mute: a take is turned down as a whole, and needs no speakers. */
export async function startRecording(
  { context, input, output }: Graph,
  processor: Processor,
  onGrowth: (take: Take) => void,
): Promise<Recording> {
  await Promise.all([context.resume(), context.audioWorklet.addModule(recorderUrl).catch(notFetched)]);
  // Its output is silent, and only tells it the size of a quantum while nothing plays.
  const node = new AudioWorkletNode(context, 'recorder', ALWAYS_STEREO);
  output.connect(node).connect(context.destination);
  // A node can run before it is connected, and the take would then begin with silence.
  node.port.postMessage(Infinity);
  const take = new Take(context.sampleRate);
  let end = (): void => {};
  const ended = new Promise<void>((resolve) => {
    end = resolve;
  });
  node.port.onmessage = ({ data }: MessageEvent<Chunk>) => {
    take.append(data.channels);
    onGrowth(take);
    if (data.isLast) end();
  };
  return {
    take,
    done: ended.then(() => {
      output.disconnect(node);
      node.disconnect();
      node.port.close();
      glide(context, input.gain, 1);
      processor.mayChange.value = true;
    }),
    finish() {
      const tailFrames = Math.ceil(GLIDE_SECONDS * context.sampleRate) + processor.tailFrames;
      processor.mayChange.value = false;
      // A context that stands still would never come to the end of the tail.
      void context.resume();
      glide(context, input.gain, 0);
      node.port.postMessage(tailFrames);
      return take.frames + tailFrames;
    },
    cut() {
      node.port.postMessage(0);
      end();
    },
  };
}
