// Devices that come and go, and real feedback, on a sound server of the test's own.
import { chromium } from '@playwright/test';
import { CHROMIUM_FLAGS, findChromium } from '../../scripts/browsers.js';
import { peak } from '../../test/signals.js';
import { hasSoundServer, startSoundServer } from '../../test/sound-server.js';
import { test as base, expect } from './visitor.js';

const test = base.extend<{ sound: Awaited<ReturnType<typeof startSoundServer>> }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  sound: async ({}, use) => {
    const sound = await startSoundServer();
    await use(sound);
    sound.close();
  },
  page: async ({ sound }, use) => {
    const browser = await chromium.launch({
      executablePath: findChromium(),
      args: [...CHROMIUM_FLAGS, '--use-fake-ui-for-media-stream'],
      env: sound.env,
      ignoreDefaultArgs: ['--mute-audio'],
    });
    await use(await (await browser.newContext({ permissions: ['microphone'] })).newPage());
    await browser.close();
  },
});

test.skip(!hasSoundServer, 'needs PulseAudio');

for (const isRecording of [false, true]) {
  test(`the chosen output is unplugged ${isRecording ? 'during a take' : 'while playing'}`, async ({
    visitor,
    page,
    sound,
  }) => {
    const unplug = sound.plugIn('output', 'Headphones');
    await visitor.openPlaying();
    const menu = page.getByLabel('Output', { exact: true });
    await menu.selectOption({ label: 'Headphones' });
    await expect.poll(() => page.evaluate(() => window.tap.context.sinkId)).not.toBe('');
    await visitor.speakers.expectSteady(0.25);
    if (isRecording) await visitor.press('Record');
    unplug();
    await expect(visitor.alert).toContainText('so the default one is in use');
    await expect(menu).toHaveValue('');
    await visitor.speakers.expectSteady(0.25);
    if (isRecording) expect(peak((await visitor.download(/Finish/)).channels[0])).toBeCloseTo(0.25);
    // Chromium logs the loss.
    visitor.faults.splice(0, Infinity, ...visitor.faults.filter((fault) => !/audio device/i.test(fault)));
  });
}

test('the only output is unplugged, and plugged in again', async ({ visitor, page, sound }) => {
  await visitor.openPlaying();
  for (const _ of [1, 2]) {
    const plugIn = sound.unplugOutputs();
    await expect(visitor.alert).toContainText('There is no sound output');
    await expect(page.locator('#notice')).toBeHidden();
    plugIn();
    await expect.poll(sound.isPlayedTo).toBe(true);
    await expect(page.locator('#silence')).toBeHidden();
    await visitor.speakers.expectSteady(0.25);
  }
  visitor.faults.splice(0, Infinity, ...visitor.faults.filter((fault) => !/audio device/i.test(fault)));
});

test('the menu names the microphone that is live, when the chosen one goes and comes back', async ({
  visitor,
  page,
  sound,
}) => {
  const unplug = sound.plugIn('microphone', 'Interface');
  await visitor.open();
  await visitor.startMicrophone();
  const menu = page.getByLabel('Device');
  const live = () =>
    page.evaluate(() => window.tap.tracks.filter((track) => track.readyState === 'live').map((track) => track.label));
  await menu.selectOption({ label: 'Interface' });
  await expect.poll(live).toEqual(['Interface']);
  unplug();
  await expect(visitor.alert).toContainText('unplugged');
  await visitor.press('Start microphone');
  await expect(visitor.alert).toContainText('the default one is in use');
  sound.plugIn('microphone', 'Interface');
  await expect(menu.locator('option', { hasText: 'Interface' })).toHaveCount(1);
  await expect(menu).toHaveValue('');
  await expect.poll(live).toEqual(['Default']);
});

test('real feedback ends by itself, and the page offers to turn up again @soak', async ({ visitor, page }) => {
  await visitor.open();
  await visitor.choose('Guitar cabinet');
  await visitor.slide('Gain', 6);
  await visitor.startMicrophone();
  await visitor.press('Headphones');
  // The loop has no noise of its own to start from.
  await page.evaluate(() => {
    const { context } = window.tap;
    const buffer = context.createBuffer(1, context.sampleRate, context.sampleRate);
    buffer.getChannelData(0).set(buffer.getChannelData(0).map(() => 0.01 * (Math.random() - 0.5)));
    const hiss = new AudioBufferSourceNode(context, { buffer, loop: true });
    hiss.connect(context.destination);
    hiss.start();
  });
  await expect(visitor.alert).toContainText(/turned down by \d+ dB/, { timeout: 60_000 });
  await visitor.speakers.expectSoon(([left]) => peak(left) < 0.05, true);
  await visitor.press('Turn up again');
  await expect(page.locator('#feedback')).toBeHidden();
  await visitor.speakers.expectSoon(([left]) => peak(left) > 0.4, true);
  await expect(page.locator('#feedback')).toBeVisible({ timeout: 60_000 });
  await page.getByRole('switch').uncheck();
  await visitor.playSteady(0.1);
  await expect(page.locator('#feedback')).toBeHidden();
  await visitor.speakers.expectSteady(0.2, 0.2, 1.5);
});
