// Nothing that makes an impulse may make it dangerously loud.

import { describe, expect, test } from 'vitest';
import { bilinear, logSpaced, peaking, ROOMS, syntheticRoom } from '../../test/acoustics.js';
import { corpusPath, hasCorpus } from '../../test/corpus.js';
import { failureOf, impulseOf } from '../../test/files/outcomes.js';
import { noise, peak, seededRandom, unitImpulse } from '../../test/signals.js';
import { convolve } from '../core.js';
import {
  ambisonicToStereo,
  analyzeImpulse,
  correctionImpulse,
  encodeWav,
  frequencyResponse,
  loadImpulse,
  minimumPhase,
  normalizeImpulse,
  resampleImpulse,
  shapeImpulse,
} from '../impulse.js';

const RATE = 48000;
const seeds = (count) => Array.from({ length: count }, (_, seed) => seed + 1);
const energyDb = ({ channels }) =>
  10 * Math.log10(channels.reduce((sum, taps) => taps.reduce((all, tap) => all + tap * tap, sum), 0));
const peakDb = ({ channels }) => 20 * Math.log10(Math.max(...channels.map(peak)));
const gains = (impulse, hertz) => [...frequencyResponse(impulse, hertz)[0].magnitudeDb];
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** An impulse with no decay to measure is refused, which is safe too. */
function shapedOrSame(impulse, options) {
  try {
    return shapeImpulse(impulse, options);
  } catch (error) {
    expect(error.message).toMatch(/no decay/);
    return impulse;
  }
}

describe('shaping', () => {
  test.each(seeds(60))('raises no peak by 6 dB, and no energy past the longer decay (seed %i)', (seed) => {
    const random = seededRandom(seed);
    const pick = (...choices) => choices[Math.floor(random() * choices.length)];
    const taps = syntheticRoom(0.05 + random(), 1.5, pick(0, 0, 1e-6, 1e-3), seed);
    taps[0] = pick(0.05, 1);
    if (random() < 0.3) taps.fill(0, 2000, 2000 + 20_000 * random());
    if (random() < 0.3) taps[Math.floor(60_000 * random())] = pick(0.001, 0.3);
    let room = impulseOf([[...taps, ...new Float32Array(pick(0, 50_000))]]);
    for (let turn = 0; turn < 4; turn++) {
      const options = {
        decay: pick(1, 0.1, 0.3, 0.9, 1.1, 2, 2),
        highDecay: pick(1, 1, 0.1, 0.7),
        stretch: pick(1, 1, 0.5, 1.3),
        ...pick(
          {},
          {},
          { trimOnset: true },
          { reverse: true },
          { lengthSeconds: 0.7, fadeOutSeconds: 0.3 },
          { preDelaySeconds: 0.1 },
        ),
      };
      const shaped = shapedOrSame(room, options);
      expect(peakDb(shaped) - peakDb(room), JSON.stringify(options)).toBeLessThan(6);
      expect(energyDb(shaped) - energyDb(room), JSON.stringify(options)).toBeLessThan(
        10 * Math.log10(Math.max(1, options.decay)) + 0.1,
      );
      room = shaped;
    }
  });

  test('lengthens a computed decay, which has no noise, by what is asked', () => {
    const taps = noise(3 * RATE, 1).map((tap, frame) => tap * 10 ** ((-6 * frame) / RATE));
    const shaped = shapeImpulse(impulseOf([taps]), { decay: 1.1 });
    expect(peak(shaped.channels[0])).toBeCloseTo(1, 1);
    expect(analyzeImpulse(shaped).rt60Seconds).toBeCloseTo(0.55, 1.5);
  });

  test.skipIf(!hasCorpus).each(ROOMS)(
    'leaves %s no louder when it is shortened and then lengthened (corpus)',
    async (name) => {
      const room = await loadImpulse(corpusPath(`ir/${name}`));
      const again = shapedOrSame(shapeImpulse(room, { decay: 0.3 }), { decay: 2 });
      expect(energyDb(again)).toBeLessThanOrEqual(energyDb(room));
      expect(peakDb(again)).toBeLessThanOrEqual(peakDb(room) + 0.01);
    },
  );
});

test('a result that float32 cannot hold is refused', async () => {
  const loud = impulseOf(seeds(4).map((seed) => noise(500, seed).map((tap) => Math.sign(tap) * 3.3e38)));
  for (const make of [
    () => shapeImpulse(loud, { stretch: 0.5 }),
    () => resampleImpulse(loud, 22_050),
    () => minimumPhase(loud),
    () => ambisonicToStereo(loud, { convention: 'fuma' }),
    () => normalizeImpulse(impulseOf([[1]]), 'energy', { routes: [{ input: 0, output: 0, channel: 0, gain: 1e-42 }] }),
  ]) {
    expect(await failureOf(make)).toMatch(/^invalid-argument.*too loud for float32/);
  }
});

