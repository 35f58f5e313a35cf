import { amplitudeAt } from './speakers.js';
import { expect, test, upload, useMicrophone, type Visitor } from './visitor.js';

const TONES_HZ = [300, 6000];
useMicrophone(
  (seconds) => TONES_HZ.reduce((sum, hz) => sum + 0.25 * Math.sin(2 * Math.PI * hz * seconds), 0),
  () => 0,
);

function expectTones({ speakers, sampleRate }: Visitor, ...amplitudes: number[]) {
  return speakers.expectSoon(
    (sides) => sides.flatMap((side) => TONES_HZ.map((hz) => amplitudeAt(side, hz / sampleRate))),
    [...amplitudes, ...amplitudes].map((amplitude) => expect.closeTo(amplitude, 2)),
  );
}

async function hearMicrophone(visitor: Visitor) {
  await visitor.open();
  await visitor.choose('Low-pass');
  await visitor.page.getByLabel('Match loudness').uncheck();
  await visitor.startMicrophone();
  await visitor.press('Headphones');
  await expectTones(visitor, 0.25, 0);
}

const trackStates = ({ page }: Visitor) => page.evaluate(() => window.tap.tracks.map((track) => track.readyState));

for (const [mode, sizes] of [
  ['Zero latency', 'Stages'],
  ['Single FFT', 'FFT size (N)'],
]) {
  test(`${mode} filters the microphone when on, and not when off @quick`, async ({ visitor, page }) => {
    await hearMicrophone(visitor);
    await visitor.choose(mode);
    await expect(page.locator('#sizes-name')).toHaveText(sizes);
    await page.getByRole('switch').uncheck();
    await expectTones(visitor, 0.25, 0.25);
    await page.getByRole('switch').check();
    await expectTones(visitor, 0.25, 0);
  });
}

test('the microphone starts raw and muted, and only the answer about headphones lets it sound', async ({
  visitor,
  page,
}) => {
  await visitor.open();
  await visitor.startMicrophone();
  await expect
    .poll(() => page.locator('#output-meter').evaluate((meter: HTMLMeterElement) => meter.value))
    .toBeGreaterThan(-30);
  await page.keyboard.type('mm');
  await visitor.speakers.expectSilence();
  expect((await visitor.speakers.since(0)).every((side) => side.every((sample) => sample === 0))).toBe(true);
  expect(await page.evaluate(() => window.tap.tracks[0].getSettings())).toMatchObject({
    echoCancellation: false,
    noiseSuppression: false,
    autoGainControl: false,
  });
  await visitor.press('Headphones');
  await visitor.speakers.expectSound();
  await page.keyboard.press('m');
  await visitor.speakers.expectSilence();
});

test('Loudspeakers plays with echo cancellation, which another device keeps and Headphones ends', async ({
  visitor,
  page,
}) => {
  const live = () =>
    page.evaluate(() =>
      window.tap.tracks
        .filter((track) => track.readyState === 'live')
        .map((track) => track.getSettings().echoCancellation),
    );
  await visitor.open();
  await visitor.startMicrophone();
  await visitor.press('Loudspeakers');
  await expect(page.getByText('Echo cancellation is on')).toBeVisible();
  expect(await live()).toEqual([true]);
  await visitor.speakers.expectSound();
  await page.getByLabel('Device').selectOption({ label: 'Fake Audio Input 2' });
  await visitor.speakers.expectSilence();
  await visitor.press('Loudspeakers');
  await visitor.press('Change');
  expect(await live()).toEqual([true]);
  await visitor.press('Headphones');
  await visitor.speakers.expectSound();
  expect(await live()).toEqual([false]);
  await expect(page.getByText('Echo cancellation is on')).toBeHidden();

  await visitor.press('Stop');
  await visitor.press('Start microphone');
  await visitor.press('Loudspeakers');
  await expect.poll(live).toEqual([true]);
  await visitor.press('Measure my room');
  await visitor.press('Check the level');
  await expect.poll(live).toEqual([false]);
});

