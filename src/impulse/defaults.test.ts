// What a caller gets who gives no option, or a wrong one.

import { describe, expect, it, vi } from 'vitest';
import { syntheticRoom } from '../../test/acoustics.js';
import { earsOf, encoded } from '../../test/ambisonics.js';
import { corpusPath, HRTF_SETS, hasCorpus } from '../../test/corpus.js';
import { failureOf, impulseOf } from '../../test/files/outcomes.js';
import { sofaFile } from '../../test/files/sofa-files.js';
import { headAt, USUAL_DIRECTIONS } from '../../test/heads.js';
import { errorDb, noise, peak } from '../../test/signals.js';
import * as binaural from '../binaural.js';
import { install } from '../compat.js';
import * as core from '../core.js';
import * as impulse from '../impulse.js';
import * as measure from '../measure.js';

const { normalizeImpulse, frequencyResponse } = impulse;
const { loadHrtf, hrtfImpulse, virtualSpeakers, ambisonicHeadphones } = binaural;
const auto = (given, routes) => normalizeImpulse(given, 'auto', { routes }).channels;
const HEAD = headAt(USUAL_DIRECTIONS);
const LEFT = { azimuthDegrees: 90, elevationDegrees: 0 };

describe("'auto'", () => {
  it.each([8000, 44_100, 192_000])('leaves a gain of up to 2 exact at %i Hz, and levels a loud one', (rate) => {
    for (const taps of [[2], [0, 0, -2], [1e-6, 0.5]])
      expect(auto(impulseOf([taps], rate))).toEqual(impulseOf([taps]).channels);
    expect(auto(impulseOf([[4]], rate))[0][0]).toBeCloseTo(1, 5);
  });

  it("levels as 'loudness' does once any routed channel is loud, whatever the routes' gains", () => {
    const room = impulseOf([noise(30_000, 1), noise(30_000, 2, 1e-3), [1], [1]]);
    const routes = [0, 1, 2, 3].map((channel) => ({ input: channel >> 1, output: channel & 1, channel }));
    const { channels } = normalizeImpulse(room, 'loudness', { routes });
    expect(auto(room, routes)).toEqual(channels);
    expect(
      auto(
        room,
        routes.map((route) => ({ ...route, gain: 1e-3 })),
      ),
    ).toEqual(channels);
    expect(auto(room, routes.slice(1))).toEqual(room.channels);
  });

  it('never turns up loud channels that cancel', () => {
    const pair = impulseOf([[4], [-3.99]]);
    expect(
      auto(
        pair,
        [0, 1].map((channel) => ({ input: 0, output: 0, channel })),
      ),
    ).toEqual(pair.channels);
  });

  it('leaves a marked impulse alone. Resampling keeps the mark, and other functions drop it', async () => {
    const marked = { ...impulseOf([syntheticRoom(0.2, 0.3).map((tap) => 9 * tap)]), levelled: true };
    expect(auto(marked)).toEqual(marked.channels);
    expect(
      [
        normalizeImpulse(impulseOf([[1]]), 'energy'),
        await impulse.resampleImpulse(marked, 44_100),
        await impulse.resampleImpulse(marked, 48_000),
      ].map(({ levelled }) => levelled),
    ).toEqual([true, true, true]);
    for (const made of [
      normalizeImpulse(marked, 'none'),
      impulse.shapeImpulse(marked),
      impulse.minimumPhase(marked),
      impulse.blendImpulses(marked, marked),
      impulse.joinImpulses([marked]),
      impulse.correctionImpulse([marked]),
    ])
      expect(made.levelled).toBeUndefined();
  });
});

