import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { gzipSync } from 'node:zlib';
import type { Page } from '@playwright/test';
import { expect, test, upload, useMicrophone } from './visitor.js';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

useMicrophone(() => 0);

async function expectAccessible(page: Page) {
  await page.evaluate(AXE);
  const summary = '({ violations }) => violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => [id, html]))';
  expect(await page.evaluate(`axe.run().then(${summary})`)).toEqual([]);
}

const overflow = (page: Page) =>
  page.evaluate(() => {
    const { scrollWidth, scrollHeight } = document.documentElement;
    return { sideways: scrollWidth - innerWidth, down: scrollHeight - innerHeight };
  });

for (const colorScheme of ['light', 'dark'] as const) {
  test(`axe finds nothing in ${colorScheme}, at rest or with everything open`, async ({ visitor, page }) => {
    await page.emulateMedia({ colorScheme });
    await visitor.open();
    await expectAccessible(page);
    await visitor.useTaps(
      'four.wav',
      [1, 2, 3, 4].map(() => new Float32Array(4000).fill(1e-4)),
    );
    await visitor.choose('Single FFT');
    await page.getByText('Shape, blend and export').click();
    await page.getByLabel('Reverse').check();
    await visitor.startMicrophone();
    await visitor.press('Mute');
    await expect(page.getByText('You will hear')).toBeVisible();
    await expect(page.getByText('how you listen')).toBeVisible();
    await visitor.addImpulses(upload('a.wav', ''), upload('b.txt', '1\n2\n'));
    await expect(page.getByRole('dialog')).toBeVisible();
    await expectAccessible(page);
    await page.keyboard.press('Escape');
    await expect(visitor.alert).toContainText('b.txt was not added');
    await expectAccessible(page);
  });
}

test('the page fits a laptop screen, and never scrolls sideways at 360 px', async ({ visitor, page }) => {
  const name = `${'long'.repeat(40)}.wav`;
  await visitor.open();
  await visitor.addImpulses(...Array.from({ length: 30 }, () => visitor.wav(name, [[1]])));
  await visitor.expectImpulse(name);
  await visitor.playFile(visitor.wav(name, [new Float32Array(256)]));
  await page.getByText('Shape, blend and export').click();
  await visitor.choose('Single FFT');
  await expect(page.locator('#cost')).toBeVisible();
  expect(await overflow(page)).toEqual({ sideways: 0, down: 0 });
  await page.setViewportSize({ width: 360, height: 740 });
  await visitor.addImpulses(upload(name, ''));
  await expect(visitor.alert).toContainText(name);
  expect((await overflow(page)).sideways).toBe(0);
  await expectAccessible(page);
});

test('at 360 px the focus stays clear of a notice, and is not lost with it', async ({ visitor, page }) => {
  await page.setViewportSize({ width: 360, height: 640 });
  await visitor.open();
  await visitor.addImpulses(upload('a.wav', ''), upload('b.wav', ''));
  await expect(visitor.alert).toContainText('b.wav');
  const focusIsSeen = () =>
    page.evaluate(() => {
      const { x, y, width, height } = document.activeElement.getBoundingClientRect();
      return (
        document.activeElement !== document.body &&
        document.activeElement.contains(document.elementFromPoint(x + width / 2, y + height / 2))
      );
    });
  await page.locator('#play').focus();
  while (!(await page.evaluate(() => document.activeElement.id === 'forget'))) {
    await page.keyboard.press('Tab');
    expect(await focusIsSeen()).toBe(true);
  }
  await page.locator('#dismiss').press('Enter');
  await expect.poll(focusIsSeen).toBe(true);
});

