// How loud an impulse is, by each of the measures that a Level names.
import { checkRoutes } from '../common/checks.js';
import { asPart, inSlices, mapSteps, type Steps } from '../common/steps.js';
import type { Impulse, Level, Route } from '../common/types.js';
import { pinkPowerSteps } from '../dsp/loudness.js';
import { peakResponseSteps, type WeightedTaps } from '../dsp/peak-response.js';
import { energyOf, sum } from '../dsp/taps.js';

/** All that leads from one input to one output. Routes that share both ends add up tap by tap. */
type Path = WeightedTaps[];

/** A path's gains in power, for white noise and for pink. */
interface Powers {
  white: number;
  pink: number;
}

/** An impulse with little in the range of loudness, such as a subwoofer's filter, gets at most this much more than unit energy. */
const MOST_BOOST = 2;

/** `'auto'` leaves a loudness of up to +6 dB alone. The margin is for the rounding in a gain of exactly 2. */
const MOST_EXACT_GAIN = 2.002;

/** The linear gain of an impulse's loudest output, which `level` is to take out. It is 1 where there is nothing to do. */
export function* excessSteps(impulse: Impulse, level: Level, routes?: readonly Route[]): Steps<number> {
  const outputs = pathsByOutput(impulse.channels, routes);
  if (level === 'none' || (level === 'auto' && impulse.levelled)) return 1;
  if (level === 'auto') return yield* autoSteps(outputs, impulse.sampleRate);
  if (level !== 'loudness') return (yield* loudestGainSteps(outputs, level)) || 1;
  return loudnessOf(yield* mapSteps(outputs, (paths) => mapSteps(paths, powerMeter(impulse.sampleRate)))) || 1;
}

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
  const energyGainSteps = function* (paths: Path[]): Steps<number> {
    return Math.sqrt(sum(yield* mapSteps(paths, whitePowerSteps)));
  };
  return Math.max(...(yield* mapSteps(outputs, measure === 'energy' ? energyGainSteps : peakResponseSteps)));
}

/** A route's gain is the caller's choice, so it counts as 1, and is not undone. */
function* autoSteps(outputs: Path[][], sampleRate: number): Steps<number> {
  const meter = powerMeter(sampleRate);
  const plain = outputs.map((paths) => paths.map((path) => path.map(({ taps }) => ({ taps, gain: 1 }))));
  const alone = yield* mapSteps(plain.flat(2), (route) => meter([route]));
  if (alone.every((powers) => loudnessOf([[powers]]) <= MOST_EXACT_GAIN)) return 1;
  const together = mapSteps(plain, (paths) => mapSteps(paths, meter));
  return Math.max(1, loudnessOf(yield* asPart(together, 1, 1)));
}

/** The loudest output's gain for pink noise. The inputs are taken as unrelated, so their powers add. */
function loudnessOf(outputs: Powers[][]): number {
  const loudest = (noise: keyof Powers): number =>
    Math.sqrt(Math.max(...outputs.map((paths) => sum(paths.map((powers) => powers[noise])))));
  return Math.max(loudest('white') / MOST_BOOST, loudest('pink'));
}

/** Measures paths, and a channel only once, however many routes it is on. */
function powerMeter(sampleRate: number): (path: Path) => Steps<Powers> {
  const known = new Map<Float32Array, Powers>();
  return function* (path) {
    const { taps, gain } = yield* asPart(summedSteps(path), 0, 0);
    const { white, pink } = known.get(taps) ?? {
      white: yield* asPart(whitePowerSteps([{ taps, gain: 1 }]), 0, 0.5),
      pink: yield* asPart(pinkPowerSteps(taps, sampleRate), 0.5, 1),
    };
    known.set(taps, { white, pink });
    return { white: gain * gain * white, pink: gain * gain * pink };
  };
}

function* whitePowerSteps(path: Path): Steps<number> {
  const { taps, gain } = yield* asPart(summedSteps(path), 0, 0);
  let energy = 0;
  yield* inSlices(taps.length, (from, to) => {
    energy += energyOf(taps.subarray(from, to));
  });
  return gain * gain * energy;
}

/** A path as one filter. Its largest gain stays apart, so that the taps fit float32. */
function* summedSteps(path: Path): Steps<WeightedTaps> {
  if (path.length === 1) return path[0];
  const total = new Float32Array(Math.max(...path.map(({ taps }) => taps.length)));
  const scale = path.length * Math.max(...path.map(({ gain }) => Math.abs(gain))) || 1;
  for (const { taps, gain } of path) {
    yield* inSlices(taps.length, (from, to) => {
      for (let frame = from; frame < to; frame++) total[frame] += (gain / scale) * taps[frame];
    });
  }
  return { taps: total, gain: scale };
}