describe('an HRTF set', () => {
  const scaled = (gain, side = 1) => ({
    ...HEAD,
    measurements: HEAD.measurements.map((each) => ({
      ...each,
      azimuthDegrees: side * each.azimuthDegrees,
      channels: each.channels.map((taps) => taps.map((tap) => gain * tap)),
    })),
  });
  const marksOf = async (hrtf) => {
    const decoder = await ambisonicHeadphones(hrtf);
    return [hrtfImpulse(hrtf, LEFT), virtualSpeakers(hrtf).impulse, decoder.impulse, decoder.turned({})].map(
      ({ levelled }) => levelled === true,
    );
  };

  const gainOf = (after, before) =>
    peak(after.measurements.at(-1).channels[0]) / peak(before.measurements.at(-1).channels[0]);

  it.each([0, 0.01, 100])('is not judged by one front measurement that is %d times its size', async (factor) => {
    const sound = scaled(100);
    const measurements = sound.measurements.map((each) => ({
      ...each,
      channels: each.channels.map((taps) =>
        taps.map((tap) => tap * (each.azimuthDegrees || each.elevationDegrees ? 1 : factor)),
      ),
    }));
    for (const normalize of ['auto', 'loudness']) {
      const [good, bad] = await Promise.all(
        [sound, { ...sound, measurements }].map(async (set) =>
          gainOf(await loadHrtf(await sofaFile(set), { normalize }), set),
        ),
      );
      expect(Math.abs(20 * Math.log10(bad / good))).toBeLessThan(1);
    }
  });

  it.each([2.5, 3.5, 100])(
    'at %d times its level gives a node the same sound, levelled on loading or not',
    async (factor) => {
      const file = await sofaFile(scaled(factor));
      const [exact, levelled] = [await loadHrtf(file, { normalize: 'none' }), await loadHrtf(file)];
      const [[late], [early]] = [exact, levelled].map((hrtf) => auto(hrtfImpulse(hrtf, LEFT)));
      expect(errorDb(late, early)).toBeLessThan(-100);
    },
  );

  it('that is loud gets one gain, and what is made of it is then left alone', async () => {
    const file = await sofaFile(scaled(100));
    const [exact, levelled] = [await loadHrtf(file, { normalize: 'none' }), await loadHrtf(file)];
    const gain = gainOf(levelled, exact);
    const ahead = hrtfImpulse(levelled, { azimuthDegrees: 0, elevationDegrees: 0 });
    expect(peak(normalizeImpulse(ahead, 'loudness').channels[0]) / peak(ahead.channels[0])).toBeCloseTo(1, 0.5);
    for (const [index, { channels }] of exact.measurements.entries())
      expect(
        errorDb(
          levelled.measurements[index].channels[1],
          channels[1].map((tap) => gain * tap),
        ),
      ).toBeLessThan(-120);
    expect([await marksOf(exact), await marksOf(levelled)]).toEqual([Array(4).fill(false), Array(4).fill(true)]);
  });

  it('that counts its azimuths clockwise is turned round', async () => {
    const hrtf = await loadHrtf(await sofaFile(scaled(1, -1)));
    expect([hrtf.wasMirrored, hrtfImpulse(hrtf, LEFT).channels]).toEqual([true, hrtfImpulse(HEAD, LEFT).channels]);
  });

  it.skipIf(!hasCorpus).each(HRTF_SETS)(
    'such as %s has its left on the left, and a safe level (corpus)',
    async (name) => {
      const hrtf = await loadHrtf(corpusPath(`sofa/${name}.sofa`));
      const decoder = await ambisonicHeadphones(hrtf);
      for (const ears of [
        hrtfImpulse(hrtf, LEFT).channels,
        virtualSpeakers(hrtf).impulse.channels,
        earsOf(decoder.impulse.channels, encoded(90, 0, 1)),
      ])
        expect(Math.hypot(...ears[0])).toBeGreaterThan(1.3 * Math.hypot(...ears[1]));
      expect(await marksOf(hrtf)).toEqual(Array(4).fill(true));
    },
  );
});

