import { expect, test, useMicrophone } from './visitor.js';

useMicrophone((seconds) => 0.25 * Math.sin(2000 * seconds));

test('permission that comes after another source was chosen leaves the microphone closed', async ({
  visitor,
  page,
}) => {
  await visitor.open();
  await page.evaluate(() => {
    const { getUserMedia } = navigator.mediaDevices;
    const allowed = new Promise((resolve) => addEventListener('allow', resolve));
    navigator.mediaDevices.getUserMedia = (constraints) => allowed.then(() => getUserMedia(constraints));
  });
  await visitor.startMicrophone();
  await visitor.choose('Built-in');
  await page.evaluate(() => dispatchEvent(new Event('allow')));
  await expect.poll(() => page.evaluate(() => window.tap.tracks.map((track) => track.readyState))).toEqual(['ended']);
});

test('a change of output device brings back the headphones question', async ({ visitor, page }) => {
  await visitor.open();
  await visitor.startMicrophone();
  await visitor.press('Headphones');
  await visitor.speakers.expectSound();
  await page.evaluate(() => window.tap.context?.dispatchEvent(new Event('sinkchange')));
  await expect(page.locator('#headphones')).toBeVisible();
  await visitor.speakers.expectSilence();
});

test('M mutes on a Russian layout, and not while typing', async ({ visitor, page }) => {
  await visitor.openPlaying();
  await page.getByLabel('Filter the list').pressSequentially('m');
  await expect(page.locator('#mute')).toHaveAttribute('aria-pressed', 'false');
  await page.locator('body').dispatchEvent('keydown', { key: 'ь', code: 'KeyM', bubbles: true });
  await visitor.speakers.expectSilence();
});

test('the page asks to be heard past a silent switch', async ({ visitor, page }) => {
  await page.addInitScript(() => Object.assign(navigator, { audioSession: { type: 'auto' } }));
  await visitor.openPlaying();
  expect(await page.evaluate('navigator.audioSession.type')).toBe('playback');
});

test('on a phone, a notice leaves Mute clear, and the switch is seen with the spectrum', async ({ visitor, page }) => {
  await page.setViewportSize({ width: 360, height: 640 });
  await visitor.open();
  await visitor.addImpulses({ name: 'empty.wav', mimeType: 'audio/wav', buffer: Buffer.alloc(0) });
  await expect(visitor.alert).toContainText('empty.wav');
  await page.locator('#mute').click({ timeout: 2000 });
  await visitor.press('Dismiss');
  await page.locator('#spectra').evaluate((plot) => plot.scrollIntoView({ block: 'center' }));
  for (const id of ['#spectra', '.power']) await expect(page.locator(id)).toBeInViewport({ ratio: 1 });
});