test('the keyboard alone plays, changes the impulse, toggles, and sets the gain', async ({ visitor, page }) => {
  const { speakers } = visitor;
  const pressOn = async (selector: string, key: string) => {
    const isFocused = () => page.evaluate((wanted) => document.activeElement?.matches(wanted), selector);
    for (let tabs = 0; tabs < 40 && !(await isFocused()); tabs++) await page.keyboard.press('Tab');
    expect(await isFocused(), selector).toBe(true);
    await page.keyboard.press(key);
  };
  const pickOn = async (selector: string, file: ReturnType<typeof upload>) => {
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), pressOn(selector, 'Enter')]);
    await chooser.setFiles(file);
  };
  await visitor.open();
  await pressOn('#play', 'Enter');
  await speakers.expectSound();
  await pressOn('[name=source]', 'ArrowRight');
  await pickOn('#choose-source', visitor.wav('steady.wav', [new Float32Array(256).fill(0.5)]));
  await pressOn('[name=impulse]', 'ArrowDown');
  await visitor.expectImpulse('Plate');
  await pickOn('#add-impulses', visitor.wav('half.wav', [[0.5]]));
  await visitor.expectImpulse('half.wav');
  await pressOn('#match-loudness', 'Space');
  await pressOn('summary', 'Enter');
  await pressOn('#pre-delay', 'ArrowRight');
  await pressOn('[name=mode]', 'ArrowRight');
  await speakers.expectSteady(0.5);
  await pressOn('#match-loudness', 'Space');
  await speakers.expectSteady(0.25);
  await pressOn('#processor-on', 'Space');
  await pressOn('#gain', 'Home');
  await speakers.expectSteady(0.005);
});

test('each plot draws its curve', async ({ visitor, page }) => {
  await visitor.open();
  await visitor.press('Play');
  await visitor.choose('Telephone');
  await visitor.choose('Single FFT');
  const curvePixels = (canvas: HTMLCanvasElement) => {
    const { data = [] } = canvas.getContext('2d')?.getImageData(0, 0, canvas.width || 1, canvas.height || 1) ?? {};
    // Only the curves are solid and far greener than they are red.
    return [...data].filter((red, at) => at % 4 === 0 && data[at + 1] - red > 60 && data[at + 3] > 128).length;
  };
  for (const id of ['envelope', 'cost', 'response', 'spectra']) {
    await expect.poll(() => page.locator(`#${id} canvas`).evaluate(curvePixels), { message: id }).toBeGreaterThan(200);
  }
});

test('both pages link to the notices of all that the site holds, compiled libraries too', async ({ visitor, page }) => {
  let text = '';
  for (const path of ['', 'binaural.html']) {
    await page.goto(visitor.url + path);
    text = await page.getByRole('link', { name: 'Licences' }).evaluate(async ({ href }) => (await fetch(href)).text());
    expect(text).toContain('work of others');
  }
  const names = [
    'uplot',
    'idb',
    '@zip.js/zip.js',
    'codec-parser',
    'GNU LESSER',
    'libFLAC',
    'libvorbis',
    'Opus',
    'HDF5',
    'zlib',
  ];
  expect(names.filter((name) => !text.includes(name))).toEqual([]);
});

test('the first load is under 120 KB of gzipped script', async ({ visitor, page }) => {
  const scripts = new Set<string>();
  page.on('request', (request) => scripts.add(request.url()));
  await visitor.open();
  const paths = [...scripts].filter((url) => url.endsWith('.js')).map((url) => url.replace(visitor.url, 'site/'));
  // Playwright does not see a worklet's requests, so all of those files are counted.
  const worklets = readdirSync('site/assets').filter((name) => /^(guard-)?processor-(?!source)/.test(name));
  const counted = new Set([...paths, ...worklets.map((name) => `site/assets/${name}`)]);
  expect([...counted].join()).toMatch(/index-.*jobs\.worker-/);
  const bytes = [...counted].reduce((sum, path) => sum + gzipSync(readFileSync(path)).length, 0);
  console.log(`Script at first load: ${bytes} bytes, gzipped.`);
  expect(bytes).toBeLessThan(120_000);
});
