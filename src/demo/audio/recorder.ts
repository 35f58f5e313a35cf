import { GLIDE_SECONDS, glide } from '../../common/glide.js';
import { openRecorder } from '../../measure/recorder.js';
import { notFetched } from '../jobs/not-fetched.js';
import type { Graph } from './graph.js';
import type { Processor } from './processor.js';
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
  const opening = openRecorder(output, { channels: 2, chunkFrames: 8192 }).catch(notFetched);
  const [{ port, close }] = await Promise.all([opening, context.resume()]);
  // Asking fails only once the recorder is closed.
  const record = (frames: number): unknown => port.ask({ type: 'record', frames }).catch(() => end());
  record(Infinity);
  const take = new Take(context.sampleRate);
  let end = (): void => {};
  const ended = new Promise<void>((resolve) => {
    end = resolve;
  });
  port.onReport = ({ channels, isLast }) => {
    take.append(channels);
    onGrowth(take);
    if (isLast) end();
  };
  return {
    take,
    done: ended.then(() => {
      close();
      glide(context, input.gain, 1);
      processor.mayChange.value = true;
    }),
    finish() {
      const tailFrames = Math.ceil(GLIDE_SECONDS * context.sampleRate) + processor.tailFrames;
      processor.mayChange.value = false;
      // A context that stands still would never come to the end of the tail.
      void context.resume();
      glide(context, input.gain, 0);
      record(tailFrames);
      return take.frames + tailFrames;
    },
    cut: () => end(),
  };
}
