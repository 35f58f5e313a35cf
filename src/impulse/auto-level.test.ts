// The default level has no step, sees the bass, and believes a gain that was typed.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bilinear, syntheticRoom } from '../../test/acoustics.js';
import { corpusPath, hasCorpus } from '../../test/corpus.js';
import { impulseOf } from '../../test/files/outcomes.js';
import { peak, unitImpulse } from '../../test/signals.js';
import {
  blendImpulses,
  frequencyResponse,
  joinImpulses,
  loadImpulse,
  minimumPhase,
  normalizeImpulse,
  resampleImpulse,
  shapeImpulse,
} from '../impulse.js';

const TRUE_STEREO = [0, 1, 2, 3].map((channel) => ({ input: channel >> 1, output: channel & 1, channel }));
const decibels = (gain) => 20 * Math.log10(gain);
const gainDb = (given, level = 'auto', routes = given.channels.length === 4 ? TRUE_STEREO : undefined) =>
  decibels(peak(normalizeImpulse(given, level, { routes }).channels[0]) / peak(given.channels[0]));
const loudnessDb = (given) => -gainDb(given, 'loudness');
const heardDb = (given) => loudnessDb(given) + gainDb(given);
const scaled = (given, db) => ({
  ...given,
  channels: given.channels.map((taps) => taps.map((tap) => tap * 10 ** (db / 20))),
});
const equaliser = (text) => loadImpulse(Buffer.from(text), { assumeSampleRate: 48_000 });
const responseDb = (given, hertz) => frequencyResponse(normalizeImpulse(given, 'auto'), [hertz])[0].magnitudeDb[0];

it.each([
  [6, 6],
  [7, 5],
  [9, 3],
  [11.5, 0.5],
  [12, 0],
  [40, 0],
])('a loudness of +%d dB comes out as +%d', (given, expected) => {
  expect(heardDb(scaled(impulseOf([[1]]), given))).toBeCloseTo(expected, 0.8);
});

it('true stereo follows its loudest channel and its loudest output', () => {
  const four = scaled(impulseOf([[1], [1], [1], [1]]), 9);
  expect(gainDb(four)).toBeCloseTo(-0.5 * (12.01 + 3), 0.8);
  expect(gainDb(scaled(four, -3))).toBe(0);
});

describe('a small step moves the level by a small step', () => {
  const options = { seed: 34, numRuns: 25 };
  const rooms = fc.tuple(fc.constantFrom(1, 2, 4), fc.nat(99), fc.double({ min: 4, max: 14, noNaN: true }));
  const roomOf = ([count, seed, db]) => {
    const room = impulseOf(Array.from({ length: count }, (_, side) => syntheticRoom(0.3, 0.3, 0, seed + side)));
    return scaled(room, db - loudnessDb(impulseOf([room.channels[0]])));
  };
  /** What comes out may move by a few times as much as what goes in, since the slope of several channels is steeper. */
  const expectSmooth = (impulses) => {
    const [given, heard] = [loudnessDb, heardDb].map((measure) => impulses.map(measure));
    for (let step = 1; step < impulses.length; step++) {
      expect(Math.abs(heard[step] - heard[step - 1])).toBeLessThan(3 * Math.abs(given[step] - given[step - 1]) + 0.3);
      expect(Math.abs(heard[step] - heard[step - 1])).toBeLessThan(1);
    }
  };
  const steps = (from, to, count = 30) =>
    Array.from({ length: count + 1 }, (_, at) => from + ((to - from) * at) / count);

  it('in scaling', () =>
    fc.assert(
      fc.property(rooms, fc.boolean(), (room, statesGain) => {
        const given = { ...roomOf(room), statesGain };
        expectSmooth(steps(-3, 3).map((db) => scaled(given, db + (statesGain ? room[2] : 0))));
      }),
      options,
    ));

  it('in a blend from one tap', () =>
    fc.assert(
      fc.property(rooms, (room) => {
        const given = roomOf(room);
        expectSmooth(steps(0, 1, 50).map((mix) => blendImpulses(impulseOf([[1]]), given, { mix })));
      }),
      { ...options, numRuns: 10 },
    ));

  it.each([
    ['decay', 0.3, 2],
    ['highDecay', 0.1, 1],
    ['stretch', 0.8, 1.25],
    ['lengthSeconds', 0.03, 0.1],
    ['fadeOutSeconds', 0, 0.3],
    ['preDelaySeconds', 0, 0.1],
  ])('of the knob %s', (knob, from, to) =>
    fc.assert(
      fc.property(rooms, (room) => {
        const given = roomOf(room);
        expectSmooth(steps(from, to).map((value) => shapeImpulse(given, { [knob]: value })));
      }),
      { ...options, numRuns: 4 },
    ),
  );
});

it('a filter that is mostly bass is turned down', async () => {
  const lowPass = impulseOf([bilinear(unitImpulse(0, 9600), 80 / 48_000, [0, 0, 1], [1, Math.SQRT2, 1])]);
  expect(responseDb(scaled(lowPass, 24), 30)).toBeLessThan(10);
  const { channels } = await equaliser('Filter 1: ON LSC Fc 60 Hz Gain 24 dB Q 0.7');
  expect(gainDb(impulseOf(channels))).toBeLessThan(-6);
});

describe('an equaliser states its gain', () => {
  it.each([
    [5, 5],
    [7, 7],
    [9, 9],
    [12, 12],
    [20, 4.4],
    [30, 0.1],
  ])('so a high-pass with a preamp of %d dB plays at %d', async (typed, expected) => {
    const given = await equaliser(`Preamp: ${typed} dB\nFilter 1: ON HP Fc 80 Hz`);
    expect(responseDb(given, 5000)).toBeCloseTo(expected, 0);
  });

  it('and what is made of equalisers alone does too', async () => {
    const [typed, plain] = [await equaliser('Preamp: 9 dB\nFilter 1: ON HP Fc 800 Hz'), impulseOf([[1]])];
    const made = [
      await resampleImpulse(typed, 44_100),
      shapeImpulse(typed, { preDelaySeconds: 0.01 }),
      minimumPhase(typed),
      blendImpulses(typed, typed),
      joinImpulses([typed, typed]),
      blendImpulses(typed, plain),
      joinImpulses([plain, typed]),
    ];
    expect(made.map(({ statesGain }) => statesGain)).toEqual([true, true, true, true, true, undefined, undefined]);
  });
});

it
  .skipIf(!hasCorpus)
  .each([
    'filters/arta.pir',
    'filters/victus-l.wav',
    'filters/victus-r.wav',
    'eq/autoeq-jbl720-44100.wav',
    'eq/autoeq-jbl720-48000.wav',
    'eq/autoeq-jbl720-GraphicEQ.txt',
    'eq/autoeq-jbl720-ParametricEQ.txt',
    'eq/rew-filters-decimal-comma.txt',
  ])('the correction %s stays exact (corpus)', async (file) => {
  const given = await loadImpulse(corpusPath(file), { assumeSampleRate: 48_000 });
  expect(normalizeImpulse(given, 'auto').channels).toEqual(given.channels);
});
