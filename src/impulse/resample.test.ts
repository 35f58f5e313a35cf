import { describe, expect, it } from 'vitest';
import { failureOf, impulseOf, responseOf } from '../../test/files/outcomes.js';
import { noise, unitImpulse } from '../../test/signals.js';
import { resampleImpulse } from '../impulse.js';

const RATES = [8000, 11025, 44100, 48000, 96000, 384000];
const PAIRS = [
  ...RATES.flatMap((from) => RATES.filter((to) => to !== from).map((to) => [from, to])),
  ...[
    [44100, 48001],
    [48001, 44100],
    [44100.25, 47999.9],
    [48000, 48000.5],
    [383999, 8000],
    [8000, 383999],
  ],
];
const between = (from, to, count) =>
  Array.from({ length: count + 1 }, (_, step) => from + ((to - from) * step) / count);

/** The largest departure from 0 dB, up to 90% of the lower Nyquist frequency. */
function flatnessDb(taps, from, to, points = 60) {
  return Math.max(...between(0, 0.45 * Math.min(from, to), points).map((hz) => Math.abs(responseOf(taps, hz / to).db)));
}

describe.each(PAIRS)('from %d to %d Hz', (from, to) => {
  const lower = Math.min(from, to);
  const clearFrames = Math.ceil((72 * from) / lower);

  it('keeps gain within 0.01 dB, and the timing of each channel', async () => {
    const delays = [clearFrames, clearFrames + 1, clearFrames + 37];
    const { channels, leadInFrames, sampleRate } = await resampleImpulse(
      impulseOf(
        delays.map((at) => unitImpulse(at)),
        from,
      ),
      to,
    );
    expect([sampleRate, leadInFrames]).toEqual([to, 0]);
    for (const [index, taps] of channels.entries()) {
      expect(flatnessDb(taps, from, to)).toBeLessThan(0.01);
      for (const hz of [0.001 * lower, 0.44 * lower]) {
        const error = responseOf(taps, hz / to).radians + (2 * Math.PI * hz * delays[index]) / from;
        expect(Math.hypot(Math.cos(error) - 1, Math.sin(error))).toBeLessThan(1e-4);
      }
    }
  });

  it('keeps aliases and images 100 dB down', async () => {
    if (to > from) {
      const [taps] = (await resampleImpulse(impulseOf([unitImpulse(clearFrames)], from), to)).channels;
      const images = [...between(from / 2, Math.min(0.53 * from, to / 2), 40), ...between(from / 2, to / 2, 40)];
      expect(Math.max(...images.map((hz) => responseOf(taps, hz / to).db))).toBeLessThan(-100);
      return;
    }
    for (const hz of [...between(to / 2, Math.min(0.52 * to, from / 2), 10), ...between(to / 2, from / 2, 5)]) {
      const tone = new Float32Array(4 * clearFrames).map((_, frame) => Math.cos((2 * Math.PI * hz * frame) / from));
      const { channels, leadInFrames } = await resampleImpulse(impulseOf([tone], from), to);
      const steady = channels[0].subarray(leadInFrames + 72, leadInFrames + 214);
      expect((Math.max(...steady.map(Math.abs)) * to) / from).toBeLessThan(1e-5);
    }
  });

  it('gives an impulse that starts at its peak a lead-in that keeps it within 0.1 dB', async () => {
    const { channels, leadInFrames } = await resampleImpulse(impulseOf([[1]], from), to);
    expect(flatnessDb(channels[0], from, to, 200)).toBeLessThan(0.1);
    expect(channels[0].indexOf(Math.max(...channels[0]))).toBe(leadInFrames);
  });
});

describe('resampleImpulse', () => {
  it('moves frame 441 at 44.1 kHz to frame 480 at 48 kHz', async () => {
    const [taps] = (await resampleImpulse(impulseOf([unitImpulse(441)], 44100), 48000)).channels;
    expect(taps.indexOf(Math.max(...taps))).toBe(480);
  });

  it('keeps the level and the duration at twice the rate', async () => {
    const [taps] = (await resampleImpulse(impulseOf([unitImpulse(256, 512)]), 96000)).channels;
    expect(Math.abs(responseOf(taps, 1000 / 96000).db)).toBeLessThan(0.01);
    expect(taps.length).toBe(1024);
  });

  it('adds no more lead-in than a single tap needs, and adds it to all channels', async () => {
    const { channels, leadInFrames } = await resampleImpulse(impulseOf([[1], unitImpulse(441)], 44100), 48000);
    expect(flatnessDb(channels[0], 44100, 48000, 900)).toBeLessThan(0.1);
    for (let cut = 1; cut <= leadInFrames; cut++) {
      expect(flatnessDb(channels[0].subarray(cut), 44100, 48000, 900)).toBeGreaterThan(0.1);
    }
    expect(channels[1].indexOf(Math.max(...channels[1]))).toBe(480 + leadInFrames);
  });

  it('adds no lead-in for noise before a late peak', async () => {
    const taps = noise(2000, 1, 0.003).with(1000, 1).with(1001, 1);
    expect((await resampleImpulse(impulseOf([taps], 44100), 48000)).leadInFrames).toBe(0);
  });

  it.each([48000, 48001, 32000])('keeps the response of a long impulse at %d Hz', async (rate) => {
    const taps = noise(30000, 2).fill(0, 0, 100);
    const [resampled] = (await resampleImpulse(impulseOf([taps], 44100), rate)).channels;
    for (const hz of between(0, 14400, 20)) {
      expect(Math.abs(responseOf(resampled, hz / rate).db - responseOf(taps, hz / 44100).db)).toBeLessThan(0.01);
    }
  });

  it('returns an exact copy at an equal rate', async () => {
    const impulse = impulseOf([[1, 0.5], [0.25]]);
    const same = await resampleImpulse(impulse, 48000);
    expect(same).toEqual({ ...impulse, leadInFrames: 0 });
    expect(same.channels[0]).not.toBe(impulse.channels[0]);
  });

  it("stops with the signal's reason", async () => {
    await expect(resampleImpulse(impulseOf([[1]]), 44100, { signal: AbortSignal.abort('stop') })).rejects.toBe('stop');
  });

  it('refuses a result past the limit, a bad rate and a bad tap', async () => {
    expect(await failureOf(() => resampleImpulse(impulseOf([new Float32Array(2e5)], 8000), 384000))).toMatch(
      /^too-large/,
    );
    expect(await failureOf(() => resampleImpulse(impulseOf([[1]]), 0))).toMatch(/^invalid-argument: sampleRate/);
    expect(await failureOf(() => resampleImpulse(impulseOf([[1, NaN]]), 44100))).toMatch(/^invalid-argument.*frame 1/);
  });
});
