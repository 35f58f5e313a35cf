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
  await visitor.expectImpulse('Pack/Cab 0/mic 1.wav');
  await page.getByRole('button', { name: 'Remove', exact: true }).dblclick();
  await expect(ownRows(visitor)).toHaveCount(99);
  await visitor.press('Remove folder');
  await expect(ownRows(visitor)).toHaveCount(90);
  await visitor.press(/^Undo/);
  await visitor.expectImpulse('Pack/Cab 0/mic 0.wav');
  await visitor.speakers.expectSilence();
  await visitor.open('Pack/Cab 0/mic 0.wav');
  await expect(ownRows(visitor)).toHaveCount(99);
});

test('mono files pair as left and right, with a partner that can be changed', async ({ visitor, page }) => {
  await visitor.openPlaying();
  await visitor.addImpulses(visitor.wav('corr_left.wav', [[0.25]]), visitor.wav('corr_right.wav', [[0.75]]));
  await expect(page.getByLabel('Partner').locator(':checked')).toHaveText('corr_right.wav');
  await visitor.speakers.expectSteady(0.125, 0.375);
  await page.getByLabel('Partner').selectOption({ label: 'None' });
  await visitor.speakers.expectSteady(0.125);
  await expect(page.getByLabel('Partner').locator(':checked')).toHaveText('None');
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
  await visitor.choose('Hall');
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
  await visitor.pasteEqualiser('Preamp: -12.0412 dB\nFilter 1: ON PK Fc 3000 Hz Gain 6 dB Q 2');
  await visitor.speakers.expectSteady(0.125, 0.125, 3);

  const ringing = Float32Array.from({ length: 401 }, (_, n) => (n === 200 ? 0.5 : -1e-3));
  await visitor.useTaps('linear.wav', [ringing]);
  await page.locator('#fold summary').click();
  const before = await page.locator('#decay').boundingBox();
  await page.getByLabel('Trim to onset').check();
  await expect(page.locator('#shape-warning')).toContainText('Trimming changes');
  expect(await page.locator('#decay').boundingBox()).toEqual(before);
  await page.getByLabel('Minimum phase').check();
  await expect(page.locator('#shape-warning')).toBeHidden();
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

test('a pack of folders goes in one removal, keeps files that its folders share, and leaves six rows in view', async ({
  visitor,
  page,
}) => {
  await page.setViewportSize({ width: 1366, height: 650 });
  await visitor.openPlaying();
  const sides = (n: number) => [
    [`Pack/Seat ${n}/left.wav`, visitor.wav('', [[n / 40]]).buffer],
    [`Pack/Seat ${n}/right.wav`, visitor.wav('', [[0.75]]).buffer],
  ];
  await visitor.drop(written(Object.fromEntries(Array.from({ length: 20 }, (_, n) => sides(n + 1)).flat())));
  await expect(page.locator('#library-status')).toHaveText('Added 40.');
  await visitor.choose('Pack/Seat 20 left.wav');
  await visitor.expectImpulse('Pack/Seat 20/left.wav');
  await visitor.speakers.expectSteady(0.25, 0.375);
  await page.locator('#fold summary').click();
  expect((await visitor.download('Export WAV')).name).toBe('Pack - Seat 20 - left (shaped).wav');
  await page.getByLabel('Filter the list').fill('pack');
  const [list, first] = await Promise.all(
    [page.locator('#impulses'), page.locator('#impulses label.same-folder').first()].map((each) => each.boundingBox()),
  );
  expect(list.height / first.height).toBeGreaterThan(6);
  await visitor.press('Remove pack');
  await page.getByLabel('Filter the list').fill('');
  await expect(ownRows(visitor)).toHaveCount(1);
});

test('removing from a search keeps the search, goes on to the next match, and each removal can be undone', async ({
  visitor,
  page,
}) => {
  await visitor.open();
  await visitor.addImpulses(
    ...['a cab', 'b hall', 'c cab', 'd hall'].map((name, n) => visitor.wav(`${name}.wav`, [[1, n]])),
  );
  await visitor.choose(/d hall/);
  const search = page.getByLabel('Filter the list');
  await search.fill('cab.wav');
  await search.press('Enter');
  for (const name of ['a cab.wav', 'c cab.wav']) {
    await visitor.expectImpulse(name);
    await visitor.press('Remove');
  }
  await expect(page.locator('#remove-impulse')).toBeDisabled();
  await expect(search).toHaveValue('cab.wav');
  for (const name of ['c cab.wav', 'a cab.wav']) {
    await visitor.press(/^Undo/);
    await visitor.expectImpulse(name);
  }
  await search.fill('hall.wav');
  await search.press('ArrowDown');
  await page.keyboard.press('ArrowDown');
  await visitor.expectImpulse('d hall.wav');
  await visitor.press('Rename');
  await page.getByLabel('Name', { exact: true }).fill('Town hall');
  await page.keyboard.press('Enter');
  await visitor.expectImpulse('Town hall');
  await visitor.open('Town hall');
  await expect(ownRows(visitor)).toHaveCount(4);
});

test('archives are read with their true names, and refused if they are damaged or locked', async ({
  visitor,
  page,
}) => {
  await visitor.open();
  const wav = (tap: number) => visitor.wav('', [[tap]]).buffer;
  const stored = (files) => Buffer.from(zipSync(files, { level: 0 }));
  /** Changes the flags in both headers of a first entry. */
  const flagged = (zip: Buffer, flags: number) => {
    for (const at of [6, zip.indexOf('PK\x01\x02') + 8]) zip.writeUInt16LE(flags, at);
    return zip;
  };
  const dos = stored({ 'Dom X0Y.wav': wav(0.2) })
    .toString('latin1')
    .replaceAll('X0Y', '\x940\xf8');
  const corrupt = stored({ 'bad.wav': wav(0.3) });
  corrupt[corrupt.indexOf('PK\x01\x02') - 2] ^= 1;
  await visitor.addImpulses(
    upload('a.zip', flagged(stored({ 'Köln 45°.wav': wav(0.1) }), 0)),
    upload('b.zip', Buffer.from(dos, 'latin1')),
    upload(
      'c.zip',
      stored({
        'Ko\u0308ln 2.wav': wav(0.4),
        './dot/one.wav': wav(0.5),
        'back\\two.wav': wav(0.6),
        'inner.zip': stored({ 'three.wav': wav(0.7) }),
      }),
    ),
    upload('crc.zip', corrupt),
    upload('locked.zip', flagged(stored({ 'secret.wav': wav(0.8) }), 1)),
  );
  await expect(page.locator('#library-status')).toHaveText('Added 6.');
  await expect(page.locator('#notice p')).toHaveText([/locked.zip.*password/, /crc.bad.wav.*damaged/]);
  expect(
    await page.locator('#impulses label:has([value^=own])').evaluateAll((rows) => rows.map(({ title }) => title)),
  ).toEqual([
    'a/Köln 45°.wav',
    'b/Dom ö0°.wav',
    'c/Köln 2.wav',
    'c/back/two.wav',
    'c/dot/one.wav',
    'c/inner/three.wav',
  ]);
  await page.getByLabel('Filter the list').fill('köln');
  await expect(ownRows(visitor)).toHaveCount(2);
});

test('twelve raw files take one answer, or are cancelled together', async ({ visitor, page }) => {
  await visitor.open();
  const pack = written(
    Object.fromEntries(
      Array.from({ length: 12 }, (_, n) => [`Pack/${n}.raw`, Buffer.from(Float32Array.of(0.5, n / 99, 0).buffer)]),
    ),
  );
  await visitor.drop(pack);
  await visitor.press('Cancel');
  await expect(page.locator('#library-status')).toHaveText('Added 0. Cancelled before the last 11.');
  await visitor.drop(pack);
  await visitor.press('Load');
  await expect(page.locator('#library-status')).toHaveText('Added 12.');
});

test('each bad file of a pack is named with its reason, until that is dismissed', async ({ visitor, page }) => {
  await visitor.openPlaying();
  const cut =
    '* Impulse Response data saved by REW\n0.5 // Peak value\n9 // Response length\n2e-5 // Sample interval\n* Data start\n1\n0.5';
  const song = visitor.wav('', [new Float32Array(21 * visitor.sampleRate).fill(0.5)]).buffer;
  const empties = Array.from({ length: 8 }, (_, n) => [`Pack/e${n}.wav`, Buffer.alloc(0)]);
  await visitor.drop(
    written({
      ...Object.fromEntries(empties),
      'Pack/cut.txt': Buffer.from(cut),
      'Pack/notes.txt': Buffer.from('Thank you.'),
      'Pack/silent.wav': visitor.wav('', [[0, 0]]).buffer,
      'Pack/song.wav': song,
    }),
  );
  await visitor.press('Play it as the source');
  await expect(page.locator('#source-name')).toHaveText('song.wav');
  await visitor.speakers.expectSteady(0.25);
  await expect(page.locator('#notice p')).toHaveText([
    /cut.txt.*cut off/,
    ...empties.map(() => /is empty/),
    /silent.wav.*silent/,
  ]);
  await expect(page.locator('#library-status')).toHaveText(
    'Added 0. Took song.wav as the source. Passed over 1 that is not audio.',
  );
  await visitor.press('Dismiss');
  await expect(page.locator('#notice')).toBeHidden();
});

test('each folder that is named for a rate is asked about, with that rate as the first guess', async ({
  visitor,
  page,
}) => {
  await visitor.open();
  const rates = [22_050, 32_000, 44_100, 48_000, 96_000];
  const raw = (n: number) => Buffer.from(Float32Array.of(0.5, n / 9, 0).buffer);
  await visitor.drop(
    written(Object.fromEntries(rates.flatMap((rate) => [1, 2].map((n) => [`Pack/${rate}/${44 * n}.raw`, raw(n)])))),
  );
  for (const rate of rates) {
    await expect(page.getByLabel('Rate, Hz')).toHaveValue(`${rate}`);
    await visitor.press('Load');
  }
  await expect(page.locator('#library-status')).toHaveText('Added 10.');
  await page.getByTitle('Pack/96000/88.raw').click();
  await expect(page.locator('#filter-facts')).toContainText('96 kHz');
});

test('an empty archive or folder is called that', async ({ visitor, page }) => {
  await visitor.open();
  await visitor.addImpulses(upload('empty.zip', zipSync({})));
  await expect(page.locator('#library-status')).toHaveText('No files were found in empty.zip.');
  mkdirSync(test.info().outputPath('Nothing'), { recursive: true });
  await visitor.drop(test.info().outputPath('Nothing'));
  await expect(page.locator('#library-status')).toHaveText('No files were found in Nothing.');
});
