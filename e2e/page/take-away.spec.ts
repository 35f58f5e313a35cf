import { direct, errorDb, noise, peak } from '../../test/signals.js';
import { expect, test } from './visitor.js';

const TAPS = [noise(12_000, 1, 0.01), noise(12_000, 2, 0.01)];
const SIGNAL = noise(3000, 3, 0.5);

for (const mode of ['Zero latency', 'Single FFT']) {
  test(`a recording in ${mode} holds the exact output, with the tail still to come`, async ({ visitor, page }) => {
    await visitor.open();
    await visitor.useTaps('noise.wav', TAPS);
    await visitor.choose(mode);
    await expect(page.locator('#sizes-name')).toHaveText(mode === 'Single FFT' ? 'FFT size (N)' : 'Stages');
    // Afresh, or the wait for the first preset's longer tail would hide a tail cut short.
    await visitor.open('noise.wav');
    await visitor.choose('File');
    await page.getByLabel('Loop').uncheck();
    // The fade at the start must be over before an exact comparison.
    await visitor.speakers.expectSilence();
    await visitor.speakers.expectSilence();
    await visitor.press('Record');
    await expect(page.getByRole('button', { name: /Finish/ })).toBeVisible();
    // Finishes the moment that the file ends, so that nearly all of the tail is yet to sound.
    await page.evaluate(() => {
      const play = document.querySelector('#play') as HTMLElement;
      const finish = () => play.textContent === 'Play' && document.querySelector<HTMLElement>('#record')?.click();
      new MutationObserver(finish).observe(play, { childList: true });
    });
    const [{ channels, sampleRate }] = await Promise.all([
      visitor.saved(),
      visitor.playFile(visitor.wav('burst.wav', [SIGNAL])),
    ]);
    expect(sampleRate).toBe(visitor.sampleRate);
    const expected = TAPS.map((taps) => direct(SIGNAL, taps));
    const onset = (samples: Float32Array | Float64Array) => samples.findIndex((sample) => Math.abs(sample) > 0.01);
    const start = onset(channels[0]) - onset(expected[0]);
    for (const [side, samples] of expected.entries()) {
      expect(errorDb(channels[side].subarray(start, start + samples.length), samples)).toBeLessThan(-120);
    }
  });
}

test('finishing a recording while the source plays rings out to silence, and the sound comes back', async ({
  visitor,
}) => {
  await visitor.openPlaying();
  await visitor.useTaps('long.wav', [new Float32Array(16_384).fill(1 / 16_384)]);
  await visitor.speakers.expectSteady(0.5);
  await visitor.press('Record');
  const [left] = (await visitor.download(/Finish/)).channels;
  expect(left[0]).toBeCloseTo(0.5, 5);
  expect(peak(left.subarray(-16))).toBeLessThan(1e-5);
  await visitor.speakers.expectSteady(0.5);
});

test("a render is the whole convolution at the file's own rate, with the mix and the gain", async ({
  visitor,
  page,
}) => {
  await visitor.open();
  await page.getByLabel('Match loudness').uncheck();
  await visitor.addImpulses(visitor.wav('noise.wav', TAPS, 32_000));
  await visitor.expectImpulse('noise.wav');
  await visitor.playFile(visitor.wav('burst.wav', [SIGNAL], 32_000));
  await expect(page.locator('#source-name')).toHaveText('burst.wav');
  await visitor.slide('Mix', 75);
  await visitor.slide('Gain', -20);
  const { name, channels, sampleRate } = await visitor.download('Render file');
  expect([name, sampleRate]).toEqual(['burst through noise.wav', 32_000]);
  for (const [side, taps] of TAPS.entries()) {
    const expected = direct(SIGNAL, taps).map((wet, frame) => 0.1 * (0.75 * wet + 0.25 * (SIGNAL[frame] ?? 0)));
    expect(errorDb(channels[side], expected)).toBeLessThan(-120);
  }
});

test('the race shows both times, and that the two outputs match', async ({ visitor, page }) => {
  await visitor.open();
  await visitor.useTaps(
    'four.wav',
    [1, 2, 3, 4].map((seed) => noise(2000, seed, 0.01)),
  );
  await visitor.press('Race');
  await expect(page.locator('#race-times dd')).toHaveText([/^[\d.]+ ms$/, /^[\d.]+ ms$/], { timeout: 60_000 });
  await expect(page.locator('#race-verdict')).toContainText(/outputs match to 1\d\d dB/);
  await visitor.choose('Room');
  await expect(page.locator('#race-times')).toBeHidden();
});
