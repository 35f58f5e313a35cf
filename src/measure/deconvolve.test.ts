import { expect, it } from 'vitest';
import { bilinear, logSpaced, peaking, ROOMS, syntheticRoom } from '../../test/acoustics.js';
import { corpusPath, hasCorpus } from '../../test/corpus.js';
import { failureOf, impulseOf } from '../../test/files/outcomes.js';
import { noise, peak, unitImpulse } from '../../test/signals.js';
import { convolve } from '../core.js';
import { analyzeImpulse, frequencyResponse, impulseFromCurve, loadImpulse } from '../impulse.js';
import { deconvolveSweep, makeSweep } from '../measure.js';

const RATE = 48000;
const sweep = makeSweep({ sampleRate: RATE });
const [played] = sweep.channels;
const filter = Float32Array.from(peaking(peaking(unitImpulse(0, 12_000, 0.5), 70 / RATE, 4, 9), 4000 / RATE, 1, -8));
const HERTZ = logSpaced(50, 16_000, 200);
const gains = (taps, hertz = HERTZ) => frequencyResponse(impulseOf([taps]), hertz)[0].magnitudeDb;
const worstErrorDb = (taps) => {
  const expected = gains(filter);
  return peak(gains(taps).map((gain, point) => gain - expected[point]));
};

/** A signal through a filter, `delay` frames into a noisy recording that goes on for a second. */
function recorded(signal, taps, delay, noiseLevel) {
  const heard = convolve(signal, taps);
  const recording = noise(delay + heard.length + RATE, 7, noiseLevel);
  for (const [frame, sample] of heard.entries()) recording[delay + frame] += sample;
  return recording;
}

it('makes a sweep of the length and level that are asked for, which starts and ends in silence', async () => {
  const [samples] = makeSweep({ sampleRate: 44100, seconds: 2, levelDb: -6 }).channels;
  expect([samples.length, peak(samples), samples[0], samples.at(-1)]).toEqual([
    88200,
    ...[0.5012, 0, 0].map((level) => expect.closeTo(level, 3)),
  ]);
  expect(await failureOf(() => makeSweep({ sampleRate: RATE, levelDb: 6 }))).toMatch(/levelDb is 6/);
});

it.each([0, 777, 100_000])(
  'gives a filter back at its true gain, through noise and a delay of %i frames',
  async (delay) => {
    const fractions = [];
    const recording = impulseOf([
      recorded(played, filter, delay, 3e-4),
      recorded(played, filter, delay + 30, 3e-4).subarray(0, -30),
    ]);
    const measured = await deconvolveSweep(recording, sweep, { onProgress: (fraction) => fractions.push(fraction) });
    for (const [side, taps] of measured.channels.entries()) {
      expect(worstErrorDb(taps)).toBeLessThan(0.2);
      expect(measured.delayFrames + taps.indexOf(peak(taps))).toBe(delay + 30 * side);
      expect(taps.length).toBeLessThan(RATE / 2);
    }
    expect([measured.clipped, measured.peakToNoiseDb > 80, fractions]).toEqual([
      false,
      true,
      fractions.toSorted((a, b) => a - b),
    ]);
  },
);

it('keeps ten per cent of second harmonic out of the result', async () => {
  // As in a real speaker, the harmonic does not alias: it ends where it would pass half the rate.
  const strength = (frame) => Math.max(0, Math.min(1, (4.45 * RATE - frame) / 5000));
  const distorted = played.map((sample, frame) => sample + (0.2 * strength(frame) * sample * sample) / 10 ** -0.6);
  const { channels } = await deconvolveSweep(impulseOf([recorded(distorted, filter, 30_000, 1e-5)]), sweep);
  expect(worstErrorDb(channels[0])).toBeLessThan(0.2);
});

it('takes a linear sweep with silence around it, and one at another rate', async () => {
  const linear = new Float32Array(4 * RATE).map((_, frame) =>
    frame < RATE || frame > 3 * RATE ? 0 : 0.3 * Math.sin((Math.PI * 0.9 * (frame - RATE) ** 2) / (4 * RATE)),
  );
  const fromLinear = await deconvolveSweep(impulseOf([recorded(linear, filter, 500, 1e-6)]), impulseOf([linear]), {
    lengthSeconds: 0.3,
  });
  expect([fromLinear.channels[0].length, worstErrorDb(fromLinear.channels[0]) < 0.2]).toEqual([14_400, true]);
  const coarse = impulseOf([played.filter((_, frame) => frame % 2 === 0 && frame < 4.3 * RATE)], RATE / 2);
  const { channels } = await deconvolveSweep(
    impulseOf([recorded(played.subarray(0, 4.3 * RATE), [0.5], 500, 1e-6)]),
    coarse,
  );
  expect([...gains(channels[0], [200, 2000])]).toEqual([expect.closeTo(-6.02, 1), expect.closeTo(-6.02, 1)]);
});

