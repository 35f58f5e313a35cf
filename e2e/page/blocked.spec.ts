// Storage that the browser's own settings block, and a page that is not served.
import { mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from '@playwright/test';
import { CHROMIUM_FLAGS, findChromium } from '../../scripts/browsers.js';
import { BROWSERS, openFirefox } from '../../test/drivers.js';
import { hasSoundServer, startSoundServer } from '../../test/sound-server.js';
import { installTap } from './speakers.js';
import { expect, test, Visitor } from './visitor.js';

test('with site data blocked in Chromium, the page works and says that nothing is saved', async ({
  visitor: { url },
}) => {
  const profile = test.info().outputPath('profile');
  mkdirSync(`${profile}/Default`, { recursive: true });
  writeFileSync(`${profile}/Default/Preferences`, '{"profile":{"default_content_setting_values":{"cookies":2}}}');
  const context = await chromium.launchPersistentContext(profile, {
    executablePath: findChromium(),
    args: CHROMIUM_FLAGS,
  });
  await context.addInitScript(installTap);
  const visitor = new Visitor(await context.newPage(), url);
  await visitor.open();
  await expect(visitor.alert).toContainText(/Storage is blocked.*Nothing is being saved/);
  await visitor.openPlaying();
  await expect(visitor.alert).toContainText(/Not saved.*half.wav/);
  await context.close();
});

test('with all cookies blocked in Firefox, the same', async ({ visitor: { url } }) => {
  test.skip(!BROWSERS.firefox.installed || !hasSoundServer, 'needs Firefox and PulseAudio');
  const sound = await startSoundServer();
  const firefox = await openFirefox(sound.env, { 'network.cookie.cookieBehavior': 2 });
  const read = (id, field) => () => firefox.evaluate(`document.getElementById('${id}').${field}`);
  try {
    await firefox.goto(url);
    await expect.poll(read('filter-name', 'textContent'), { timeout: 60_000 }).toBe('Hall');
    await expect.poll(read('unsaved', 'textContent')).toMatch(/Storage is blocked.*Nothing is being saved/);
    await read('play', 'click()')();
    await expect.poll(read('output-meter', 'value')).toBeGreaterThan(-40);
  } finally {
    await firefox.close();
    sound.close();
  }
});

for (const name of ['index.html', 'binaural.html']) {
  test(`${name} says that it must be served, only when it is opened as a file`, async ({ visitor, page }) => {
    await page.goto(visitor.url + name);
    await expect(page.locator('#not-started')).toHaveCount(0);
    const other = await page.context().newPage();
    await other.goto(pathToFileURL(resolve('site', name)).href);
    await expect(other.getByText('must be served')).toBeInViewport();
  });
}

test('a Forget that another tab holds up says that nothing was removed', async ({ visitor, page }) => {
  await visitor.open();
  const other = await page.context().newPage();
  await other.goto(new URL('/blank', visitor.url).href);
  await other.evaluate(
    () =>
      new Promise((resolve) => {
        window.held = indexedDB.open('worklet-convolver');
        window.held.onsuccess = () => resolve();
      }),
  );
  page.once('dialog', (dialog) => dialog.accept());
  await visitor.press('Forget everything');
  await expect(page.locator('#unsaved')).toContainText(/^Nothing was removed.*Close this page's other tabs/);
});
