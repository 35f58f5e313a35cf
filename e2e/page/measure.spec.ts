import { responseOf } from '../../test/files/outcomes.js';
import { openInRoom } from './room.js';
import { expect, test, upload } from './visitor.js';

test('a room is measured, saved, and turned into a correction that cuts its resonance', async ({ visitor, page }) => {
  await openInRoom(visitor);
  const status = page.locator('#measure-status');
  await visitor.press('Check the level');
  await expect(status).toContainText('the level is good');
  await visitor.press('Play the sweep');
  await expect(status).toContainText('Saved in the list as My room 1', { timeout: 30_000 });
  await visitor.press('Make a correction');
  await expect(status).toContainText('Correction 1');
  await expect(page.locator('#measure-after')).toBeVisible();
  await visitor.press('Close');
  await page.locator('#fold summary').click();
  const { channels, sampleRate } = await visitor.download('Export WAV');
  const [at120, at2000] = [120, 2000].map((hz) => responseOf(channels[0], hz / sampleRate).db);
  expect(at120 - at2000).toBeCloseTo(-9, -0.3);
});

test('a file that happens to be chosen is not averaged with a new sweep', async ({ visitor, page }) => {
  await openInRoom(visitor);
  await visitor.press('Close');
  await page.setInputFiles('#impulse-files', visitor.wav('cabinet.wav', [Float32Array.of(1, 0.5)]));
  await expect(page.locator('#filter-name')).toHaveText('cabinet.wav');
  await visitor.press('Measure my room');
  await visitor.press('Play the sweep');
  await expect(page.locator('#measure-status')).toContainText('as My room 1', { timeout: 30_000 });
  await expect(page.locator('#measure-positions label:has(:checked)')).toHaveText(['My room 1']);
});

test('Escape stops the sweep, and leaves the dialog open', async ({ visitor, page }) => {
  await openInRoom(visitor);
  await visitor.press('Play the sweep');
  await visitor.speakers.expectSound();
  await page.keyboard.press('Escape');
  await expect(page.locator('#measure-status')).toHaveText('Stopped.');
  await visitor.speakers.expectSilence();
  await expect(page.locator('#measure')).toBeVisible();
});

test('a correction is made of the ticked measurements, as they were measured, and never of a correction', async ({
  visitor,
  page,
}) => {
  await openInRoom(visitor);
  const status = page.locator('#measure-status');
  const position = (name: string) => page.locator('#measure-positions').getByRole('checkbox', { name });
  const sweep = async (name: string) => {
    await page.locator('#measure-start').click();
    await expect(status).toContainText(`as ${name}`, { timeout: 30_000 });
  };
  const expectCorrection = async (number: number, from: string) => {
    await page.locator('#measure-correct').click();
    await expect(status).toHaveText(`Saved in the list as Correction ${number}, from ${from}.`);
    await visitor.press('Close');
    const { channels, sampleRate } = await visitor.download('Export WAV');
    const [at120, at2000] = [120, 2000].map((hz) => responseOf(channels[0], hz / sampleRate).db);
    expect([at120 - at2000, at2000 <= 0]).toEqual([expect.closeTo(-9, -0.3), true]);
  };
  await expect(page.getByLabel('Microphone', { exact: true }).last()).toBeVisible();
  await sweep('My room 1');
  await sweep('My room 2');
  await page.evaluate(() => Object.assign(window, { roomGain: 100 }));
  await sweep('My room 3');
  await expect(position('My room 3 clipped')).toBeDisabled();
  await visitor.press('Close');
  await page.locator('#fold summary').click();
  await visitor.choose(/My room 1/);
  await visitor.slide('Size', 150);
  await visitor.press('Measure my room');
  await expectCorrection(1, 'My room 1, My room 2');

  await visitor.open('Correction 1');
  await visitor.press('Measure my room');
  await position('My room 2').uncheck();
  await expectCorrection(2, 'My room 1');

  await visitor.choose(/My room 1/);
  await visitor.press('Remove');
  await visitor.press('Measure my room');
  await expect(position('My room 1')).toHaveCount(0);
  await position('My room 2').check();
  await expectCorrection(3, 'My room 2');

  await visitor.addImpulses(visitor.wav('kitchen.wav', [[1]]));
  await visitor.expectImpulse('kitchen.wav');
  await visitor.press('Measure my room');
  await expect(page.locator('#measure-positions label:has(:checked)')).toHaveText(['kitchen.wav']);
});

test('a file dropped on Calibration goes there and can be cleared, and one dropped on Source plays', async ({
  visitor,
  page,
}) => {
  await visitor.open();
  await visitor.dropOn('#source-title', visitor.wav('song.wav', [new Float32Array(4096).fill(0.5)]));
  await expect(page.locator('#source-name')).toHaveText('song.wav');
  await visitor.press('Measure my room');
  await page.getByText('Correction options').click();
  await visitor.dropOn('#measure-calibration', upload('mic.txt', '20 0\n20000 1'));
  await expect(page.locator('#measure-calibration')).toHaveValue(/mic.txt/);
  await visitor.press('Clear calibration');
  await expect(page.locator('#measure-calibration')).toHaveValue('');
  await page.getByLabel('Speakers').selectOption('each');
  await expect(page.getByText('time between the speakers is not kept')).toBeVisible();
  await expect(page.locator('#impulses input[value^=own]')).toHaveCount(0);
});
