import { expect, it } from 'vitest';
import { bilinear, logSpaced, peaking } from '../../test/acoustics.js';
import { failureOf, impulseOf } from '../../test/files/outcomes.js';
import { peak, unitImpulse } from '../../test/signals.js';
import { analyzeImpulse, correctionImpulse, frequencyResponse } from '../impulse.js';

const speaker = (...bands) =>
  bands.reduce((taps, [hertz, q, gainDb]) => peaking(taps, hertz / 48000, q, gainDb), unitImpulse(100, 24_000));
const gains = (impulse, hertz, channel = 0) => [...frequencyResponse(impulse, hertz)[channel].magnitudeDb];
const spread = (values) => Math.max(...values) - Math.min(...values);
const HERTZ = logSpaced(40, 12_000, 300);

it('brings both sides to one target, through a microphone, with a highest response of 0 dB', () => {
  const measured = impulseOf([
    speaker([60, 3, 8], [300, 2, -4], [2500, 3, 8]),
    speaker([120, 2, -4], [8000, 2, 8]).map((tap) => 1.1 * tap),
  ]);
  const target = [
    { frequencyHz: 20, gainDb: 73 },
    { frequencyHz: 20_000, gainDb: 70 },
  ];
  const microphone = [
    { frequencyHz: 20, gainDb: -1 },
    { frequencyHz: 20_000, gainDb: 0 },
  ];
  const correction = correctionImpulse([measured], { target, microphone });
  const wanted = (hertz) => (-2 * Math.log10(hertz / 20)) / 3;
  const errors = [0, 1].flatMap((side) => {
    const [own, corrected] = [measured, correction].map((impulse) => gains(impulse, HERTZ, side));
    return HERTZ.map((hertz, point) => own[point] + corrected[point] - wanted(hertz));
  });
  expect(spread(errors)).toBeLessThan(1);
  expect(analyzeImpulse(correction).peakGainDb).toBeCloseTo(0, 2);
  expect(correction.channels.map((taps) => taps.indexOf(peak(taps)))).toEqual([0, 0]);
});

it.each([0, 3, 6])("gives a deep notch, and a woofer's roll-off, no more than %i dB", (maxBoostDb) => {
  const rolledOff = bilinear(speaker([3000, 1, -30]), 60 / 48000, [1, 0, 0], [1, Math.SQRT2, 1]);
  const flat = impulseOf([rolledOff]);
  const levels = gains(flat, logSpaced(20, 16_000, 501));
  const playing = levels.filter((level) => level > Math.max(...levels) - 10).sort((a, b) => a - b);
  const middle = logSpaced(20, 16_000, 501)[levels.indexOf(playing[playing.length >> 1])];
  const correction = correctionImpulse([flat], { maxBoostDb });
  const [reference, ...boosted] = gains(correction, [middle, 10, 22, 3000]);
  for (const gain of boosted) expect(gain - reference).toBeCloseTo(maxBoostDb, 0);
  expect(-reference).toBeLessThan(maxBoostDb + 0.3);
});

it('is level outside its range, and averages positions in power, whatever their phase', () => {
  const taps = speaker([100, 2, 8], [5000, 2, 8]);
  const correction = correctionImpulse([impulseOf([taps]), impulseOf([taps.map((tap) => -tap)])], {
    fromHz: 50,
    toHz: 500,
  });
  expect(spread(gains(correction, logSpaced(600, 20_000, 50)))).toBeLessThan(0.1);
  expect(spread(gains(correction, [100, 500]))).toBeGreaterThan(7);
});

it('names what is wrong with its arguments', async () => {
  const one = impulseOf([[1]]);
  expect(await failureOf(() => correctionImpulse([one, impulseOf([[1], [1]])]))).toMatch(/1 and 2 channels/);
  expect(await failureOf(() => correctionImpulse([impulseOf([[0]])]))).toMatch(/silent/);
  expect(await failureOf(() => correctionImpulse([one], { fromHz: 500, toHz: 100 }))).toMatch(/toHz is 100/);
  expect(await failureOf(() => correctionImpulse([one], { target: [{ frequencyHz: 1 }] }))).toMatch(
    /target\[0\].gainDb/,
  );
});
