// How loud an impulse is, by each of the measures that a Level names.
import { checkRoutes } from '../common/checks.js';
import { inSlices, mapSteps, type Steps } from '../common/steps.js';
import type { Impulse, Level, Route } from '../common/types.js';
import { pinkPowerSteps } from '../dsp/loudness.js';
import { peakResponseSteps, type WeightedTaps } from '../dsp/peak-response.js';
import { energyOf, sum } from '../dsp/taps.js';

/** All that leads from one input to one output. Routes that share both ends add up tap by tap. */
type Path = WeightedTaps[];

/** A path's gains in power: for white noise, and for pink noise in the middle of the audio band and in all of it. */
interface Powers {
  white: number;
  middle: number;
  wide: number;
}

/**
 * Loudness is the gain in the middle of the band. An impulse with little there, such as a subwoofer's filter, still counts as
 * at least these shares of its other gains: 6 dB and 3 dB below them.
 */
const MIN_SHARE_OF_WHITE = 0.5;
const MIN_SHARE_OF_WIDE = 10 ** (-3 / 20);

/** `'auto'` leaves a loudness of up to this alone. The margin is for the rounding in a gain of exactly 2. */
const EXACT_DB = 6.03;

/** From this loudness on, `'auto'` is `'loudness'`. Both figures are doubled for an impulse that states its gain. */
const LOUD_DB = 12;

const decibels = (gain: number): number => 20 * Math.log10(gain);

/** The linear gain that `level` is to take out of an impulse. It is 1 where there is nothing to do. */
export function* excessSteps(impulse: Impulse, level: Level, routes?: readonly Route[]): Steps<number> {
  const outputs = pathsByOutput(impulse.channels, routes);
  if (level === 'none' || (level === 'auto' && impulse.levelled)) return 1;
  if (level === 'auto') return impulse.autoExcess ?? (yield* autoSteps(outputs, impulse));
  return (yield* loudestGainSteps(outputs, level, impulse.sampleRate)) || 1;
}

/**
 * The rule of `'auto'`, as the linear gain to take out. `alone` is the loudness of the loudest channel, and `together` that
 * of the loudest output. It has no step: for one channel, +6 dB comes out as +6, +9 as +3, and +12 or more as 0.
 */
export function autoExcess(alone: number, together: number, statesGain = false): number {
  const [exactDb, loudDb] = [EXACT_DB, LOUD_DB].map((db) => (statesGain ? 2 * db : db));
  const share = Math.min(1, (decibels(alone) - exactDb) / (loudDb - exactDb));
  if (!(share > 0)) return 1;
  const belowLoud = Math.max(1, 10 ** (loudDb / 20) / alone);
  return Math.max(1, (together * belowLoud) ** share);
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

/** The linear gain of the loudest output, by one of the measures. */
export function* loudestGainSteps(
  outputs: Path[][],
  measure: Exclude<Level, 'auto' | 'none'>,
  sampleRate: number,
): Steps<number> {
  if (measure === 'loudness') {
    const meter = powerMeter(sampleRate);
    return loudnessOf(yield* mapSteps(outputs, (paths) => mapSteps(paths, meter)));
  }
  const energyGainSteps = function* (paths: Path[]): Steps<number> {
    return Math.sqrt(sum(yield* mapSteps(paths, whitePowerSteps)));
  };
  return Math.max(...(yield* mapSteps(outputs, measure === 'energy' ? energyGainSteps : peakResponseSteps)));
}

/** A route's gain is the caller's choice, so it counts as 1, and is not undone. */
function* autoSteps(outputs: Path[][], { sampleRate, statesGain }: Impulse): Steps<number> {
  const meter = powerMeter(sampleRate);
  const plain = outputs.map((paths) => paths.map((path) => path.map(({ taps }) => ({ taps, gain: 1 }))));
  const alone = loudnessOf(yield* mapSteps(plain.flat(2), (route) => mapSteps([[route]], meter)));
  if (autoExcess(alone, alone, statesGain) === 1) return 1;
  const together = loudnessOf(yield* mapSteps(plain, (paths) => mapSteps(paths, meter)));
  return autoExcess(alone, together, statesGain);
}

/** That of the loudest output. The inputs are taken as unrelated, so their powers add. */
function loudnessOf(outputs: Powers[][]): number {
  const loudest = (noise: keyof Powers): number =>
    Math.sqrt(Math.max(...outputs.map((paths) => sum(paths.map((powers) => powers[noise])))));
  return Math.max(loudest('middle'), MIN_SHARE_OF_WHITE * loudest('white'), MIN_SHARE_OF_WIDE * loudest('wide'));
}

/** Measures paths, and a channel only once, however many routes it is on. */
function powerMeter(sampleRate: number): (path: Path) => Steps<Powers> {
  const known = new Map<Float32Array, Powers>();
  return function* (path) {
    const { taps, gain } = yield* summedSteps(path);
    const powers = known.get(taps) ?? {
      white: yield* whitePowerSteps([{ taps, gain: 1 }]),
      ...(yield* pinkPowerSteps(taps, sampleRate)),
    };
    known.set(taps, powers);
    const power = gain * gain;
    return { white: power * powers.white, middle: power * powers.middle, wide: power * powers.wide };
  };
}

function* whitePowerSteps(path: Path): Steps<number> {
  const { taps, gain } = yield* summedSteps(path);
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
