import { FIRST_CHANGE } from '../changes/change.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { runNow } from '../common/steps.js';
import type { Impulse, Mode, Route } from '../common/types.js';
import { buildSteps } from '../engine/build.js';
import { layoutOf } from '../impulse/checks.js';
import { resampleImpulse } from '../impulse/resample.js';
import { sharedHeap } from '../memory/shared-heap.js';
import { Mixer } from '../mixer/mixer.js';
import { resolveRouting } from '../plan/routes.js';
import { checkTiming } from '../plan/timing.js';
import { makeBlock, type Signal } from './signal.js';

/** A file has no deadlines, so its blocks and with them its partitions can be long. */
const BLOCK_FRAMES = 2 ** 15;

/** Below this, no gain can take a sample past float32. */
const SAFE_GAIN = 1e15;

export interface FilterSettings {
  mode?: Mode;
  fftSize?: number | undefined;
  wet: number;
  dry: number;
  keepsTail: boolean;
}

/** Filters one signal after another, each from silence and at a further `gain`. The result lines up with its input. */
export type FileFilter = ((input: Signal, gain: number) => Signal) & { dispose(): void };

/** Resamples and transforms an impulse, once for any number of inputs. */
export async function makeFileFilter(
  impulse: Impulse,
  { inputs: inputCount, outputs: outputCount, routes }: { inputs: number; outputs: number; routes?: Route[] },
  sampleRate: number,
  settings: FilterSettings,
): Promise<FileFilter> {
  const { mode, fftSize, wet, dry } = settings;
  const routing = resolveRouting(impulse.channels.length, inputCount, outputCount, routes);
  const { channels, leadInFrames } = await resampleImpulse(impulse, sampleRate);
  const taps = channels[0].length;
  const timing = checkTiming({ mode, fftSize, blockSize: BLOCK_FRAMES });
  const built = runNow(buildSteps(sharedHeap(), channels, { routing, timing, leadInFrames }));
  const { planned, spectra } = built;
  const mixer = new Mixer({ ...routing, ...timing }, sharedHeap());
  mixer.change(built, FIRST_CHANGE, 0);
  spectra.release();

  const mayOverflow = [dry, ...planned.spectra.levels.map((level) => level * wet)].some(
    (gain) => Math.abs(gain) > SAFE_GAIN,
  );
  const [inputs, outputs] = [routing.inputs, routing.outputs].map((count) => makeBlock(count, BLOCK_FRAMES));
  const delayFrames = planned.plan.latencyFrames + leadInFrames;
  const tailFrames = settings.keepsTail ? taps - leadInFrames - 1 : 0;

  async function* filtered(pieces: Signal['pieces'], gain: number): AsyncGenerator<Float32Array[]> {
    const gains = [wet, dry].map((share) => Float32Array.of(gain * share));
    mixer.resetNow();
    let read = 0;
    let done = 0;
    const filterBlock = function* (end: number): Generator<Float32Array[]> {
      mixer.process(inputs, outputs, gains[0], gains[1], 0);
      const piece = outputs.map((samples) => samples.subarray(Math.max(0, delayFrames - done), end - done));
      if (mayOverflow && !piece.every((samples) => samples.every(Number.isFinite))) {
        throw invalidArgument('The output is too loud for float32. Lower --wet and --dry, or give --normalize.');
      }
      done += BLOCK_FRAMES;
      if (piece[0].length > 0) yield piece;
    };
    for await (const piece of pieces) {
      for (let from = 0, count = 0; from < piece[0].length; from += count) {
        count = Math.min(piece[0].length - from, done + BLOCK_FRAMES - read);
        for (const [input, samples] of piece.entries())
          inputs[input].set(samples.subarray(from, from + count), read - done);
        read += count;
        if (read === done + BLOCK_FRAMES) yield* filterBlock(Infinity);
      }
    }
    if (read === 0) throw new ConvolverError('damaged-file', 'The input holds no samples. Export it again.');
    for (const end = read + delayFrames + tailFrames; done < end; ) {
      for (const samples of inputs) samples.fill(0, Math.max(0, read - done));
      yield* filterBlock(end);
    }
  }
  // Where one input is spread over the impulse's channels, those are what the output has.
  const spreadLayout = routing.inputs === 1 && routing.outputs === channels.length ? layoutOf(impulse) : undefined;
  const filter = ({ frames, pieces, channelMask, layout }: Signal, gain: number): Signal => ({
    sampleRate,
    channels: routing.outputs,
    ...(routing.outputs === routing.inputs ? { channelMask, layout } : { layout: spreadLayout }),
    frames: frames && frames + tailFrames,
    pieces: filtered(pieces, gain),
  });
  return Object.assign(filter, { dispose: () => mixer.dispose() });
}
