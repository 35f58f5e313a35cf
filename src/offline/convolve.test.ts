import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { direct, errorDb, noise, sampledErrorDb } from '../../test/signals.js';
import { circularConvolve, convolve, overlapAdd, overlapSave } from '../core.js';
import { chooseMethod } from './choose.js';

const length = fc.oneof(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 1500 }));
const check = (...args) => fc.assert(fc.property(...args), { seed: 3, numRuns: 120 });
const expectClose = (actual, expected) => expect(errorDb(actual, expected)).toBeLessThan(-120);

describe.each(['auto', 'direct', 'fft', 'overlap-save', 'overlap-add'])('convolve by %s', (method) => {
  test('gives the worked example', () =>
    expectClose(convolve([1, 2, 3], [0, 1, 0.5], { method }), [0, 1, 2.5, 4, 1.5]));

  test('agrees with the oracle at random lengths', () => {
    check(length, length, fc.nat(), (frames, taps, seed) => {
      const [x, h] = [noise(frames, seed), noise(taps, seed + 1)];
      expectClose(convolve(x, h, { method }), direct(x, h));
    });
  });

  test.each([
    [1e-20, 1],
    [1e20, 1e15],
    [1e-20, 1e20],
    [1e-60, 1e50],
    [1e200, 1e-230],
  ])('takes levels of %d and %d', (xLevel, hLevel) => {
    const x = Array.from(noise(900, 1), (sample) => sample * xLevel);
    const h = Float64Array.from(noise(200, 2), (sample) => sample * hLevel);
    expectClose(convolve(x, h, { method }), direct(x, h));
  });

  test('cuts the result as SciPy does, whichever input is longer', () => {
    const cut = (x, h, size) => Array.from(convolve(x, h, { method, size }), Math.round);
    expect(cut([1, 2, 3, 4, 5], [1, 1, 1], 'same')).toEqual([3, 6, 9, 12, 9]);
    expect(cut([1, 2, 3, 4, 5], [1, 1], 'same')).toEqual([1, 3, 5, 7, 9]);
    expect(cut([1, 1], [1, 2, 3, 4, 5], 'same')).toEqual([5, 7]);
    expect(cut([1, 1, 1], [1, 2, 3, 4], 'same')).toEqual([3, 6, 9]);
    expect(cut([1, 2, 3, 4, 5], [1, 1, 1], 'valid')).toEqual([6, 9, 12]);
    expect(cut([1, 1], [1, 2, 3, 4], 'valid')).toEqual([3, 5, 7]);
  });
});

test('a million samples by 48,000 taps stay exact', () => {
  const [x, h] = [noise(1e6, 1), noise(48000, 2)];
  for (const method of ['auto', 'fft', 'overlap-save', 'overlap-add'])
    expect(sampledErrorDb(convolve(x, h, { method }), [{ x, h }])).toBeLessThan(-120);
});

test('auto picks the sum for tiny work, one FFT for equal lengths, and blocks for a long signal', () => {
  expect([chooseMethod(8, 3), chooseMethod(4096, 4096), chooseMethod(1e6, 512)].map(({ method }) => method)).toEqual([
    'direct',
    'fft',
    'overlap-save',
  ]);
});

test.each([
  ['overlapSave', overlapSave],
  ['overlapAdd', overlapAdd],
])('%s works at any FFT size that holds the impulse', (_, method) => {
  check(length, length, fc.nat(4), (frames, taps, doublings) => {
    const [x, h] = [noise(frames, 5), noise(taps, 6)];
    expectClose(method(x, h, { fftSize: 2 ** (Math.ceil(Math.log2(taps)) + doublings) }), direct(x, h));
    expectClose(method(x, h), direct(x, h));
  });
  expectClose(method(noise(3000, 1), noise(2048, 2), { fftSize: 2048 }), direct(noise(3000, 1), noise(2048, 2)));
  expect(() => method([1], [1, 2, 3], { fftSize: 2 })).toThrow(/fftSize 2 cannot hold 3 taps/);
  expect(() => method([1], [1], { fftSize: 2 ** 40 })).toThrow(expect.objectContaining({ code: 'too-large' }));
});

describe('circularConvolve', () => {
  const wrapped = (x, h, frames) => {
    const y = new Float64Array(frames);
    for (const [frame, sample] of direct(x, h).entries()) y[frame % frames] += sample;
    return y;
  };

  test('gives the worked example', () => expectClose(circularConvolve([1, 2, 3], [0, 1, 0.5]), [4, 2.5, 2.5]));

  test('agrees with the oracle at any length, and wraps longer inputs', () => {
    check(length, length, length, (frames, taps, size) => {
      const [x, h] = [noise(frames, 7), noise(taps, 8)];
      expectClose(circularConvolve(x, h, size), wrapped(x, h, size));
    });
  });

  test('takes a large prime length', () => {
    const size = 1_000_003;
    const [x, h] = [noise(size, 1), noise(size, 2)];
    const y = circularConvolve(x, h);
    const frames = [0, 1, 77_777, 500_000, size - 1];
    expectClose(
      frames.map((frame) => y[frame]),
      frames.map((frame) => x.reduce((sum, sample, at) => sum + sample * h[(frame - at + size) % size], 0)),
    );
  });
});

test.each([
  ['convolve', convolve],
  ['circularConvolve', circularConvolve],
  ['overlapSave', overlapSave],
  ['overlapAdd', overlapAdd],
])('%s refuses NaN and empty input by name', (_, method) => {
  expect(() => method([], [1])).toThrow(/^x is empty/);
  expect(() => method([1], new Float32Array(0))).toThrow(/^h is empty/);
  expect(() => method([1, Number.NaN], [1])).toThrow(/^x\[1\] is NaN/);
  expect(() => method([1], Float32Array.of(1, 2, Infinity))).toThrow(/^h\[2\] is Infinity/);
  expect(() => method([1], ['2'])).toThrow(/^h\[0\] is "2"/);
  expect(() => method(undefined, [1])).toThrow(expect.objectContaining({ code: 'invalid-argument' }));
});
