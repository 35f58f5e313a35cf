import { checkTapsFinite } from '../common/checks.js';
import { ceilPowerOfTwo } from '../common/powers-of-two.js';
import { runNow } from '../common/steps.js';
import type { Direction, Hrtf, Impulse, Taps } from '../common/types.js';
import { unitVector } from '../common/vectors.js';
import { arrivalFrame } from '../dsp/delay.js';
import { magnitude, powerAt, signalSteps, spectrumSteps } from '../dsp/fft.js';
import { type Mesh, Neighbours } from '../dsp/mesh.js';
import { padded } from '../dsp/taps.js';
import { triangulateSteps } from '../dsp/triangulate.js';
import { checkDirection, checkHrtf } from './checks.js';
import { markOf } from './level.js';

/** Where the neighbours cancel, their sum has no phase to give. Below this share of their power, the result fades. */
const CANCELLED = 0.003;

/** Cutting the result to the set's length changes its magnitudes, so they are set again, this many times in all. */
const ROUNDS = 3;

/** A set is plain data, which its owner may change, so its mesh is kept with the angles that it was made for. */
const meshes = new WeakMap<Hrtf['measurements'], { angles: Float64Array; mesh: Mesh }>();

/**
 * The two ears' responses for a direction. A measured direction gives that measurement. Between them, the magnitudes and
 * the times of arrival are interpolated apart, so that neighbours do not comb-filter.
 *
 * @example
 * const impulse = hrtfImpulse(hrtf, { azimuthDegrees: 30, elevationDegrees: 0 });
 */
export function hrtfImpulse(hrtf: Hrtf, direction: Direction): Impulse<Taps> {
  const frames = checkHrtf(hrtf);
  checkDirection(direction);
  return { channels: earsAt(hrtf, frames, direction), sampleRate: hrtf.sampleRate, ...markOf(hrtf) };
}

/** The same for a set that has been checked, and whose longest response has `frames` frames. */
export function earsAt({ sampleRate, measurements }: Hrtf, frames: number, direction: Direction): Taps[] {
  const neighbours = new Neighbours();
  neighbours.direction.set(unitVector(direction));
  neighbours.find(meshOf(measurements), 0);
  const near = [...neighbours.measurements.subarray(0, neighbours.count)].map((index) => measurements[index].channels);
  runNow(checkTapsFinite(near.flat()));
  return [0, 1].map((ear) => {
    const responses = near.map((ears) => ears[ear]);
    return near.length === 1
      ? padded(responses[0], frames)
      : between(responses, neighbours.weights, frames, sampleRate);
  });
}

function meshOf(measurements: Hrtf['measurements']): Mesh {
  const angles = new Float64Array(2 * measurements.length);
  for (let index = 0; index < measurements.length; index++) {
    angles[2 * index] = measurements[index].azimuthDegrees;
    angles[2 * index + 1] = measurements[index].elevationDegrees;
  }
  const kept = meshes.get(measurements);
  if (kept?.angles.length === angles.length && kept.angles.every((angle, at) => angle === angles[at])) return kept.mesh;
  const mesh = runNow(triangulateSteps(measurements));
  meshes.set(measurements, { angles, mesh });
  return mesh;
}

/** The mean of the magnitudes, with the phase of the responses' sum once they all arrive at the mean time. */
function between(responses: Float32Array[], weights: Float64Array, frames: number, sampleRate: number): Taps {
  const size = Math.max(64, 2 * ceilPowerOfTwo(frames));
  const arrivals = responses.map((taps) => arrivalFrame(taps, sampleRate));
  const arrival = arrivals.reduce((sum, frame, index) => sum + weights[index] * frame, 0);
  const sum = new Float64Array(size + 2);
  const levels = new Float64Array(size / 2 + 1);
  for (const [index, taps] of responses.entries()) {
    const bins = runNow(spectrumSteps(taps, size));
    const turn = (2 * Math.PI * (arrivals[index] - arrival)) / size;
    for (let bin = 0; bin < levels.length; bin++) {
      const [re, im] = [weights[index] * bins[2 * bin], weights[index] * bins[2 * bin + 1]];
      const [cos, sin] = [Math.cos(turn * bin), Math.sin(turn * bin)];
      sum[2 * bin] += re * cos - im * sin;
      sum[2 * bin + 1] += re * sin + im * cos;
      levels[bin] += magnitude(re, im);
    }
  }
  let taps = withLevels(sum, levels).subarray(0, frames);
  for (let round = 1; round < ROUNDS; round++)
    taps = withLevels(runNow(spectrumSteps(taps, size)), levels).subarray(0, frames);
  return Float32Array.from(taps);
}

/** The signal that has the phases of `bins` and the magnitudes `levels`. */
function withLevels(bins: Float64Array, levels: Float64Array): Float64Array {
  bins[bins.length - 1] = 0;
  for (let bin = 0; bin < levels.length; bin++) {
    const level = levels[bin];
    const power = powerAt(bins, bin);
    const scale = level > 0 ? level / Math.sqrt(power + CANCELLED * (level ** 2 - power)) : 0;
    bins[2 * bin] *= scale;
    bins[2 * bin + 1] *= scale;
  }
  return runNow(signalSteps(bins));
}
