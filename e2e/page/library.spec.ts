import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { zipSync } from 'fflate';
import { noise } from '../../test/signals.js';
import { expect, test, upload, Visitor } from './visitor.js';

/** A hundred cabinets in folders that repeat names, and what else a pack holds. */
function packOf(visitor: Visitor) {
  const cabinets = Array.from({ length: 100 }, (_, n) => [
    `Pack/Cab ${Math.floor(n / 10)}/mic ${n % 10}.wav`,
    visitor.wav('', [noise(512, n + 1, 0.05)]).buffer,
  ]);
  const others = ['Pack/Manual.pdf', 'Pack/cover.jpg'].map((path) => [path, Buffer.from('%PDF-1.4')]);
  return Object.fromEntries([...cabinets, ...others]);
}

function written(files: Record<string, Buffer>) {
  for (const [path, bytes] of Object.entries(files)) {
    mkdirSync(dirname(test.info().outputPath(path)), { recursive: true });
    writeFileSync(test.info().outputPath(path), bytes);
  }
  return join(test.info().outputPath(), 'Pack');
}

const ownRows = ({ page }: Visitor) => page.locator('#impulses input[value^=own]');

test('a pack comes in as a dropped folder, and is not added again when picked or zipped', async ({ visitor, page }) => {
  await visitor.open();
  const pack = packOf(visitor);
  const status = page.locator('#library-status');
  await visitor.drop(written(pack));
  await expect(status).toHaveText('Added 100. Passed over 2 that are not audio.');
  await expect(visitor.alert).toHaveText('', { useInnerText: true });
  await page.locator('#impulse-folder').setInputFiles(written(pack));
  await expect(status).toContainText('Added 0. 100 already here.');
  const zip = zipSync({ ...pack, 'Pack/new.wav': visitor.wav('', [[0.25]]).buffer });
  await visitor.addImpulses(upload('pack.zip', zip));
  await expect(status).toContainText('Added 1. 100 already here.');

  await page.getByLabel('Filter the list').fill('cab 3/ mic');
  await expect(ownRows(visitor)).toHaveCount(10);
});

test('a double click removes one, a folder goes whole, and Undo brings it back for good', async ({ visitor, page }) => {
  await visitor.open();
  await visitor.drop(written(packOf(visitor)));
  await expect(page.locator('#library-status')).toContainText('Added 100');
  await visitor.press('Next impulse response');
  await visitor.expectImpulse('mic 1.wav');
  await page.getByRole('button', { name: 'Remove', exact: true }).dblclick();
  await expect(ownRows(visitor)).toHaveCount(99);
  await visitor.press('Remove folder');
  await expect(ownRows(visitor)).toHaveCount(90);
  await visitor.press('Undo');
  await visitor.expectImpulse('mic 0.wav');
  await visitor.speakers.expectSilence();
  await visitor.open('mic 0.wav');
  await expect(ownRows(visitor)).toHaveCount(99);
});

test('mono files pair as left and right, with a partner that can be changed', async ({ visitor, page }) => {
  await visitor.openPlaying();
  await visitor.addImpulses(visitor.wav('corr_left.wav', [[0.25]]), visitor.wav('corr_right.wav', [[0.75]]));
  await expect(page.getByLabel('Partner').locator(':checked')).toHaveText('corr_right.wav');
  await page.getByLabel('Partner').selectOption({ label: 'half.wav' });
  await visitor.speakers.expectSteady(0.125, 0.25);
});

test('two tabs see each other’s impulses, and keep each other’s settings', async ({ visitor, page, context }) => {
  await visitor.open();
  const second = new Visitor(await context.newPage(), visitor.url);
  await second.page.goto(visitor.url);
  await second.expectImpulse('Hall');
  await visitor.slide('Mix', 40);
  await visitor.addImpulses(visitor.wav('first.wav', [[0.5]]));
  await expect(ownRows(second)).toHaveCount(1);
  await second.slide('Gain', -7);
  await visitor.speakers.expectSilence();
  await second.page.reload();
  await expect(second.page.locator('#gain')).toHaveValue('-7');
  await page.reload();
  await expect(page.locator('#gain')).toHaveValue('-7');
  await expect(page.locator('#mix')).toHaveValue('40');
});

