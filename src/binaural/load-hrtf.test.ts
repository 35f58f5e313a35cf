import { readFileSync } from 'node:fs';
import * as jsfive from 'jsfive';
import { expect, it } from 'vitest';
import { corpusPath, HRTF_SETS, hasCorpus } from '../../test/corpus.js';
import { failureOf, responseOf } from '../../test/files/outcomes.js';
import { sofaFile } from '../../test/files/sofa-files.js';
import { headAt, rings } from '../../test/heads.js';
import { unitImpulse } from '../../test/signals.js';
import { loadHrtf } from './load-hrtf.js';

const HEAD = headAt(rings([0], 90), 64);
/** Its ears are alike, so that no placing of its measurements makes it mirrored. */
const EVEN = {
  ...HEAD,
  measurements: HEAD.measurements.map((each) => ({ ...each, channels: HEAD.measurements[0].channels })),
};
const directionsOf = async (changes) =>
  (await loadHrtf(await sofaFile(EVEN, changes))).measurements.map((each) =>
    [each.azimuthDegrees, each.elevationDegrees].map(Math.round),
  );

it.skipIf(!hasCorpus).each(HRTF_SETS)('reads %s as another reader does', async (name) => {
  const path = corpusPath(`sofa/${name}.sofa`);
  const other = new jsfive.File(new Uint8Array(readFileSync(path)).buffer, name);
  const [taps, delays, places, rates] = ['Data.IR', 'Data.Delay', 'SourcePosition', 'Data.SamplingRate'].map(
    (key) => other.get(key).value,
  );
  const [count, , length] = other.get('Data.IR').shape;
  const { sampleRate, measurements, wasMirrored } = await loadHrtf(path, { normalize: 'none' });
  expect([sampleRate, measurements.length, wasMirrored]).toEqual([rates[0], count, name.startsWith('surrey')]);
  const wrong = measurements.filter(({ azimuthDegrees, elevationDegrees, channels }, index) => {
    const isSame = (read, row) => {
      const wanted = new Float32Array(read.length);
      wanted.set(taps.slice(row * length, (row + 1) * length), delays[row % delays.length]);
      return wanted.every((tap, frame) => tap === read[frame]);
    };
    const azimuth = wasMirrored ? (360 - places[3 * index]) % 360 : places[3 * index];
    const isPlaced = azimuthDegrees === azimuth && elevationDegrees === places[3 * index + 1];
    return !isPlaced || !channels.every((read, ear) => isSame(read, 2 * index + ear));
  });
  expect(wrong.length).toBe(0);
});

it('takes cartesian positions, a head that turns, and directions at several distances', async () => {
  const cartesian = [[4, 3], [2, 0, 0, 0, 2, 0, 0, -2, 0, 0, 0, 2], { Type: 'cartesian' }];
  expect(await directionsOf({ SourcePosition: cartesian })).toEqual([
    [0, 0],
    [90, 0],
    [270, 0],
    [0, 90],
  ]);
  const ahead = [[1, 3], [0, 0, 2], { Type: 'spherical' }];
  const turning = [[4, 3], [0, 0, 1, -30, 0, 1, -60, 0, 1, 0, -20, 1], { Type: 'spherical' }];
  expect(await directionsOf({ SourcePosition: ahead, ListenerView: turning })).toEqual([
    [0, 0],
    [30, 0],
    [60, 0],
    [0, 20],
  ]);
  const distances = [[4, 3], [0, 0, 2, 10, 0, 1, 20, 0, 1.001, 30, 0, 0.5], { Type: 'spherical' }];
  expect(await directionsOf({ SourcePosition: distances })).toEqual([0, 10, 20, 30].map((azimuth) => [azimuth, 0]));
});

it('keeps one measurement of each direction from 61 spheres, the farthest', async () => {
  const places = Array.from({ length: 61 }, (_, step) =>
    [0, 90].map((azimuth) => [azimuth, 0, 0.4 + step / 100]),
  ).flat();
  const measurements = places.map(([, , metres]) => ({ channels: [0, 1].map(() => Float32Array.of(metres)) }));
  const file = await sofaFile(
    { sampleRate: 48000, measurements },
    { SourcePosition: [[122, 3], places.flat(), { Type: 'spherical' }] },
  );
  expect(
    (await loadHrtf(file)).measurements.map(({ azimuthDegrees, channels }) => [azimuthDegrees, channels[0][0]]),
  ).toEqual([
    [0, 1],
    [90, 1],
  ]);
});

it('reads a head that is rolled, and an up that is left at its default beside a spherical view', async () => {
  const [, left] = await directionsOf({
    ListenerView: [
      [1, 3],
      [1, 0, 0],
    ],
    ListenerUp: [
      [1, 3],
      [0, -1, 0],
    ],
  });
  expect(left[1]).toBe(-90);
  const turned = {
    ListenerView: [[1, 3], [-30, 0, 1], { Type: 'spherical' }],
    ListenerUp: [
      [1, 3],
      [0, 0, 1],
    ],
  };
  expect(await directionsOf(turned)).toEqual([30, 120, 210, 300].map((azimuth) => [azimuth, 0]));
});