describe('a correction', () => {
  const fourthOrder = (taps, hertz, top) =>
    [0, 1].reduce((each) => bilinear(each, hertz / RATE, top, [1, Math.SQRT2, 1]), taps);
  const JUDGED = logSpaced(20, 16_000, 400);

  test.each(seeds(18))('never boosts past its limit, from its median where the speaker plays (seed %i)', (seed) => {
    const random = seededRandom(seed);
    const [lowHz, highHz] = [
      [250, 18_000],
      [35, 20_000],
      [25, 100],
    ][seed % 3];
    let taps = fourthOrder(fourthOrder(unitImpulse(0, 24_000), lowHz, [1, 0, 0]), highHz, [0, 0, 1]);
    for (let band = 0; band < 4; band++)
      taps = peaking(taps, (30 * 400 ** random()) / RATE, 1 + 4 * random(), 20 * random() - 12);
    const speaker = impulseOf([taps]);
    const [fromHz, toHz] = [
      [20, 500],
      [20, 16_000],
      [5, 80],
      [2000, 20_000],
    ][seed % 4];
    const maxBoostDb = [0, 6, 6, 12, 3][seed % 5];

    const fine = logSpaced(14, 22_700, 1200);
    const own = gains(speaker, fine);
    const octaveDb = JUDGED.map((centre) => {
      const band = [...fine.keys()].filter((point) => Math.abs(Math.log2(fine[point] / centre)) <= 0.5);
      const total = (weigh) => band.reduce((sum, point) => sum + fine[point] * weigh(point), 0);
      return 10 * Math.log10(total((point) => 10 ** (own[point] / 10)) / total(() => 1));
    });
    const playing = JUDGED.filter((_, point) => octaveDb[point] > Math.max(...octaveDb) - 10);
    const curve = fine.map((frequencyHz, point) => ({ frequencyHz, gainDb: 75 + own[point] }));
    for (const measured of [speaker, curve]) {
      const filter = correctionImpulse([measured], { fromHz, toHz, maxBoostDb, sampleRate: RATE });
      expect(analyzeImpulse(filter).peakGainDb - median(gains(filter, playing))).toBeLessThan(maxBoostDb + 0.3);
    }
  });

  test('of curves is that of the impulses that they describe', async () => {
    const speakers = [200, 3000].map((hertz) => impulseOf([peaking(unitImpulse(0, 8000), hertz / RATE, 2, 8)]));
    const fine = logSpaced(10, 22_000, 600);
    const curves = speakers.map((speaker) =>
      gains(speaker, fine).map((gainDb, point) => ({ frequencyHz: fine[point], gainDb })),
    );
    const filter = correctionImpulse(curves, { sampleRate: 44_100 });
    expect([filter.sampleRate, filter.channels.length]).toEqual([44_100, 1]);
    expect(gains(filter, JUDGED)).toEqual(
      gains(correctionImpulse(speakers), JUDGED).map((gain) => expect.closeTo(gain, 0.7)),
    );
    expect(await failureOf(() => correctionImpulse(curves))).toMatch(/sampleRate/);
    for (const mixed of [
      [curves[0], speakers[0]],
      [speakers[0], curves[0]],
    ])
      expect(await failureOf(() => correctionImpulse(mixed, { sampleRate: RATE }))).toMatch(/one kind/);
  });
});

test.skipIf(!hasCorpus)(
  "'loudness' raises real sounds less than 'energy' does, in the worst room (corpus)",
  async () => {
    const worst = { energy: 0, loudness: 0 };
    for (const name of ['guitar', 'speech', 'snare']) {
      const dry = await loadImpulse(corpusPath(`dry/${name}.wav`));
      const sound = dry.channels[0].subarray(0, 200_000);
      for (const file of ROOMS) {
        const { channels, sampleRate } = await loadImpulse(corpusPath(`ir/${file}`));
        for (const level of Object.keys(worst)) {
          const room = await resampleImpulse(
            normalizeImpulse({ channels: [channels[0]], sampleRate }, level),
            dry.sampleRate,
          );
          const riseDb = energyDb({ channels: [convolve(sound, room.channels[0])] }) - energyDb({ channels: [sound] });
          worst[level] = Math.max(worst[level], riseDb);
        }
      }
    }
    expect(worst.loudness).toBeLessThan(6);
    expect(worst.energy).toBeGreaterThan(worst.loudness + 6);
  },
);

test('the mark of B-format outlasts shaping, levelling, resampling and saving', async () => {
  const marked = {
    ...impulseOf([
      [1, 0],
      [0, 0],
      [1, 0],
      [0, 0],
    ]),
    layout: 'fuma',
  };
  const changed = await resampleImpulse(normalizeImpulse(shapeImpulse(minimumPhase(marked)), 'energy'), 44_100);
  expect((await loadImpulse(encodeWav(changed))).layout).toBe('fuma');
  expect((await loadImpulse(encodeWav(ambisonicToStereo(changed)))).layout).toBeUndefined();
});