test('a thousand stored impulses are listed without being read, past an unreadable one', async ({ visitor, page }) => {
  await visitor.open();
  await page.evaluate(async () => {
    const request = indexedDB.open('worklet-convolver');
    await new Promise((resolve) => request.addEventListener('success', resolve));
    const transaction = request.result.transaction('impulses', 'readwrite');
    transaction.objectStore('impulses').put({ id: 'own-0-broken', channels: 7 });
    for (let order = 1; order <= 1000; order++) {
      const channels = [new Float32Array(512).fill(1 / order)];
      transaction
        .objectStore('impulses')
        .put({ id: `own-${order}`, name: `${order}`, order, channels, sampleRate: 48_000 });
    }
    await new Promise((resolve) => transaction.addEventListener('complete', resolve));
  });
  await visitor.open();
  await expect(ownRows(visitor)).toHaveCount(1000, { timeout: 60_000 });
  await page.addInitScript(() => {
    const { get } = IDBObjectStore.prototype;
    IDBObjectStore.prototype.get = function (key) {
      if (this.name === 'impulses') document.title += ` ${key}`;
      return get.call(this, key);
    };
  });
  await visitor.open();
  await expect(ownRows(visitor)).toHaveCount(1000);
  await expect(page).toHaveTitle('worklet-convolver own-0-broken');
});

test('a song is offered as the source, and if it is used as an impulse, Remove ends its tail', async ({ visitor }) => {
  await visitor.openPlaying();
  const song = visitor.wav('song.wav', [new Float32Array(40 * visitor.sampleRate).fill(1e-5)]);
  await visitor.addImpulses(song);
  await visitor.press('Use it as an impulse');
  await visitor.expectImpulse('song.wav');
  await visitor.speakers.expectSound();
  await visitor.press('Stop');
  await visitor.press('Remove');
  await visitor.speakers.expectSilence();
  await visitor.addImpulses(song);
  await visitor.press('Play it as the source');
  await visitor.speakers.expectSteady(0.5e-5, 0.5e-5, 7);
});

test('an equaliser that is pasted is heard, and trimming one that rings early brings a warning', async ({
  visitor,
  page,
}) => {
  await visitor.openPlaying();
  await visitor.press('Paste EQ…');
  await page.locator('#paste-text').fill('Preamp: -12.0412 dB\nFilter 1: ON PK Fc 3000 Hz Gain 6 dB Q 2');
  await visitor.press('Add');
  await visitor.speakers.expectSteady(0.125, 0.125, 3);

  const ringing = Float32Array.from({ length: 401 }, (_, n) => (n === 200 ? 0.5 : -1e-3));
  await visitor.useTaps('linear.wav', [ringing]);
  await page.locator('#fold summary').click();
  await page.getByLabel('Trim to onset').check();
  await expect(page.locator('#shape-warning')).toContainText('Trimming changes');
  await page.getByLabel('Minimum phase').check();
  await expect(page.locator('#shape-warning')).toBeHidden();
  await visitor.useTaps('new.wav', [[0.5]]);
  await expect(page.locator('#library-status')).toContainText('Shaping was reset');
});

test('a knob is heard while it moves, and Export takes what the page shows', async ({ visitor, page }) => {
  await visitor.openPlaying();
  await visitor.useTaps('decay.wav', [Float32Array.from({ length: 48_000 }, (_, n) => Math.exp(-n / 4000) / 4000)]);
  await visitor.speakers.expectSteady(0.5, 0.5, 3);
  await page.locator('#fold summary').click();
  const mark = await visitor.speakers.mark();
  for (let percent = 100; percent >= 40; percent--) {
    await visitor.slide('Length', Math.max(5, Math.round(percent / 10)));
    await page.waitForTimeout(20);
  }
  const [heard] = await visitor.speakers.since(mark);
  expect(heard.at(-1)).toBeLessThan(0.3);
  expect(Math.min(...heard.filter((_, n) => n % 16 === 0))).toBeGreaterThan(0.15);
  await visitor.slide('Length', 100);
  await visitor.slide('Size', 200);
  expect((await visitor.download('Export WAV')).channels[0].length).toBeGreaterThan(95_000);
});
