import { largestStep, unitImpulse } from '../../test/signals.js';
import { expect, test, upload } from './visitor.js';

test('dropped files are stepped through by arrow keys, without a click, matched or exact', async ({
  visitor,
  page,
}) => {
  const { speakers } = visitor;
  await visitor.openPlaying();
  const files = [visitor.wav('b.wav', [[0, -0.07]]), visitor.wav('a.wav', [[0.1]])];
  const mark = await speakers.mark();
  await visitor.dropOn('main', ...files);
  await speakers.expectSteady(0.05);
  await page.keyboard.press('ArrowDown');
  await speakers.expectSteady(-0.035);
  await page.getByLabel('Match loudness').check();
  await speakers.expectSteady(-0.5);
  await page.keyboard.press('ArrowLeft');
  await speakers.expectSteady(0.05);
  await visitor.expectImpulse('a.wav');
  expect(largestStep((await speakers.since(mark))[0])).toBeLessThan(0.002);
});

test('every preset loads, and is labelled as synthetic', async ({ visitor }) => {
  await visitor.open();
  await visitor.press('Play');
  for (const name of ['Low-pass', 'Telephone', 'Guitar cabinet', 'Room', 'Plate']) {
    await visitor.choose(`${name} synthetic`);
    await visitor.expectImpulse(name);
    await visitor.speakers.expectSound();
  }
});

test('a file without a rate or a format is asked about', async ({ visitor, page }) => {
  await visitor.openPlaying();
  const rate = page.getByLabel('Rate, Hz');
  await visitor.addImpulses(upload('taps.txt', '0.5\n0.25\n'));
  await expect(page.getByRole('dialog')).toContainText('taps.txt does not state its sample rate');
  await rate.fill(String(visitor.sampleRate));
  await rate.press('Enter');
  await visitor.speakers.expectSteady(0.375);

  await visitor.addImpulses(upload('taps.raw', new Uint8Array(new Int16Array([0x6000, -0x5000, 0, 0]).buffer)));
  await page.getByLabel('Format').selectOption('16-bit integer');
  await visitor.press('Load');
  await visitor.speakers.expectSteady(0.0625);
});

test('four channels, fourteen, and an L and R pair each offer their layouts', async ({ visitor, page }) => {
  const expectLayout = async (label: string, left: number, right: number) => {
    await page.getByLabel('Layout').selectOption({ label });
    await visitor.speakers.expectSteady(left, right);
  };
  await visitor.open();
  await visitor.playSteady(0.5, 0.1);
  await visitor.useTaps('four.wav', [[0.1], [0.2], [0.3], [0.4]]);
  await expectLayout('True stereo', 0.08, 0.14);
  await expectLayout('B-format, AmbiX', 0.075, -0.005);
  await expectLayout('B-format, FuMa', 0.25 * (0.1 * Math.SQRT2 + 0.3), 0.05 * (0.1 * Math.SQRT2 - 0.3));
  await visitor.useTaps(
    'fourteen.wav',
    Array.from({ length: 14 }, (_, channel) => [(channel + 1) / 20]),
  );
  await expectLayout('HeSuVi headphones', 0.07, 0.09);
  await expectLayout('First two channels', 0.025, 0.01);
  await visitor.addImpulses(visitor.wav('hall R.wav', [[0.3], [0.4]]), visitor.wav('hall L.wav', [[0.1], [0.2]]));
  await visitor.speakers.expectSteady(0.05, 0.02);
  await expectLayout('True stereo, L and R pair', 0.08, 0.14);
});

test('a blended and shaped impulse is heard, and exported as it is heard', async ({ visitor, page }) => {
  await visitor.openPlaying();
  const taps = unitImpulse(100, 300);
  taps.set([0.5], 110);
  taps.set([0.25], 299);
  await visitor.useTaps('echoes.wav', [taps]);
  await page.getByText('Shape, blend and export').click();
  await page.getByLabel('Trim to onset').check();
  await page.getByLabel('Reverse').check();
  await visitor.slide('Pre-delay', 10);
  await visitor.slide('Length', 50);
  await visitor.speakers.expectSteady(0.75);
  const delayFrames = Math.round(visitor.sampleRate / 100);
  const expected = unitImpulse(delayFrames + 99);
  expected[delayFrames + 89] = 0.5;
  expect((await visitor.download('Export WAV')).channels).toEqual([expected]);

  await visitor.press('Reset');
  await page.getByLabel('Blend with').selectOption('half.wav');
  await visitor.slide('Amount', 20);
  await visitor.speakers.expectSteady(0.5 * (0.8 * 1.75 + 0.2 * 0.5));
});

test('a file name that looks like markup stays text', async ({ visitor, page }) => {
  const name = '<img src=x onerror=alert(1)>.wav';
  page.on('dialog', () => visitor.faults.push('The name ran as a script.'));
  await visitor.open();
  await visitor.useTaps(name, [[0.5]]);
  await visitor.playFile(visitor.wav(name, [new Float32Array(4096).fill(0.5)]));
  await visitor.speakers.expectSteady(0.25);
  await visitor.addImpulses(upload(name, ''));
  await expect(visitor.alert).toContainText(name);
  await expect(page.getByRole('radio', { name })).toBeChecked();
  await expect(page.locator('#source-name')).toHaveText(name);
  await expect(page.locator('img[src=x]')).toHaveCount(0);
});