it('is hardly changed by clocks that are 100 parts in a million apart', async () => {
  const pace = played.length / Math.log((0.46 * RATE) / 10);
  const drifted = played.map((_, frame) =>
    frame > played.length - 2000
      ? 0
      : 10 ** -0.6 * Math.sin(((2 * Math.PI * 10) / RATE) * pace * Math.expm1((1.0001 * frame) / pace)),
  );
  const room = syntheticRoom(0.3, 0.5);
  const [steady, drifting] = await Promise.all(
    [played, drifted].map((signal) => deconvolveSweep(impulseOf([recorded(signal, room, 900, 1e-5)]), sweep)),
  );
  for (const centre of logSpaced(50, 12_800, 49)) {
    const band = logSpaced(centre * 2 ** (-1 / 12), centre * 2 ** (1 / 12), 40);
    const [a, b] = [steady, drifting].map(({ channels }) =>
      gains(channels[0], band).reduce((sum, gain) => sum + 10 ** (gain / 10), 0),
    );
    expect(Math.abs(10 * Math.log10(a / b)), `${centre} Hz`).toBeLessThan(0.5);
  }
});

it.skipIf(!hasCorpus).each(ROOMS)('gives back the reverberation time of %s (corpus)', async (name) => {
  const { channels, sampleRate } = await loadImpulse(corpusPath(`ir/${name}`));
  const own = makeSweep({ sampleRate });
  const room = impulseOf([channels[0]], sampleRate);
  const level = 10 ** (analyzeImpulse(room).energyGainDb / 20);
  const measured = await deconvolveSweep(
    impulseOf([recorded(own.channels[0], channels[0], 4000, 1e-3 * level)], sampleRate),
    own,
  );
  expect(Math.abs(analyzeImpulse(measured).rt60Seconds / analyzeImpulse(room).rt60Seconds - 1)).toBeLessThan(0.1);
});

it.each([
  ['silence', new Float32Array(6 * RATE), /silent/],
  ['noise', noise(6 * RATE, 1, 0.1), /no sweep/],
  ['a hum', new Float32Array(6 * RATE).map((_, frame) => Math.sin(frame / 150)), /no sweep/],
  ['a clap', unitImpulse(RATE, 6 * RATE), /no sweep/],
  ['another sweep', recorded(makeSweep({ sampleRate: RATE, seconds: 3 }).channels[0], [1], 0, 1e-4), /no sweep/],
  ['only the start of the sweep', recorded(played, filter, 500, 1e-4).subarray(0, 4 * RATE), /ends 1.0. s before/],
  ['only its end', recorded(played, filter, 0, 1e-4).subarray(RATE), /starts (0.9.|1.00) s after/],
])('refuses a recording of %s, with the likely cause', async (_, samples, message) => {
  expect(await failureOf(() => deconvolveSweep(impulseOf([samples]), sweep))).toMatch(message);
});

it.each([1, 0.3])('says that a recording clipped at %d, but not that a clean 16-bit one did', async (ceiling) => {
  const loud = recorded(played, [6 * ceiling], 500, 0);
  const clipped = loud.map((sample) => Math.max(-ceiling, Math.min(ceiling, sample)));
  const clean = loud.map((sample) => Math.round(sample * 2 ** 14) / 2 ** 15);
  const results = await Promise.all([clipped, clean].map((samples) => deconvolveSweep(impulseOf([samples]), sweep)));
  expect(results.map((result) => result.clipped)).toEqual([true, false]);
});

/** Sounds in one recording, each as its start in seconds, its samples, and the taps of the speaker that plays it. */
function mixed(...sounds) {
  const recording = noise(Math.ceil((sounds.at(-1)[0] + 1.5) * RATE) + sounds.at(-1)[1].length, 7, 1e-6);
  for (const [seconds, samples, taps] of sounds) {
    for (const [frame, sample] of convolve(samples, taps).entries())
      recording[Math.round(seconds * RATE) + frame] += sample;
  }
  return impulseOf([recording]);
}

it.each([0.1, 3])(
  'refuses a take with several sweeps, the later at %d times the level, or gives the first',
  async (level) => {
    const other = syntheticRoom(0.4, 0.5).map((tap) => 0.5 * level * tap);
    const take = mixed([0.5, played, filter], [6.5, played, other], [13, played, other]);
    for (const options of [{}, { lengthSeconds: 7 }])
      expect(await failureOf(() => deconvolveSweep(take, sweep, options))).toMatch(
        /3 times, at 0.50 s, 6.50 s, 13.00 s/,
      );
    const first = await deconvolveSweep(take, sweep, { lengthSeconds: 0.5 });
    expect([worstErrorDb(first.channels[0]) < 0.2, Math.round(first.delayFrames / 4800)]).toEqual([true, 5]);
  },
);