it('finds directions in the emitters, with the taps in either order', async () => {
  const taps = HEAD.measurements.map(({ channels }) => channels);
  const origin = [[1, 3], [0, 0, 0], { Type: 'cartesian' }];
  const ring = [[4, 3, 1], [0, 90, 180, 270].flatMap((azimuth) => [azimuth, 0, 2]), { Type: 'spherical' }];
  const byEar = [0, 1].map((ear) => taps.map((ears) => [...ears[ear]]));
  const interleaved = byEar.map((all) => all[0].map((_, tap) => all.map((each) => each[tap])));
  for (const changes of [
    {
      SourcePosition: origin,
      EmitterPosition: [
        [1, 3, 4],
        [1, 0, -1, 0, 0, 1, 0, -1, 0, 0, 0, 0],
      ],
    },
    {
      SourcePosition: origin,
      EmitterPosition: ring,
      'Data.IR': [[1, 2, 4, 64], byEar.flat(2)],
      'Data.Delay': [[1, 2, 4], new Array(8).fill(0)],
    },
    { SourcePosition: origin, EmitterPosition: ring, 'Data.IR': [[1, 2, 64, 4], interleaved.flat(2)] },
    { 'Data.IR': [[4, 2, 64, 1], taps.flat().flatMap((each) => [...each])], 'Data.Delay': [[1], [0]] },
  ]) {
    const { measurements } = await loadHrtf(await sofaFile(HEAD, changes));
    expect(measurements.map((each) => ({ ...each, azimuthDegrees: Math.round(each.azimuthDegrees) }))).toEqual(
      HEAD.measurements,
    );
  }
});

it('names a compression that it cannot read', async () => {
  // The oldest form of HDF5 has no checksums, so gzip's number and name can be made those of lzf.
  const gzipped = Buffer.from(await sofaFile(HEAD, {}, undefined, true)).toString('latin1');
  const lzf = Buffer.from(gzipped.replace(/..(.{6})deflate/gs, '\x00\x7d$1lzf\0\0\0\0'), 'latin1');
  expect(await failureOf(() => loadHrtf(lzf))).toMatch(/^unsupported-format.*"lzf"/);
});

it('puts a fraction of a frame of delay between the ears, and keeps their level', async () => {
  const clicks = {
    sampleRate: 48000,
    measurements: [{ ...HEAD.measurements[0], channels: [unitImpulse(0, 8), unitImpulse(0, 8)] }],
  };
  const { measurements } = await loadHrtf(
    await sofaFile(clicks, {
      'Data.Delay': [
        [1, 2],
        [0, 0.75],
      ],
    }),
  );
  const [left, right] = measurements[0].channels.map((taps) => responseOf(taps, 1 / 3));
  expect(right.db).toBeCloseTo(0, 2);
  expect(Math.cos(left.radians - right.radians - (2 * Math.PI * 0.75) / 3)).toBeCloseTo(1, 5);
});

it.each([
  [{ 'Data.IR': undefined, 'Data.Real': [[1], [1]] }, /^unsupported-format.*spectra/],
  [
    {
      'Data.IR': [
        [4, 1, 1],
        [1, 1, 1, 1],
      ],
    },
    /^unsupported-format.*1 receivers/,
  ],
  [
    {
      'Data.IR': [
        [4, 2, 1],
        [1, 1, 1, 1, 1, 1, 1, Number.NaN],
      ],
    },
    /^damaged-file.*not numbers/,
  ],
  [{ 'Data.IR': [[70000, 2, 1], new Float64Array(140000)] }, /^too-large.*65536/],
  [
    {
      'Data.Delay': [
        [1, 2],
        [0, 1e12],
      ],
    },
    /^too-large/,
  ],
  [{ 'Data.SamplingRate': [[1], [0]] }, /^damaged-file.*rate of 0/],
  [{ SourcePosition: [[4, 3], new Float64Array(12)] }, /^damaged-file.*spherical or cartesian/],
  [{ SourcePosition: [[2, 3], new Float64Array(6), { Type: 'spherical' }] }, /^damaged-file.*2 by 3/],
])('refuses bad file %#', async (changes, message) => {
  expect(await failureOf(async () => loadHrtf(await sofaFile(HEAD, changes)))).toMatch(message);
});

it('refuses headphones, a file cut short and a web page, and reads a good file afterwards', async () => {
  expect(await failureOf(async () => loadHrtf(await sofaFile(HEAD, {}, 'SimpleHeadphoneIR')))).toMatch(/headphones/);
  const good = await sofaFile(HEAD);
  expect(await failureOf(() => loadHrtf(good.subarray(0, 3000)))).toMatch(/^damaged-file/);
  expect(await failureOf(() => loadHrtf(Buffer.from('<html>')))).toMatch(/not a SOFA file/);
  expect(await loadHrtf(good)).toEqual({ ...HEAD, wasMirrored: false });
});
