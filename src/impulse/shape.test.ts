import { describe, expect, it } from 'vitest';
import { failureOf, impulseOf, tapsOf } from '../../test/files/outcomes.js';
import { errorDb, noise, unitImpulse } from '../../test/signals.js';
import { analyzeImpulse, blendImpulses, hesuviRoutes, shapeImpulse, trueStereoPair } from '../impulse.js';

describe('shapeImpulse', () => {
  const ramp = impulseOf([[0, 0.001, 1, 2, 3, 4, 5]], 1000);

  it('finds a late onset, and trims to it keeping the gap between channels', () => {
    const impulse = impulseOf([unitImpulse(48000), unitImpulse(48010)]);
    expect(analyzeImpulse(impulse)).toMatchObject({ onsetSeconds: 1, seconds: 48011 / 48000 });
    expect(shapeImpulse(impulse, { trimOnset: true }).channels).toEqual([unitImpulse(0, 11), unitImpulse(10)]);
  });

  it('trims, cuts, fades, reverses and delays, in that order, and leaves its argument alone', () => {
    const options = {
      trimOnset: true,
      lengthSeconds: 0.004,
      fadeOutSeconds: 0.002,
      reverse: true,
      preDelaySeconds: 0.002,
    };
    expect(tapsOf(shapeImpulse(ramp, options))).toEqual([[0, 0, 0, 1.5, 2, 1]]);
    expect(ramp).toEqual(impulseOf([[0, 0.001, 1, 2, 3, 4, 5]], 1000));
  });

  it('changes nothing by default, or for a length past the end', () => {
    expect(shapeImpulse(ramp)).toEqual(ramp);
    expect(shapeImpulse(ramp, { lengthSeconds: 1e9 })).toEqual(ramp);
  });

  it('reverses unequal channels about the same point', () => {
    expect(tapsOf(shapeImpulse(impulseOf([[1], [2, 3]]), { reverse: true }))).toEqual([
      [0, 1],
      [3, 2],
    ]);
  });

  it.each([
    [{ lengthSeconds: 0 }, /^invalid-argument: lengthSeconds/],
    [{ fadeOutSeconds: -1 }, /^invalid-argument: fadeOutSeconds/],
    [{ reverse: 'no' }, /^invalid-argument: reverse/],
    [{ preDelaySeconds: 1e9 }, /^too-large/],
  ])('refuses %o', async (options, message) => {
    expect(await failureOf(() => shapeImpulse(ramp, options))).toMatch(message);
  });
});

describe('blendImpulses', () => {
  it('lines up time and polarity only when asked', () => {
    const [a, b] = [impulseOf([[1]]), impulseOf([unitImpulse(5, 6, -1)])];
    expect(tapsOf(blendImpulses(a, b, { mix: 0.5, align: true }))).toEqual([[1]]);
    expect(tapsOf(blendImpulses(a, b, { mix: 0.5, align: false }))).toEqual([[0.5, 0, 0, 0, 0, -0.5]]);
  });

  it.each([-900, -3, 40, 20000])('matches a copy that is %i frames later, despite a click before its onset', (lag) => {
    const body = noise(500, 1).map((tap, frame) => tap * 0.99 ** frame);
    const a = [...Array(1000).fill(0), ...body];
    const b = [...Array(1000 + lag).fill(0), ...body.map((tap) => -tap)].with(950 + lag, 0.2);
    const [taps] = blendImpulses(impulseOf([a]), impulseOf([b]), { mix: 0.25, align: true }).channels;
    expect(errorDb(taps, a.with(950, -0.05))).toBeLessThan(-130);
  });

  it('mixes a mono impulse into every channel', () => {
    expect(tapsOf(blendImpulses(impulseOf([[4], [8]]), impulseOf([[0, 4]]), { mix: 0.25 }))).toEqual([
      [3, 1],
      [6, 1],
    ]);
  });

  it('refuses different rates, different layouts and a mix past 1', async () => {
    const stereo = impulseOf([[1], [1]]);
    expect(await failureOf(() => blendImpulses(stereo, impulseOf([[1]], 44100)))).toMatch(/resampleImpulse/);
    expect(await failureOf(() => blendImpulses(stereo, impulseOf([[1], [1], [1]])))).toMatch(/2 and 3 channels/);
    expect(await failureOf(() => blendImpulses(stereo, stereo, { mix: 50 }))).toMatch(/mix is 50/);
  });
});

describe('layouts', () => {
  it('joins a true-stereo pair in order, padding the shorter file', async () => {
    const right = impulseOf([
      [3, 5],
      [4, 6],
    ]);
    expect(tapsOf(trueStereoPair(impulseOf([[1], [2]]), right))).toEqual([
      [1, 0],
      [2, 0],
      [3, 5],
      [4, 6],
    ]);
    expect(await failureOf(() => trueStereoPair(impulseOf([[1]]), right))).toMatch(/two stereo files/);
  });

  it.each([
    [2, [0, 8], [1, 7]],
    [6, [0, 8, 6, 6, 2, 10], [1, 7, 13, 13, 3, 9]],
    [8, [0, 8, 6, 6, 4, 12, 2, 10], [1, 7, 13, 13, 5, 11, 3, 9]],
  ] as const)('routes %i speakers through their HeSuVi channels to each ear', (inputs, leftEar, rightEar) => {
    const expected = leftEar.flatMap((channel, input) => [
      { input, output: 0, channel },
      { input, output: 1, channel: rightEar[input] },
    ]);
    expect(hesuviRoutes({ inputs })).toEqual(expected);
  });

  it('refuses a speaker count that HeSuVi does not have', async () => {
    expect(await failureOf(() => hesuviRoutes({ inputs: 4 }))).toMatch(/2, 6, 8/);
  });
});
