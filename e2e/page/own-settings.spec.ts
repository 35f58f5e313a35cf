import { expect, test, upload } from './visitor.js';

const QUARTER = 'Preamp: -12.0412 dB';

test('an equaliser plays as it is written, whatever was set before, and a second replaces it', async ({
  visitor,
  page,
}) => {
  const { speakers } = visitor;
  await visitor.open();
  await visitor.playSteady(0.5);
  await visitor.pasteEqualiser(QUARTER);
  await speakers.expectSteady(0.125);
  await visitor.pasteEqualiser('Preamp: -6.0206 dB');
  await speakers.expectSteady(0.25);
  await visitor.expectImpulse('Pasted equaliser.txt (2)');

  await visitor.choose('Hall');
  await page.locator('#fold summary').click();
  await visitor.slide('Pre-delay', 50);
  await visitor.slide('Mix', 30);
  await visitor.pasteEqualiser(QUARTER);
  await speakers.expectSteady(0.125);
  await expect(page.locator('#pre-delay')).toHaveValue('0');
  await visitor.slide('Mix', 80);

  await visitor.addImpulses(visitor.wav('room.wav', [[-10]]));
  await speakers.expectSteady(-0.5);
  await visitor.choose('Hall');
  await expect(page.locator('#pre-delay')).toHaveValue('50');
});

test('a loud equaliser starts matched, and says so', async ({ visitor }) => {
  await visitor.openPlaying();
  const mark = await visitor.speakers.mark();
  await visitor.pasteEqualiser('Preamp: +24 dB');
  await expect(visitor.alert).toContainText('raises the sound by 24 dB');
  await visitor.speakers.expectSteady(0.5);
  expect(Math.max(...(await visitor.speakers.since(mark))[0].filter((_, n) => n % 16 === 0))).toBeLessThan(0.51);
});

test('a loud impulse at a low mix is never heard at the next one’s', async ({ visitor }) => {
  await visitor.openPlaying();
  await visitor.playSteady(0.01);
  await visitor.useTaps('loud.wav', [new Float32Array(24_000).fill(50 / 24_000)]);
  await visitor.slide('Mix', 1);
  await visitor.speakers.expectSteady(0.0149, 0.0149, 4);
  const mark = await visitor.speakers.mark();
  await visitor.pasteEqualiser(QUARTER);
  await visitor.speakers.expectSteady(0.0025);
  expect(Math.max(...(await visitor.speakers.since(mark))[0].filter((_, n) => n % 16 === 0))).toBeLessThan(0.02);
});

test('text that is refused comes back to be corrected', async ({ visitor, page }) => {
  await visitor.open();
  await visitor.pasteEqualiser('Filter 1: ON PK Fc 100 Hz');
  await expect(visitor.alert).toContainText('has no gain');
  await expect(page.locator('#paste-text')).toHaveValue('Filter 1: ON PK Fc 100 Hz');
});

test('the exact gain of a loud file is stated before it is chosen, and marked in the list after', async ({
  visitor,
  page,
}) => {
  await visitor.open();
  await visitor.addImpulses(visitor.wav('cabinet.wav', [[50]]));
  await page.getByLabel('Match loudness (off: 34 dB louder)').uncheck();
  await visitor.choose('Hall');
  await expect(page.locator('#impulses .badge')).toHaveText(['loud: +34 dB']);
  await page.locator('#fold summary').click();
  await page.getByLabel('Blend with').selectOption('cabinet.wav');
  await expect(page.locator('#impulses .badge')).toHaveCount(2);
});

for (const rows of [2, 4, 10]) {
  test(`a pasted curve of ${rows} rows is played as one, and as a file its other reading is named`, async ({
    visitor,
  }) => {
    const text = Array.from({ length: rows }, (_, row) => `${20 * 2 ** row} ${row === 0 ? -20 : -20.5}`).join('\n');
    await visitor.openPlaying();
    await visitor.pasteEqualiser(text);
    await visitor.speakers.expectSteady(0.05, 0.05, 2.5);
    await visitor.addImpulses(upload('curve.txt', text));
    await expect(visitor.page.getByText(/If its rows are hertz and dB|looks like frequencies/)).toBeVisible();
  });
}

test('a Preamp above pasted rows counts', async ({ visitor }) => {
  await visitor.openPlaying();
  await visitor.pasteEqualiser('Name: flat\nPreamp: -20 dB\nHz dB\n20 0\n100 0\n1000 0\n20000 0');
  await visitor.speakers.expectSteady(0.05, 0.05, 3);
});
