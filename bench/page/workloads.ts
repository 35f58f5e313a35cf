// Convolvers to time alone, described by plain data.
import type { Mode } from 'worklet-convolver/core';
import { directAt, errorDb, noise } from '../../test/signals.js';
import { requireExact } from '../timing.js';
import { entryOf, type Version } from './versions.js';

export interface Workload {
  taps: number;
  /** A full matrix, as inputs by outputs. Default: stereo. */
  matrix?: [inputs: number, outputs: number];
  options?: { latencyFrames?: number; blockSize?: number; mode?: Mode };
}

/** A convolver that has been checked, and has a full history. */
export interface Running {
  latencyFrames: number;
  /** The frames after which its schedule repeats. */
  periodFrames: number;
  blockSize: number;
  processBlock(): void;
}

export async function start(version: Version, workload: Workload): Promise<Running> {
  const { taps, matrix, options } = workload;
  const [inputs, outputs] = matrix ?? [2, 2];
  const blockSize = options?.blockSize ?? 128;
  const routes = Array.from({ length: matrix ? inputs * outputs : 2 }, (_, channel) => ({
    input: matrix ? Math.floor(channel / outputs) : channel,
    output: channel % outputs,
    channel,
  }));
  const channels = routes.map(({ channel }) => noise(taps, channel + 1, 1 / Math.sqrt(taps)));
  const convolver = new (await entryOf(version, 'core')).Convolver({ channels, inputs, outputs, routes, ...options });
  const { latencyFrames, plan } = convolver;

  // The input repeats every block, and so in the end does the output.
  const block = Array.from({ length: inputs }, (_, input) => noise(blockSize, 100 + input));
  const results = Array.from({ length: outputs }, () => new Float32Array(blockSize));
  const processBlock = (): void => convolver.process(block, results);
  const frames = blockSize * Math.ceil((taps + latencyFrames + 100_000) / blockSize);
  for (let done = 0; done < frames; done += blockSize) processBlock();
  const signals = block.map((samples) => new Float32Array(frames).map((_, frame) => samples[frame % blockSize]));
  const expected = Array.from({ length: 32 }, (_, index) =>
    routes
      .filter(({ output }) => output === 1)
      .reduce(
        (sum, { input, channel }) =>
          sum + directAt(signals[input], channels[channel], frames - 32 + index - latencyFrames),
        0,
      ),
  );
  requireExact(version, errorDb(results[1].subarray(-32), expected));
  return { latencyFrames, blockSize, processBlock, periodFrames: 2 * Math.max(...plan.stages.map(({ hop }) => hop)) };
}
