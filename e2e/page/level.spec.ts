// No step leaps in level, pairs keep their sides, and nothing is lost without a word.
import { peak } from '../../test/signals.js';
import { expect, test, upload, Visitor } from './visitor.js';

test('a correction in a file is exact and all wet, and a cabinet after it is matched', async ({ visitor, page }) => {
  await visitor.open();
  await visitor.slide('Mix', 30);
  await visitor.playSteady(0.1);
  await visitor.addImpulses(visitor.wav('correction.wav', [[0.5]]), visitor.wav('loud.wav', [[-32]]));
  await visitor.speakers.expectSteady(0.05);
  await page.getByLabel('Match loudness').check();
  await page.getByLabel('Match loudness').uncheck();
  const mark = await visitor.speakers.mark();
  await visitor.press('Next impulse response');
  await visitor.speakers.expectSteady(-0.1);
  expect(peak((await visitor.speakers.since(mark))[0])).toBeLessThan(0.11);
});

test('a loud take is turned down to fit, and earlier takes can still be saved', async ({ visitor, page }) => {
  await visitor.open();
  await visitor.useTaps('four.wav', [[4]]);
  await visitor.playSteady(0.5);
  await visitor.speakers.expectSteady(0.99);
  await visitor.press('Record');
  expect(peak((await visitor.download(/Finish/)).channels[0])).toBeCloseTo(0.99);
  expect(peak((await visitor.download('Render file')).channels[0])).toBeCloseTo(0.99);
  await expect(page.locator('#take-status')).toContainText('turned down by 6.1 dB');
  expect((await page.getByLabel('The take to save again').boundingBox()).width).toBeGreaterThan(150);
  await page.getByLabel('The take to save again').selectOption({ index: 0 });
  expect((await visitor.download('Save again: Recording.wav')).name).toBe('Recording.wav');
});

test('FR paired with FL is on the right, and shares its settings', async ({ visitor, page }) => {
  await visitor.openPlaying();
  await visitor.addImpulses(visitor.wav('FL.wav', [[0.25]]), visitor.wav('FR.wav', [[0.75]]));
  await visitor.choose(/FR.wav/);
  await page.getByLabel('Partner').selectOption({ label: 'FL.wav' });
  await visitor.slide('Mix', 50);
  await visitor.choose(/FL.wav/);
  await expect(page.locator('#sides p')).toHaveText(['Left: FL.wav', 'Right: FR.wav']);
  await visitor.speakers.expectSteady(0.3125, 0.4375);
});

test('shaping in one tab and the mix in another are both kept, and shown in both', async ({
  visitor,
  page,
  context,
}) => {
  await visitor.open();
  const second = new Visitor(await context.newPage(), visitor.url);
  await second.page.goto(visitor.url);
  await second.expectImpulse('Hall');
  await page.locator('#fold summary').click();
  await Promise.all([visitor.slide('Pre-delay', 40), second.slide('Mix', 25)]);
  const expectBoth = async (tab: Visitor) => {
    await expect(tab.page.locator('#pre-delay')).toHaveValue('40');
    await expect(tab.page.locator('#mix')).toHaveValue('25');
  };
  for (const tab of [visitor, second]) await expectBoth(tab);
  await visitor.open();
  await expectBoth(visitor);
});

test('a connection that the browser has closed is opened again', async ({ visitor, page }) => {
  await page.addInitScript(() => {
    const { transaction } = IDBDatabase.prototype;
    IDBDatabase.prototype.transaction = function (...args) {
      window.database = this;
      return transaction.apply(this, args);
    };
  });
  await visitor.open();
  await page.evaluate(() => window.database.close());
  await visitor.addImpulses(visitor.wav('kept.wav', [[0.5]]));
  await visitor.expectImpulse('kept.wav');
  await expect(page.locator('#unsaved')).toBeHidden();
  await visitor.open('kept.wav');
});

for (const width of [1366, 360]) {
  test(`Remove stays in its place at ${width} px, and Undo says what it undoes`, async ({ visitor, page }) => {
    await page.setViewportSize({ width, height: 768 });
    await visitor.open();
    await visitor.addImpulses(visitor.wav('a L.wav', [[0.5]]), visitor.wav('a R.wav', [[0.25]]));
    await visitor.choose(/a R.wav/);
    const top = () =>
      page.locator('#remove-impulse').evaluate((button) => button.getBoundingClientRect().top + scrollY);
    const before = await top();
    await visitor.press('Remove');
    await visitor.expectImpulse('a L.wav');
    expect(await top()).toBe(before);
    await visitor.addImpulses(visitor.wav('b.wav', [[0.1]]));
    await expect(page.locator('#undo-remove')).toHaveText('Undo removing a R.wav');
  });
}

test('an impulse that is too long to play is not added, and a refusal goes once the file is mended', async ({
  visitor,
  page,
}) => {
  await visitor.open();
  await visitor.addImpulses(visitor.wav('a.wav', [new Float32Array(2_000_000).fill(0.1)], 8000));
  await visitor.press('Use it as an impulse');
  await expect(visitor.alert).toContainText(/a.wav was not added: It is longer than/);
  await expect(page.locator('#impulses [value^=own]')).toHaveCount(0);
  await visitor.addImpulses(visitor.wav('a.wav', [[0.5]]));
  await visitor.expectImpulse('a.wav');
  await expect(page.locator('#notice')).toBeHidden();
});

test('the search ignores accents, and keeps its text and the focus when an add ends', async ({ visitor, page }) => {
  await visitor.open();
  await visitor.addImpulses(visitor.wav('Église St.Mary', [[0.5]]));
  await visitor.expectImpulse('Église St.Mary');
  await page.locator('#fold summary').click();
  await page.getByLabel('Blend with').selectOption('Room');
  expect((await visitor.download('Export WAV')).name).toBe('Église St.Mary + Room (shaped).wav');
  const search = page.getByLabel('Filter the list');
  await search.fill('eglise');
  await expect(page.locator('#impulses label')).toHaveCount(1);
  await visitor.dropOn('#library', visitor.wav('new.wav', [[0.25]]));
  await visitor.expectImpulse('new.wav');
  await expect(search).toBeFocused();
  await expect(search).toHaveValue('eglise');
});

test('one rate is not offered for files whose names state others', async ({ visitor, page }) => {
  await visitor.open();
  await visitor.addImpulses(upload('corr-44100.txt', '1\n0.5\n0.25\n'), upload('corr-96k.txt', '1\n0.25\n0.125\n'));
  await expect(page.locator('#ask-all')).toBeVisible();
  await expect(page.locator('#ask-all')).not.toBeChecked();
});
