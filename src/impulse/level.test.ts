import { describe, expect, it } from 'vitest';
import { failureOf, impulseOf, responseOf, tapsOf } from '../../test/files/outcomes.js';
import { noise, unitImpulse } from '../../test/signals.js';
import { analyzeImpulse, frequencyResponse, normalizeImpulse } from '../impulse.js';

const trueStereo = [0, 1, 2, 3].map((channel) => ({ input: channel >> 1, output: channel & 1, channel }));

describe.each(['none', 'energy', 'peak-response'] as const)("the level '%s'", (level) => {
  it('gives the same gain however much padding there is', () => {
    for (const taps of [Float32Array.of(0.5), noise(100, 1)]) {
      const padded = new Float32Array(48000);
      padded.set(taps, 777);
      const [short] = normalizeImpulse(impulseOf([taps]), level).channels;
      expect(normalizeImpulse(impulseOf([padded]), level).channels[0].subarray(777, 777 + taps.length)).toEqual(short);
    }
  });

  it('keeps the balance between channels, in new arrays', () => {
    const impulse = impulseOf([[4], [2]]);
    const result = normalizeImpulse(impulse, level);
    expect(tapsOf(result)).toEqual(level === 'none' ? [[4], [2]] : [[1], [0.5]]);
    result.channels[0].fill(0);
    expect(tapsOf(impulse)).toEqual([[4], [2]]);
  });

  it('leaves silence silent', () => {
    expect(tapsOf(normalizeImpulse(impulseOf([[0, 0]]), level))).toEqual([[0, 0]]);
  });
});

describe('gains', () => {
  it('measures and removes the gain of four equal taps', () => {
    const impulse = impulseOf([[1, 1, 1, 1]]);
    expect(analyzeImpulse(impulse)).toMatchObject({
      peakGainDb: expect.closeTo(12.0412, 4),
      energyGainDb: expect.closeTo(6.0206, 4),
    });
    expect(tapsOf(normalizeImpulse(impulse, 'peak-response'))).toEqual([Array(4).fill(0.25)]);
    expect(tapsOf(normalizeImpulse(impulse, 'energy'))).toEqual([Array(4).fill(0.5)]);
  });

  it.each([0.01003, 0.123456, 0.31111, 0.4871])(
    'finds a narrow peak between bins, at %d cycles per frame',
    (cycles) => {
      const taps = new Float32Array(8192).map((_, frame) => Math.cos(2 * Math.PI * cycles * frame));
      expect(Math.abs(analyzeImpulse(impulseOf([taps])).peakGainDb - responseOf(taps, cycles).db)).toBeLessThan(0.003);
    },
  );

  it('adds up the inputs of the loudest output', () => {
    const impulse = impulseOf([[0.1], [0.2], [0.3], [-0.4]]);
    const gain = (level) => normalizeImpulse(impulse, level, { routes: trueStereo }).channels[0][0] / 0.1;
    expect(gain('energy')).toBeCloseTo(1 / Math.sqrt(0.2), 5);
    expect(gain('peak-response')).toBeCloseTo(1 / 0.6, 5);
  });

  it('adds routes with the same ends tap by tap, with their gains, and ignores unrouted channels', () => {
    const routes = [
      { input: 3, output: 5, channel: 0, gain: 3 },
      { input: 3, output: 5, channel: 1 },
    ];
    const analysis = analyzeImpulse(impulseOf([[1], [-1, 0], [9]]), { routes });
    expect(analysis).toMatchObject({ energyGainDb: expect.closeTo(6.0206, 4), peakGainDb: expect.closeTo(6.0206, 4) });
  });

  it('refuses an unknown level, a route to a missing channel and a thing that is no impulse', async () => {
    const impulse = impulseOf([[1]]);
    expect(await failureOf(() => normalizeImpulse(impulse, 'peak'))).toMatch(/^invalid-argument.*peak-response/);
    expect(await failureOf(() => normalizeImpulse(impulse, 'energy', { routes: trueStereo }))).toMatch(
      /routes\[1\]\.channel/,
    );
    expect(await failureOf(() => analyzeImpulse(null))).toMatch(/^invalid-argument/);
  });
});

describe('reverberation time', () => {
  function room(rt60, seconds, floor = 0) {
    const hiss = noise(seconds * 48000, 9, floor);
    return noise(seconds * 48000, 8).map((tap, frame) => tap * 10 ** ((-3 * frame) / (rt60 * 48000)) + hiss[frame]);
  }
  const fadedOut = (taps) => taps.map((tap, frame) => tap * Math.min(1, 5 * (1 - frame / taps.length)) ** 3);

  it.each([
    ['a short decay', room(0.2, 0.5), 0.2],
    ['a long decay', room(3, 4), 3],
    ['a decay that is cut at -36 dB', room(2, 1.2), 2],
    ['a decay into noise at -45 dB', room(1, 3, 0.0056), 1],
    ['a decay into noise that is faded out', fadedOut(room(1, 3, 0.01)), 1],
    ['a decay between silences', [...Array(9000).fill(0), ...room(1, 1.5), ...Array(90000).fill(0)], 1],
    ['a decay after a direct sound and a gap', [20, ...Array(2000).fill(0), ...room(1, 1.5)], 1],
  ])('is within 5%% for %s', (_, taps, rt60) => {
    expect(Math.abs(analyzeImpulse(impulseOf([taps])).rt60Seconds / rt60 - 1)).toBeLessThan(0.05);
  });

  it.each([
    ['one tap', unitImpulse(0, 48000)],
    ['an echo', unitImpulse(24000, 48000, 0.3).with(0, 1)],
    ['steady noise', noise(48000, 1)],
    ['one tap in faint noise', noise(48000, 1, 1e-4).with(0, 1)],
    ['a swell', room(1, 1).reverse()],
    ['silence', [0, 0]],
  ])('is null for %s', (_, taps) => {
    expect(analyzeImpulse(impulseOf([taps])).rt60Seconds).toBeNull();
  });
});

describe('frequencyResponse', () => {
  it('agrees with the definition, for each channel', () => {
    const impulse = impulseOf([noise(5000, 1), [0, 0.5]]);
    const frequencies = [1, 20, 997, 12345.6, 23999];
    const expected = impulse.channels.map((taps) => frequencies.map((hz) => responseOf(taps, hz / 48000)));
    const actual = frequencyResponse(impulse, frequencies).map(({ magnitudeDb, phaseRadians }) =>
      frequencies.map((_, at) => ({
        db: expect.closeTo(magnitudeDb[at], 4),
        radians: expect.closeTo(phaseRadians[at], 5),
      })),
    );
    expect(expected).toEqual(actual);
  });

  it('refuses a frequency that the impulse cannot hold', async () => {
    expect(await failureOf(() => frequencyResponse(impulseOf([[1]]), [100, 30000]))).toMatch(/\[1\] is 30000.*24000/);
  });
});
