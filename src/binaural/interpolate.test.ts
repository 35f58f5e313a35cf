import { describe, expect, it } from 'vitest';
import { corpusPath, HRTF_SETS, hasCorpus } from '../../test/corpus.js';
import { responseOf } from '../../test/files/outcomes.js';
import { headAt, headResponses, rings, USUAL_DIRECTIONS } from '../../test/heads.js';
import { errorDb, seededRandom } from '../../test/signals.js';
import { hrtfImpulse } from './interpolate.js';
import { loadHrtf } from './load-hrtf.js';
import { virtualSpeakers } from './virtual-speakers.js';

const random = seededRandom(5);
const at = (hrtf, azimuthDegrees, elevationDegrees) => hrtfImpulse(hrtf, { azimuthDegrees, elevationDegrees }).channels;
const both = (channels) => Float32Array.from(channels.flatMap((taps) => [...taps]));

describe.each([
  ['rings with a hole', USUAL_DIRECTIONS],
  ['one ring', rings([0])],
  ['one raised ring', rings([30])],
  ['half a ring', rings([0], 10, 180)],
  ['four directions', rings([0], 90)],
  ['scattered directions', Array.from({ length: 50 }, () => [360 * random(), 180 * random() - 90])],
  ['one direction', [[20, 10]]],
])('%s', (_, directions) => {
  const hrtf = headAt(directions, 128);

  it('gives each measurement as it is, and nearly that beside it', () => {
    for (const { azimuthDegrees, elevationDegrees, channels } of hrtf.measurements) {
      expect(errorDb(both(at(hrtf, azimuthDegrees - 720, elevationDegrees)), both(channels))).toBeLessThan(-130);
      expect(errorDb(both(at(hrtf, azimuthDegrees + 1e-3, elevationDegrees + 1e-3)), both(channels))).toBeLessThan(-45);
    }
  });

  it('has no jump on a path from pole to pole and over the top', () => {
    let last = both(at(hrtf, -400, -100));
    for (let elevation = -99.9; elevation < 100; elevation += 0.1) {
      const next = both(at(hrtf, 4 * elevation, elevation));
      expect(errorDb(next, last), `at ${elevation}`).toBeLessThan(-8);
      last = next;
    }
  });
});

it('finds the time between the ears that was not measured', () => {
  const hrtf = headAt(USUAL_DIRECTIONS);
  expect(errorDb(both(at(hrtf, 22, 7)), both(headResponses(22, 7)))).toBeLessThan(-17);
});

it('follows a set that its owner changes', () => {
  const hrtf = headAt(rings([0], 90));
  at(hrtf, 0, 0);
  hrtf.measurements.reverse();
  expect(at(hrtf, 0, 0)).toEqual(headResponses(0, 0));
});

it('puts each speaker of 7.1 at its angle', () => {
  const { impulse, routes } = virtualSpeakers(headAt(USUAL_DIRECTIONS), { inputs: 8 });
  for (const { input, output, channel } of routes) {
    const wanted = headResponses([30, -30, 0, 0, 150, -150, 90, -90][input], 0)[output];
    expect(errorDb(impulse.channels[channel], wanted)).toBeLessThan(-120);
  }
  expect(routes).toHaveLength(16);
});

it.skipIf(!hasCorpus).each(HRTF_SETS)('gives back every measurement of %s', async (name) => {
  const hrtf = await loadHrtf(corpusPath(`sofa/${name}.sofa`));
  const isOwn = (each) => errorDb(hrtfImpulse(hrtf, each).channels[1], each.channels[1]) < -140;
  expect(hrtf.measurements.filter((each) => !isOwn(each)).length).toBe(0);
});

it.skipIf(!hasCorpus).each(HRTF_SETS)('beats the nearest neighbour by a quarter on %s', async (name) => {
  const { sampleRate, measurements } = await loadHrtf(corpusPath(`sofa/${name}.sofa`));
  const ring = measurements.filter((each) => Math.abs(each.elevationDegrees) < 0.01);
  ring.sort((a, b) => ((a.azimuthDegrees + 180) % 360) - ((b.azimuthDegrees + 180) % 360));
  const kept = { sampleRate, measurements: ring.filter((_, index) => index % 2 === 0) };
  const levels = (channels) =>
    channels.flatMap((taps) => Array.from({ length: 80 }, (_, n) => responseOf(taps, (200 * (n + 1)) / sampleRate).db));
  const squared = (a, b) => levels(a).reduce((sum, db, index) => sum + (db - b[index]) ** 2, 0);
  let [ours, nearest] = [0, 0];
  for (let index = 1; index < ring.length - 1; index += 2) {
    const truth = levels(ring[index].channels);
    ours += squared(hrtfImpulse(kept, ring[index]).channels, truth);
    nearest += (squared(ring[index - 1].channels, truth) + squared(ring[index + 1].channels, truth)) / 2;
  }
  expect(Math.sqrt(ours / nearest)).toBeLessThan(0.75);
});
