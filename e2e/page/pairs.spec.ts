import { expect, test, upload, type Visitor } from './visitor.js';

const tap = (visitor: Visitor, name: string, gain: number) => visitor.wav(name, [[gain]]);

/** Chooses an entry by its title, and expects these gains. The source is 0.5. */
async function hear(visitor: Visitor, title: string, left: number, right = left) {
  await visitor.page.locator('#impulses label', { has: visitor.page.getByText(title, { exact: true }) }).click();
  await visitor.expectImpulse(title);
  await visitor.speakers.expectSteady(left / 2, right / 2);
}

async function addPair(visitor: Visitor, stem: string, left: number, right: number) {
  await visitor.addImpulses(tap(visitor, `${stem}_L.wav`, left), tap(visitor, `${stem}_R.wav`, right));
  await visitor.speakers.expectSteady(left / 2, right / 2);
}

test('files that come again under the same names are a pair of their own, even if one side is unchanged', async ({
  visitor,
}) => {
  await visitor.openPlaying();
  await addPair(visitor, 'corr', 0.1, 0.2);
  await addPair(visitor, 'corr', 0.3, 0.4);
  await addPair(visitor, 'corr', 0.6, 0.4);
  await visitor.addImpulses(tap(visitor, 'corr_L.wav', 0.7));
  await visitor.speakers.expectSteady(0.35);
  await visitor.addImpulses(tap(visitor, 'corr_R.wav', 0.8));
  await visitor.speakers.expectSteady(0.35, 0.4);
  await visitor.open('corr_R.wav (4)');
  await visitor.press('Play');
  await hear(visitor, 'corr_R.wav', 0.1, 0.2);
  await hear(visitor, 'corr_R.wav (2)', 0.3, 0.4);
  await hear(visitor, 'corr_R.wav (3)', 0.6, 0.4);
  await addPair(visitor, 'corr', 0.1, 0.4);
  await addPair(visitor, 'corr', 0.1, 0.2);
  await expect(visitor.page.locator('#impulses [value^=own]')).toHaveCount(11);
});

test('a WAV pairs with a WAV beside a pair of texts, and a letter of a word is no side', async ({ visitor, page }) => {
  await visitor.openPlaying();
  const texts = [upload('c_L.txt', 'Preamp: -20 dB'), upload('c_R.txt', 'Preamp: -40 dB')];
  const others = { 'c_L.wav': 0.2, 'c_R.wav': 0.4, 'Löhre.wav': 0.6, 'Röhre.wav': 0.7, 'Søren.wav': 0.8 };
  await visitor.addImpulses(...texts, ...Object.entries(others).map(([name, gain]) => tap(visitor, name, gain)));
  await visitor.speakers.expectSteady(0.05, 0.005);
  await hear(visitor, 'c_L.wav', 0.2, 0.4);
  await hear(visitor, 'Löhre.wav', 0.6);
  await page.getByLabel('Filter the list').fill('soren');
  await expect(page.locator('#impulses bdi')).toHaveText(['Søren.wav']);
});

test('arrow keys in the Partner menu part no pair that they pass, and the last choice can be undone', async ({
  visitor,
  page,
}) => {
  await visitor.openPlaying();
  await addPair(visitor, 'a', 0.1, 0.2);
  await addPair(visitor, 'b', 0.3, 0.4);
  await hear(visitor, 'half.wav', 0.5);
  for (const _ of [1, 2, 3, 4]) await page.getByLabel('Partner').press('ArrowDown');
  await visitor.speakers.expectSteady(0.25, 0.2);
  await hear(visitor, 'a_R.wav', 0.1, 0.2);
  await hear(visitor, 'b_L.wav', 0.3);
  await visitor.press('Undo pairing half.wav');
  await visitor.speakers.expectSteady(0.15, 0.2);
  await hear(visitor, 'half.wav', 0.5);
  await expect(page.locator('#undo-remove')).toBeHidden();
});

test('a pair takes nothing from its files, and Swap sides changes only the sides', async ({ visitor, page }) => {
  await visitor.openPlaying();
  await visitor.slide('Mix', 20);
  await visitor.addImpulses(tap(visitor, 'other.wav', 0.25));
  await visitor.expectImpulse('other.wav');
  await visitor.slide('Mix', 60);
  await page.getByLabel('Partner').selectOption('half.wav');
  await visitor.speakers.expectSteady(0.125, 0.25);
  await visitor.press('Swap sides');
  await visitor.speakers.expectSteady(0.25, 0.125);
  await page.getByLabel('Partner').selectOption('');
  await hear(visitor, 'half.wav', 0.9);
  await hear(visitor, 'other.wav', 0.55);
});

test('long names, and partners of one name, can be told apart', async ({ visitor, page }) => {
  await visitor.openPlaying();
  const stem = 'Living room correction, second seat';
  await addPair(visitor, stem, 0.1, 0.2);
  await addPair(visitor, stem, 0.3, 0.4);
  const options = await page.locator('#partner option').allTextContents();
  expect(new Set(options).size).toBe(5);
  await expect(page.locator('#sides p')).toHaveText(['Left: …seat_L.wav (2)', 'Right: …seat_R.wav (2)']);
  expect(await page.locator('#right-side').evaluate((line) => line.scrollWidth - line.clientWidth)).toBe(0);
});

test('a file that is removed and added again is not doubled by Undo, and gets its settings back', async ({
  visitor,
  page,
}) => {
  await visitor.openPlaying();
  await visitor.slide('Mix', 20);
  await visitor.press('Remove');
  await visitor.addImpulses(tap(visitor, 'half.wav', 0.5));
  await expect(page.locator('#library-status')).toHaveText('Added 1.');
  await visitor.press(/^Undo/);
  await expect(page.locator('#mix')).toHaveValue('20');
  await visitor.open('half.wav');
  await expect(page.locator('#impulses [value^=own]')).toHaveCount(1);
});

test('a pair that cannot be played leaves the other pairs of its batch', async ({ visitor }) => {
  await visitor.openPlaying();
  const tooLong = [
    visitor.wav('a_L.wav', [[0.5]], 768_000),
    visitor.wav('a_R.wav', [new Float32Array(19 * 8000).fill(1e-4)], 8000),
  ];
  await visitor.addImpulses(...tooLong, tap(visitor, 'e_L.wav', 0.1), tap(visitor, 'e_R.wav', 0.2));
  await expect(visitor.alert).toContainText('a_L.wav could not be used');
  await hear(visitor, 'e_L.wav', 0.1, 0.2);
});
