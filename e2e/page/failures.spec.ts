import { join } from 'node:path';
import { expect, test, upload, useFlags } from './visitor.js';

useFlags('--use-fake-device-for-media-stream', '--deny-permission-prompts');

test('a denied microphone says what to do, and the sound goes on', async ({ visitor }) => {
  await visitor.openPlaying();
  await visitor.startMicrophone();
  await expect(visitor.alert).toContainText(/Permission was denied. Allow the microphone/);
  await visitor.speakers.expectSteady(0.25);
  await visitor.press('Stop playing');
  await visitor.speakers.expectSilence();
});

test('bad files are each named with their fault, and the sound never falters', async ({ visitor, page }) => {
  await visitor.openPlaying();
  const mark = await visitor.speakers.mark();
  const notFinite = visitor.wav('nan.wav', [[1, 1]]);
  notFinite.buffer.writeFloatLE(Number.NaN, notFinite.buffer.length - 4);
  const cut = upload('cut.wav', notFinite.buffer.subarray(0, 20));
  await visitor.addImpulses(
    upload('empty.wav', ''),
    cut,
    notFinite,
    upload('notes.txt', 'Buy some milk.'),
    upload('z.bin', new Uint8Array([0, 1, 2, 200])),
  );
  await visitor.press('Skip');
  await expect(visitor.alert.locator('#notice p')).toHaveText([
    /^cut.wav was not added: .*cut off/,
    /^empty.wav was not added: The file is empty/,
    /^nan.wav was not added: .*NaN/,
    /^notes.txt was not added: ./,
    /^z.bin was not added: It has no header/,
  ]);
  await visitor.pick('Choose file…', [upload('song.mp3', 'Not a song.')]);
  await expect(visitor.alert).toContainText('song.mp3 is not audio');
  await expect(page.locator('#source-name')).toHaveText('steady.wav');
  await visitor.speakers.expectSteady(0.25);
  expect((await visitor.speakers.since(mark))[0].every((sample) => Math.abs(sample - 0.25) < 1e-5)).toBe(true);
});

test('a preset that fails to load leaves the last one playing, and can be tried again', async ({ visitor, page }) => {
  await visitor.openPlaying();
  await page.route('**/low-pass.wav', (route) => route.fulfill({ status: 503 }), { times: 1 });
  await visitor.choose('Low-pass');
  await expect(visitor.alert).toContainText(/Low-pass could not be used.*503/);
  await expect(page.getByRole('radio', { name: 'half.wav' })).toBeChecked();
  await visitor.speakers.expectSteady(0.25);
  await visitor.choose('Low-pass');
  await page.getByLabel('Match loudness').uncheck();
  await visitor.speakers.expectSteady(0.5, 0.5, 3);
  expect(visitor.faults.splice(0)).toEqual([expect.stringContaining('503')]);
});

test('the source is heard dry if even the first preset fails', async ({ visitor, page }) => {
  await page.route('**/hall.wav', (route) => route.fulfill({ body: '' }));
  await visitor.open('No impulse response yet');
  await expect(visitor.alert).toContainText('Hall could not be used');
  await visitor.press('Play');
  await visitor.speakers.expectSound();
});

test('an insecure origin says to use HTTPS or localhost', async ({ page }) => {
  // Answered from the disk: nothing goes to the network.
  await page.route('**', (route) =>
    route.fulfill({ path: join('site', new URL(route.request().url()).pathname.replace(/\/$/, '/index.html')) }),
  );
  await page.goto('http://insecure.test/');
  await expect(page.getByRole('alert')).toContainText('Open this page over HTTPS, or from localhost');
});
