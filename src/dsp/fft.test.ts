import { expect, test } from 'vitest';
import { errorDb, noise } from '../../test/signals.js';
import { runNow } from '../common/steps.js';
import { signalSteps, spectrumSteps } from './fft.js';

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
