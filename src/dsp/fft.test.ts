import { expect, test } from 'vitest';
import { errorDb, noise } from '../../test/signals.js';
import { runNow } from '../common/steps.js';
import { signalSteps, spectrumSlices, spectrumSteps } from './fft.js';

test.each([4, 8, 64, 128, 2 ** 13, 2 ** 14, 2 ** 17])(
  'a transform of %i is the sum that defines it, in order, and comes back',
  (size) => {
    const x = noise(size, size);
    const bins = runNow(spectrumSteps(x, size));
    const picked = [0, 1, size / 4, size / 2 - 1, size / 2, Math.floor(size / 7)];
    const part = (bin, wave) =>
      x.reduce((sum, sample, frame) => sum + sample * wave((-2 * Math.PI * ((bin * frame) % size)) / size), 0);
    const expected = picked.flatMap((bin) => [part(bin, Math.cos), part(bin, Math.sin)]);
    expect(
      errorDb(
        picked.flatMap((bin) => [bins[2 * bin], bins[2 * bin + 1]]),
        expected,
      ),
    ).toBeLessThan(-240);
    expect(errorDb(runNow(signalSteps(bins)).subarray(0, size), x)).toBeLessThan(-240);
  },
);

test.each([256, 512, 8192, 2 ** 15])('the slices of a transform of %i give the same spectrum, each time', (size) => {
  const bins = new Float64Array(size + 2);
  const slices = spectrumSlices(bins);
  for (const x of [noise(size, 1), noise(size, 2)]) {
    bins.set(x);
    for (const slice of slices) slice();
    expect(errorDb(bins, runNow(spectrumSteps(x, size)))).toBeLessThan(-240);
  }
});
