import { checkRoutes } from '../common/checks.js';
import type { Steps } from '../common/steps.js';
import { asPart, inSlices, mapSteps } from '../common/steps.js';
import type { Route } from '../common/types.js';
import { powersSteps } from '../dsp/goertzel.js';
import type { WeightedTaps } from '../dsp/peak-response.js';
import { peakResponseSteps } from '../dsp/peak-response.js';
import { sum } from '../dsp/taps.js';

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
export function* loudestGainSteps(outputs: Path[][], measure: 'energy' | 'peak-response'): Steps<number> {
  const gains = yield* mapSteps(outputs, measure === 'energy' ? energyGainSteps : peakResponseSteps);
  return gains.reduce((loudest, gain) => Math.max(loudest, gain));
}

/** Evenly spaced in octaves from 100 Hz, where speech and music have their loudness. */
const LOUDNESS_HZ = Array.from({ length: 192 }, (_, point) => 100 * 2 ** (point / 32));

/** An impulse with little in that range, such as a subwoofer's filter, gets at most this much more than unit energy. */
const MOST_BOOST = 2;

/** The loudest output's gain for pink noise. Unit energy would make music through a low-pass 10 dB too loud. */
export function* loudnessGainSteps(outputs: Path[][], sampleRate: number): Steps<number> {
  const angles = LOUDNESS_HZ.filter((hertz) => hertz < 0.45 * sampleRate).map(
    (hertz) => (2 * Math.PI * hertz) / sampleRate,
  );
  const energyGain = yield* asPart(loudestGainSteps(outputs, 'energy'), 0, 0.05);
  const pathPower = function* (path: Path): Steps<number> {
    // One route, which is the usual case, needs no sum.
    const { taps, gain } = path.length === 1 ? path[0] : { taps: summed(path), gain: 1 };
    return (gain * gain * sum(yield* powersSteps(taps, angles))) / angles.length;
  };
  const powers = yield* asPart(
    mapSteps(outputs, (paths) => mapSteps(paths, pathPower)),
    0.05,
    1,
  );
  return Math.max(energyGain / MOST_BOOST, Math.sqrt(Math.max(...powers.map(sum))));
}

function summed(path: Path): Float32Array {
  const total = new Float32Array(Math.max(...path.map(({ taps }) => taps.length)));
  for (const { taps, gain } of path)
    for (let frame = 0; frame < taps.length; frame++) total[frame] += gain * taps[frame];
  return total;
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
    let total = 0;
    for (let part = 0; part < path.length; part++) {
      const { taps, gain } = path[part];
      if (frame < taps.length) total += gain * taps[frame];
    }
    energy += total * total;
  }
  return energy;
}
