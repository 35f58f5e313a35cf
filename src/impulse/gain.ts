import { checkRoutes } from '../common/checks.js';
import type { Steps } from '../common/steps.js';
import { inSlices, mapSteps } from '../common/steps.js';
import type { Level, Route } from '../common/types.js';
import type { WeightedTaps } from '../dsp/fft.js';
import { peakResponseSteps } from '../dsp/peak-response.js';

/** All that leads from one input to one output. Routes that share both ends add up tap by tap. */
type Path = WeightedTaps[];

/** The paths into each output. Without routes, each channel is its own output. */
export function pathsByOutput(channels: Float32Array[], routes: readonly Route[] | undefined): Path[][] {
  if (routes === undefined) return channels.map((taps) => [[{ taps, gain: 1 }]]);
  const outputs: Path[][] = [];
  for (const { input, output, channel, gain } of checkRoutes(routes, channels.length)) {
    outputs[output] ??= [];
    outputs[output][input] ??= [];
    outputs[output][input].push({ taps: channels[channel], gain });
  }
  // The filters close the holes that unused ports leave.
  return outputs.filter(Boolean).map((paths) => paths.filter(Boolean));
}

/** The linear gain of the loudest output, by either measure. */
export function* loudestGainSteps(outputs: Path[][], measure: Exclude<Level, 'none'>): Steps<number> {
  const gains = yield* mapSteps(outputs, measure === 'energy' ? energyGainSteps : peakResponseSteps);
  return gains.reduce((loudest, gain) => Math.max(loudest, gain));
}

/** The gain for unrelated white noise on each input, whose energies add. */
function* energyGainSteps(paths: Path[]): Steps<number> {
  let energy = 0;
  yield* mapSteps(paths, (path) =>
    inSlices(Math.max(...path.map(({ taps }) => taps.length)), (from, to) => {
      energy += pathEnergy(path, from, to);
    }),
  );
  return Math.sqrt(energy);
}

function pathEnergy(path: Path, from: number, to: number): number {
  let energy = 0;
  for (let frame = from; frame < to; frame++) {
    let sum = 0;
    for (let part = 0; part < path.length; part++) {
      const { taps, gain } = path[part];
      if (frame < taps.length) sum += gain * taps[frame];
    }
    energy += sum * sum;
  }
  return energy;
}