it('every function refuses an unknown option and anything but an object, and passes over undefined', async () => {
  const [one, four] = [impulseOf([[1]]), impulseOf([[1], [1], [1], [1]])];
  const { channels } = one;
  const sweep = measure.makeSweep({ sampleRate: 8000, seconds: 0.5 });
  const [file, curve, decoder] = [
    await sofaFile(HEAD),
    [{ frequencyHz: 100, gainDb: 0 }],
    await ambisonicHeadphones(HEAD),
  ];
  for (const [call, needed] of [
    [(options) => new core.Convolver(options), { channels }],
    [(options) => new core.Convolver({ channels }).setImpulse(channels, options)],
    [(options) => core.transformImpulse(channels, options)],
    ...[core.convolve, core.overlapAdd, core.overlapSave].map((method) => [(options) => method([1], [1], options)]),
    ...[core.planConvolution, core.optimalFftSize].map((method) => [(options) => method(8, options)]),
    [core.operationCount, { method: 'direct', taps: 8 }],
    ...[impulse.analyzeImpulse, impulse.shapeImpulse, impulse.encodeWav, impulse.ambisonicToStereo].map((method) => [
      (options) => method(four, options),
    ]),
    [(options) => impulse.loadImpulse(impulse.encodeWav(one), options)],
    [(options) => impulse.loadCurve(Buffer.from('20 0\n200 1'), options)],
    [(options) => impulse.resampleImpulse(one, 44_100, options)],
    [(options) => normalizeImpulse(one, 'energy', options)],
    [(options) => impulse.blendImpulses(one, one, options)],
    [(options) => impulse.correctionImpulse([one], options)],
    [(options) => impulse.impulseFromCurve(curve, options), { sampleRate: 8000 }],
    [impulse.hesuviRoutes],
    [measure.makeSweep, { sampleRate: 8000 }],
    [(options) => measure.deconvolveSweep(sweep, sweep, options)],
    [(options) => loadHrtf(file, options)],
    ...[virtualSpeakers, ambisonicHeadphones].map((method) => [(options) => method(HEAD, options)]),
    [decoder.turned],
    [install],
  ]) {
    expect(await failureOf(() => call({ ...needed, normalise: 1 })), `${call}`).toMatch(
      /^invalid-argument.*"normalise".*known are \w/,
    );
    for (const other of ['full', 1, null, [], true, new AbortController().signal])
      expect(await failureOf(() => call(other)), `${call}`).toMatch(/^invalid-argument: The options are/);
    await call({ ...needed, normalise: undefined });
  }
  expect(await failureOf(() => auto(one, [{ input: 0, output: 0, channel: 0, gainDb: -6 }]))).toMatch(
    /routes\[0\].*"gainDb"/,
  );
});

it('a linear-phase filter gives its delay as its lead-in, at any rate', async () => {
  const curve = [100, 200].map((frequencyHz, point) => ({ frequencyHz, gainDb: 6 - 6 * point }));
  const filter = impulse.impulseFromCurve(curve, { sampleRate: 48_000, phase: 'linear', taps: 8191 });
  for (const { channels, leadInFrames, sampleRate } of [filter, await impulse.resampleImpulse(filter, 44_100)]) {
    expect(channels[0].indexOf(peak(channels[0]))).toBe(leadInFrames);
    expect(leadInFrames).toBeGreaterThanOrEqual((4095 * sampleRate) / 48_000);
  }
});

it('a correction gives all channels one gain well outside its range', async () => {
  const speaker = (line) => impulse.loadImpulse(Buffer.from(line), { assumeSampleRate: 48_000 });
  const left = await speaker('Filter: ON PK Fc 500 Hz Gain 6 dB Q 8\nFilter: ON PK Fc 100 Hz Gain -5 dB Q 8');
  const filter = impulse.correctionImpulse([impulse.joinImpulses([left, impulseOf([[1]])])], {
    fromHz: 100,
    toHz: 500,
  });
  const [a, b] = frequencyResponse(filter, [490, 30, 60, 800, 5000]).map(({ magnitudeDb }) => magnitudeDb);
  const [inside, ...outside] = a.map((gain, point) => gain - b[point]);
  expect(inside).toBeLessThan(-4);
  expect(peak(outside)).toBeLessThan(0.2);
});

it.each([{ toHz: 500 }, { fromHz: 2000 }, { fromHz: 200, toHz: 2000 }, {}])(
  'two flat speakers 3 dB apart keep their tone, corrected over %o',
  (range) => {
    const filter = impulse.correctionImpulse([impulseOf([[1], [Math.SQRT2]])], range);
    for (const { magnitudeDb } of frequencyResponse(filter, [30, 100, 400, 1000, 4000, 14_000]))
      expect(Math.max(...magnitudeDb) - Math.min(...magnitudeDb)).toBeLessThan(0.2);
  },
);

it('a body with no status, as an app’s own scheme gives, is read, and an opaque answer is not', async () => {
  const answer = (body) => Object.defineProperties(new Response(body), { ok: { value: false }, status: { value: 0 } });
  const fetching = vi.spyOn(globalThis, 'fetch');
  fetching.mockResolvedValueOnce(answer(impulse.encodeWav(impulseOf([[0.5]])))).mockResolvedValueOnce(answer(null));
  expect((await impulse.loadImpulse('capacitor://localhost/a.wav')).channels).toEqual([Float32Array.of(0.5)]);
  expect(await failureOf(() => impulse.loadImpulse('capacitor://localhost/a.wav'))).toMatch(/^fetch-failed/);
  fetching.mockRestore();
});
