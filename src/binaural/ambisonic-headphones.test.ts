import { describe, expect, test } from 'vitest';
import { logSpaced } from '../../test/acoustics.js';
import { earsOf, encoded } from '../../test/ambisonics.js';
import { corpusPath, HRTF_SETS, hasCorpus } from '../../test/corpus.js';
import { failureOf, responseOf } from '../../test/files/outcomes.js';
import { headAt, positionOf, rings, USUAL_DIRECTIONS } from '../../test/heads.js';
import { errorDb, seededRandom } from '../../test/signals.js';
import { ambisonicHeadphones, loadHrtf } from '../binaural.js';
import { runNow } from '../common/steps.js';
import { powerAt, spectrumSteps } from '../dsp/fft.js';

const HEAD = headAt(USUAL_DIRECTIONS);
const energy = (taps) => taps.reduce((sum, tap) => sum + tap * tap, 0);

function thirdOctaves(taps, sampleRate) {
  const bins = runNow(spectrumSteps(taps, 4096));
  return logSpaced(250, 10_080, 17).map((hertz) => {
    const [from, to] = [-1, 1].map((side) => Math.round((4096 * hertz * 2 ** (side / 6)) / sampleRate));
    let power = 0;
    for (let bin = from; bin < to; bin++) power += powerAt(bins, bin);
    return 10 * Math.log10(power);
  });
}

/** The RMS error of the third-octave levels, and of the time between the ears at 300 Hz in microseconds, over a set's directions. */
async function errorsOf(hrtf, order) {
  const { impulse } = await ambisonicHeadphones(hrtf, { order });
  const { sampleRate, measurements } = hrtf;
  const between = (ears) => {
    const [left, right] = ears.map((taps) => responseOf(taps, 300 / sampleRate).radians);
    return Math.atan2(Math.sin(left - right), Math.cos(left - right)) / (2 * Math.PI * 300e-6);
  };
  const [levels, times] = [[], []];
  for (const { azimuthDegrees, elevationDegrees, channels } of measurements) {
    const ears = earsOf(impulse.channels, encoded(azimuthDegrees, elevationDegrees, order));
    for (const ear of [0, 1]) {
      const wanted = thirdOctaves(channels[ear], sampleRate);
      levels.push(...thirdOctaves(ears[ear], sampleRate).map((level, band) => level - wanted[band]));
    }
    times.push(between(ears) - between(channels));
  }
  const [levelDb, microseconds] = [levels, times].map((errors) => Math.sqrt(energy(errors) / errors.length));
  const loudest = (all) => Math.max(...all.flat().map(energy));
  const everywhere = rings([-90, -60, -30, 0, 30, 60, 90], 30).map((direction) =>
    earsOf(impulse.channels, encoded(...direction, order)),
  );
  return {
    levelDb,
    microseconds,
    riseDb: 10 * Math.log10(loudest(everywhere) / loudest(measurements.map(({ channels }) => channels))),
  };
}

describe.each([
  [1, 4.5],
  [2, 4.5],
  [3, 3],
])('at order %i, levels are within %d dB, and no direction is loud', (order, limitDb) => {
  const expectFits = async (hrtf) => {
    const { levelDb, microseconds, riseDb } = await errorsOf(hrtf, order);
    expect(levelDb).toBeLessThan(limitDb);
    expect(riseDb).toBeLessThan(3);
    if (order === 3) expect(microseconds).toBeLessThan(50);
  };

  test('for a made-up head, and for one ring of it', async () => {
    for (const hrtf of [HEAD, headAt(rings([0], 5))]) await expectFits(hrtf);
  });

  test.skipIf(!hasCorpus).each(HRTF_SETS)('for %s (corpus)', async (name) =>
    expectFits(await loadHrtf(corpusPath(`sofa/${name}.sofa`))),
  );
});

test.each([1, 2, 3])('at order %i, turning the head is turning the field the other way', async (order) => {
  const decoder = await ambisonicHeadphones(HEAD, { order, sampleRate: 44_100 });
  const random = seededRandom(order);
  const dot = (a, b) => a.x * b.x + a.y * b.y + a.z * b.z;
  for (let turn = 0; turn < 10; turn++) {
    const [yaw, pitch, roll, azimuth, elevation] = [360, 180, 6, 360, 180].map((range) => range * (random() - 0.5));
    const [forward, level, above] = [positionOf(yaw, pitch), positionOf(yaw + 90), positionOf(yaw, pitch + 90)];
    const mixed = (a, b) => ({
      x: a * level.x + b * above.x,
      y: a * level.y + b * above.y,
      z: a * level.z + b * above.z,
    });
    const [left, up] = [mixed(Math.cos(roll), Math.sin(roll)), mixed(-Math.sin(roll), Math.cos(roll))];
    const [x, y, z] = [forward, left, up].map((axis) => dot(axis, positionOf(azimuth, elevation)));
    const seen = [Math.atan2(y, x), Math.asin(z)].map((radians) => (180 * radians) / Math.PI);
    const turned = decoder.turned({ forward, up });
    expect({ ...turned, channels: 0 }).toEqual({ ...decoder.impulse, channels: 0, sampleRate: 44_100 });
    const [ours, wanted] = [
      earsOf(turned.channels, encoded(azimuth, elevation, order)),
      earsOf(decoder.impulse.channels, encoded(...seen, order)),
    ];
    for (const ear of [0, 1]) expect(errorDb(ours[ear], wanted[ear])).toBeLessThan(-120);
  }
});

test('FuMa sounds as AmbiX does, with the head turned too', async () => {
  const [ambix, fuma] = await Promise.all(
    ['ambix', 'fuma'].map((convention) => ambisonicHeadphones(HEAD, { convention })),
  );
  const [w, y, z, x] = encoded(70, 20, 1);
  const head = { forward: positionOf(30, 10) };
  expect(
    errorDb(
      earsOf(fuma.turned(head).channels, [w / Math.SQRT2, x, y, z])[0],
      earsOf(ambix.turned(head).channels, [w, y, z, x])[0],
    ),
  ).toBeLessThan(-120);
});

test('bad arguments are refused by name, and a job can be stopped', async () => {
  const { turned } = await ambisonicHeadphones(headAt([[0, 0]], 4));
  for (const [call, message] of [
    [() => ambisonicHeadphones(HEAD, { order: 4 }), /order is 4/],
    [() => ambisonicHeadphones(HEAD, { order: 2, convention: 'fuma' }), /FuMa/],
    [() => ambisonicHeadphones(headAt([[0, 0]], 2049)), /^too-large/],
    [() => turned({ forward: { x: 0, y: 3, z: 0 } }), /parallel/],
    [() => turned({ up: { x: Number.NaN, y: 1, z: 0 } }), /up is not/],
  ]) {
    expect(await failureOf(call)).toMatch(message);
  }
  await expect(ambisonicHeadphones(HEAD, { signal: AbortSignal.abort() })).rejects.toMatchObject({
    name: 'AbortError',
  });
});