it.each([0, 1])(
  'leaves out the timing chirps in channel %i of the sweep, which another speaker played',
  async (channel) => {
    const chirp = new Float32Array(RATE / 4).map((_, frame) => 0.25 * Math.sin(0.65 * frame + 8e-5 * frame ** 2));
    const file = [0, 1].map(() => new Float32Array(8 * RATE));
    file[0].set(played, RATE);
    for (const seconds of [0, 7]) file[channel].set(chirp, seconds * RATE);
    const reference = syntheticRoom(0.3, 0.4, 0, 5);
    const takeWith = (taps) => mixed([0.3, chirp, reference], [1.31, played, taps], [7.3, chirp, reference]);
    const { channels } = await deconvolveSweep(takeWith(filter), impulseOf(file));
    expect([worstErrorDb(channels[0]) < 0.2, channels[0].length < RATE]).toEqual([true, true]);
    expect(await failureOf(() => deconvolveSweep(takeWith(syntheticRoom(4, 1.5)), impulseOf(file)))).toMatch(
      /timing chirp/,
    );
  },
);

it.each([0.5, 1, 4])(
  "is flat for a short sweep whose file's chirps come from a speaker %d times as loud",
  async (level) => {
    const [short] = makeSweep({ sampleRate: RATE, seconds: 1.5 }).channels;
    const chirp = new Float32Array(RATE / 5).map((_, frame) => 0.25 * Math.sin(0.654 * frame + 1.02e-4 * frame ** 2));
    const file = new Float32Array(4.5 * RATE);
    file.set(short, RATE);
    for (const seconds of [0, 4]) file.set(chirp, seconds * RATE);
    const reference = syntheticRoom(0.3, 0.4).map((tap) => level * tap);
    const take = mixed([0.1, chirp, reference], [1.11, short, [0.5]], [4.1, chirp, reference]);
    const { channels } = await deconvolveSweep(take, impulseOf([file]));
    expect(peak(gains(channels[0]).map((gain) => gain + 6.02))).toBeLessThan(0.2);
  },
);

const SPACES = { 'no room': [0.5], 'a room': syntheticRoom(0.5, 0.6).map((tap) => 0.2 * tap) };
const GAPS = [
  [0.3, 9],
  [0.5, 9],
  [0.7, 9],
  [0.9, 9],
  [0.45, 0.6],
  [0, 0.5],
  // 100 ms, as when a buffer is lost.
  ...[0.4, 0.5, 0.7, 0.9].map((from) => [from, from + 0.02]),
];

it.each(Object.keys(SPACES).flatMap((space) => ['speaker', 'microphone'].map((part) => [space, part])))(
  'refuses a sweep in %s, during which the %s is silent for a while',
  async (space, part) => {
    for (const [from, to] of GAPS) {
      const cut = (samples, delay) => samples.slice().fill(0, delay + from * played.length, delay + to * played.length);
      const take =
        part === 'speaker'
          ? recorded(cut(played, 0), SPACES[space], 9000, 1e-4)
          : cut(recorded(played, SPACES[space], 9000, 1e-4), 9000);
      expect(await failureOf(() => deconvolveSweep(impulseOf([take]), sweep)), `${from} to ${to}`).toMatch(
        /went (or came )?during the sweep/,
      );
    }
  },
);

it.each([0.1, 0.25, 0.6])('refuses a recording with 100 ms of silence put in, %d of the way through', async (share) => {
  const whole = recorded(played, SPACES['a room'], 9000, 1e-4);
  const at = 9000 + share * played.length;
  const take = Float32Array.from([...whole.subarray(0, at), ...new Float32Array(4800), ...whole.subarray(at)]);
  expect(await failureOf(() => deconvolveSweep(impulseOf([take]), sweep))).toMatch(/falls silent at/);
});

it.each([
  ['a subwoofer', 80, [0, 0, 1]],
  ['a midrange', 3000, [0, 0, 1]],
  ['a tweeter', 2000, [1, 0, 0]],
])('measures %s of 96 dB an octave', async (_, hertz, top) => {
  const taps = Array.from({ length: 8 }).reduce(
    (each) => bilinear(each, hertz / RATE, top, [1, Math.SQRT2, 1]),
    unitImpulse(0, 20_000),
  );
  const passing = top[0] ? 4 * hertz : hertz / 2.5;
  for (const noiseLevel of [0, 1e-4]) {
    const { channels } = await deconvolveSweep(impulseOf([recorded(played, taps, 9000, noiseLevel)]), sweep);
    expect(Math.abs(gains(channels[0], [passing])[0] - gains(Float32Array.from(taps), [passing])[0])).toBeLessThan(1);
  }
});

it.each([300, 3400, 8000, 16_000])('measures a linear-phase wall at %i Hz', async (hertz) => {
  const curve = [0, -100].map((gainDb, side) => ({ frequencyHz: hertz + 60 * side, gainDb }));
  const [taps] = impulseFromCurve(curve, { sampleRate: RATE, phase: 'linear', taps: 4095 }).channels;
  const { channels } = await deconvolveSweep(impulseOf([recorded(played, taps, 9000, 1e-6)]), sweep);
  expect(gains(channels[0], [hertz / 2])[0]).toBeCloseTo(0, 0);
});