test('changing device or stopping releases the microphone, and a reload does not start it', async ({
  visitor,
  page,
}) => {
  await hearMicrophone(visitor);
  await page.getByLabel('Device').selectOption({ label: 'Fake Audio Input 2' });
  await expect.poll(() => trackStates(visitor)).toEqual(['ended', 'live']);
  expect(await page.evaluate(() => window.tap.tracks[1].label)).toBe('Fake Audio Input 2');
  await visitor.press('Headphones');
  await expectTones(visitor, 0.25, 0);
  await visitor.press('Stop');
  expect(await trackStates(visitor)).toEqual(['ended', 'ended']);

  await visitor.press('Start microphone');
  await visitor.press('Headphones');
  await visitor.open('Low-pass');
  await expect(page.getByRole('button', { name: 'Start microphone' })).toBeVisible();
  await visitor.speakers.expectSilence();
  expect(await trackStates(visitor)).toEqual([]);
});

test('a busy device, or a PDF on Source, leaves the microphone live and named', async ({ visitor, page }) => {
  await hearMicrophone(visitor);
  await visitor.dropOn('#source-panel', upload('notes.pdf', '%PDF-1.4'));
  await expect(visitor.alert).toContainText('notes.pdf is not audio');
  await expectTones(visitor, 0.25, 0);
  await page.evaluate(() => {
    navigator.mediaDevices.getUserMedia = () => Promise.reject(new DOMException('', 'NotReadableError'));
  });
  await page.getByLabel('Device').selectOption({ label: 'Fake Audio Input 2' });
  await expect(visitor.alert).toContainText('busy');
  await expect(page.getByLabel('Device')).toHaveValue('');
  await expect(page.locator('#confirm-headphones')).toBeFocused();
  expect(await trackStates(visitor)).toEqual(['live']);
});

test('an unplugged microphone says what to do, and can be started again', async ({ visitor, page }) => {
  await hearMicrophone(visitor);
  // The fake device has no plug, so this is the event that the browser would send.
  await page.evaluate(() => window.tap.tracks[0].dispatchEvent(new Event('ended')));
  await expect(visitor.alert).toContainText(/unplugged.*Plug it in/);
  await visitor.speakers.expectSilence();
  await visitor.press('Start microphone');
  await visitor.press('Headphones');
  await expectTones(visitor, 0.25, 0);
});

test('another output asks about headphones again, where a phone can see it', async ({ visitor, page }) => {
  await page.setViewportSize({ width: 360, height: 640 });
  await visitor.open();
  for (const control of [page.locator('#play'), page.getByRole('switch')])
    await expect(control).toBeInViewport({ ratio: 1 });
  await hearMicrophone(visitor);
  await page.getByLabel('Output', { exact: true }).selectOption({ label: 'Fake Audio Output 1' });
  await expect.poll(() => page.evaluate(() => window.tap.context.sinkId)).not.toBe('');
  await visitor.speakers.expectSilence();
  await visitor.press('Headphones');
  await expectTones(visitor, 0.25, 0);
  await page.locator('footer').scrollIntoViewIfNeeded();
  await page.evaluate(() => navigator.mediaDevices.dispatchEvent(new Event('devicechange')));
  await expect(page.getByText('how you listen')).toBeInViewport({ ratio: 1 });
});

test('the page says when it waits for permission', async ({ visitor, page }) => {
  await visitor.open();
  await page.evaluate(() => Object.assign(navigator.mediaDevices, { getUserMedia: () => new Promise(() => {}) }));
  await visitor.startMicrophone();
  await expect(page.getByText('Waiting for permission')).toBeVisible();
  await visitor.choose('Built-in');
  await expect(page.getByText('Waiting for permission')).toBeHidden();
});

test('a track that the system has muted is explained for as long as that lasts', async ({ visitor, page }) => {
  await hearMicrophone(visitor);
  // The fake device takes no calls, so this is what the browser would do.
  const setMuted = (value) =>
    page.evaluate(
      (value) => Object.defineProperty(window.tap.tracks[0], 'muted', { value, configurable: true }),
      value,
    );
  await setMuted(true);
  await expect(visitor.alert).toContainText('The system has muted the microphone');
  await setMuted(false);
  await expect(page.locator('#silence')).toBeHidden();
});
