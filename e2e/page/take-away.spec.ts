import { openAsBlob, writeFileSync } from 'node:fs';
import type { Download } from '@playwright/test';
import { wav } from '../../test/files/pcm-files.js';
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

test("a render is the whole convolution at the file's own rate, with the mix and the gain @quick", async ({
  visitor,
  page,
}) => {
  await visitor.open();
  await visitor.addImpulses(visitor.wav('noise.wav', TAPS, 32_000));
  await visitor.expectImpulse('noise.wav');
  await page.getByLabel('Match loudness').uncheck();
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

test('in Single FFT, a change while the take rings out does not spoil it', async ({ visitor, page }) => {
  await visitor.openPlaying();
  await visitor.useTaps('long.wav', [new Float32Array(16_384).fill(1 / 16_384)]);
  await visitor.choose('Single FFT');
  await expect(page.locator('#sizes-name')).toHaveText('FFT size (N)');
  await expect(page.locator('#to-come')).toBeHidden();
  await visitor.speakers.expectSteady(0.5);
  await visitor.press('Record');
  const saved = visitor.download(/Finish/);
  await expect(page.locator('#record')).toHaveText('Ringing out…');
  await visitor.choose('Zero latency');
  expect(peak((await saved).channels[0])).toBeCloseTo(0.5, 4);
});

test('leaving during a recording asks first, and a cancelled take can still be saved', async ({ visitor, page }) => {
  await visitor.openPlaying();
  await visitor.press('Record');
  await expect(page.locator('#record')).toHaveText(/Finish · [1-9]/);
  const mayLeave = () => page.evaluate(() => dispatchEvent(new Event('beforeunload', { cancelable: true })));
  expect(await mayLeave()).toBe(false);
  await visitor.press('Cancel');
  expect((await visitor.download(/^Save again/)).channels[0][100]).toBeCloseTo(0.25, 5);
  expect(await mayLeave()).toBe(true);
});

/** The last sample of a saved WAV, which may be too long to load as an impulse, and its size. */
async function endOf(download: Download) {
  const file = await openAsBlob(await download.path());
  return { bytes: file.size, last: new Float32Array(await file.slice(-4).arrayBuffer())[0] };
}

test('@soak half an hour is rendered to its last frame, at the file’s own rate', async ({ visitor, page }) => {
  test.setTimeout(600_000);
  await visitor.open();
  await visitor.addImpulses(visitor.wav('half.wav', [[0.5]], 44_100));
  const frames = 1800 * 44_100;
  const path = test.info().outputPath('long.wav');
  const part = 2 ** 22;
  const parts = Array.from({ length: Math.ceil(frames / part) }, (_, n) =>
    Buffer.alloc(2 * Math.min(part, frames - n * part), 0x20),
  );
  writeFileSync(path, wav(Buffer.concat(parts), { channels: 1, rate: 44_100, bits: 16 }));
  await visitor.choose('File');
  await page.locator('#source-file').setInputFiles(path);
  const saving = page.waitForEvent('download', { timeout: 500_000 });
  await visitor.press('Render file');
  await expect(page.locator('#take-status')).toContainText(/Saved|Nothing|Not saved/, { timeout: 400_000 });
  await expect(page.locator('#notice-lines')).toBeEmpty();
  const { bytes, last } = await endOf(await saving);
  expect(bytes / 8 / frames).toBeCloseTo(1, 5);
  expect(last).toBeCloseTo((0.5 * 0x2020) / 0x8000, 5);
});

// TAKE_MINUTES=30 runs it for as long as the page promises.
test('@soak a recording goes on past 2^23 frames', async ({ visitor, page }) => {
  const seconds = 60 * Number(process.env.TAKE_MINUTES ?? 3.3);
  test.setTimeout((seconds + 200) * 1000);
  await visitor.openPlaying();
  await page.evaluate(() => setInterval(() => window.tap.quanta.splice(0), 1000));
  await visitor.press('Record');
  await page.waitForTimeout(seconds * 1000);
  const [download] = await Promise.all([page.waitForEvent('download'), visitor.press(/Finish/)]);
  expect((await endOf(download)).bytes / 8).toBeGreaterThan(Math.max(2 ** 23, 0.97 * seconds * visitor.sampleRate));
});

test('a cancelled recording leaves the finished take, and Gain leaves its tail', async ({ visitor, page }) => {
  await visitor.openPlaying();
  await visitor.useTaps('long.wav', [new Float32Array(65_536).fill(1 / 65_536)]);
  await visitor.speakers.expectSteady(0.5);
  await visitor.press('Record');
  const saving = visitor.download(/Finish/);
  await expect(page.locator('#record')).toHaveText('Ringing out…');
  await visitor.slide('Gain', 12);
  const finished = await saving;
  expect(peak(finished.channels[0])).toBeCloseTo(0.5, 4);
  await visitor.press('Record');
  await expect(page.locator('#record')).toHaveText(/Finish · [1-9]/);
  await visitor.press('Cancel');
  expect(errorDb((await visitor.download(/^Save again/)).channels[0], finished.channels[0])).toBe(-Infinity);
  expect(peak((await visitor.download('Save the cancelled part')).channels[0])).toBeGreaterThan(0.6);
});

test('a render is of what was shown at the press, and stops apart from a recording', async ({ visitor, page }) => {
  await visitor.openPlaying();
  let release = () => {};
  const held = new Promise<void>((resolve) => {
    release = resolve;
  });
  await page.route('**/render-*.js', (route) => held.then(() => route.continue()));
  await visitor.press('Record');
  await visitor.press('Render file');
  await expect(page.locator('#take-status')).toHaveText(/Recording.\sRendering steady through half./);
  await visitor.press('Cancel render');
  await expect(page.locator('#take-status')).toHaveText(/Recording.\sThe render was cancelled./);
  await visitor.press('Render file');
  await visitor.press('Cancel recording');
  await visitor.press('Remove');
  await visitor.choose('Hall');
  await visitor.slide('Gain', -20);
  await visitor.slide('Mix', 10);
  release();
  const { name, channels } = await visitor.saved();
  expect([name, errorDb(channels[0], new Float32Array(4096).fill(0.25)) < -120]).toEqual([
    'steady through half.wav',
    true,
  ]);
});

test('a race can be cancelled, and a part of the page that cannot be fetched is said to be', async ({
  visitor,
  page,
}) => {
  await visitor.open();
  await visitor.press('Race');
  await visitor.press('Cancel race');
  await expect(page.locator('#race-verdict')).toHaveText('Cancelled.');
  await page.route('**/dialog-*.js', (route) => route.abort());
  await visitor.press('Measure my room');
  await expect(visitor.alert).toContainText('A part of this page could not be fetched');
  expect(visitor.faults.splice(0).join()).toContain('ERR_FAILED');
});
