import { sofaFile } from '../../test/files/sofa-files.js';
import { headAt, headResponses, rings } from '../../test/heads.js';
import { errorDb, peak } from '../../test/signals.js';
import { expect, test, upload, useMicrophone } from './visitor.js';

useMicrophone((seconds) => 0.25 * Math.sin(2 * Math.PI * 4000 * seconds));

test('the second page moves the microphone by pointer and keys, in any set and in PannerNode', async ({
  visitor,
  page,
}) => {
  await visitor.open();
  await page.getByRole('link', { name: 'Move sounds around your head' }).click();
  await expect(page.locator('#set')).toContainText('217 directions');
  const expectSide = (side: number) =>
    visitor.speakers.expectSoon((sides) => peak(sides[side]) > 1.5 * peak(sides[1 - side]), true);
  await visitor.press('Add the microphone');
  await visitor.speakers.expectSilence();
  await visitor.press('I have headphones on');
  for (let press = 0; press < 16; press++) await page.keyboard.press('ArrowLeft');
  await expect(page.locator('#chosen')).toHaveText('You: 60° left, 2.0 m');
  await expectSide(0);
  await page
    .getByRole('button', { name: 'You', exact: true })
    .dragTo(page.getByRole('button', { name: 'Shaker' }), { force: true });
  await expectSide(1);

  const mirrored = headAt(rings([0]));
  for (const { channels } of mirrored.measurements) channels.reverse();
  await visitor.pick('Choose or drop a SOFA file…', [upload('mirrored.sofa', await sofaFile(mirrored))]);
  await expectSide(0);
  await visitor.pick('Choose or drop a SOFA file…', [upload('bad.sofa', 'text')]);
  await expect(visitor.alert).toContainText('bad.sofa was not used');
  await expectSide(0);
  await visitor.choose('PannerNode');
  await expectSide(1);
  await visitor.press('Close the microphone');
  await visitor.speakers.expectSilence();
  await visitor.press('Play');
  await visitor.speakers.expectSound();
});

test('the first page takes a SOFA file as two speakers', async ({ visitor, page }) => {
  await visitor.open();
  await page.getByLabel('Match loudness').uncheck();
  await visitor.addImpulses(upload('head.sofa', await sofaFile(headAt(rings([0])))));
  await visitor.expectImpulse('head.sofa');
  await page.locator('#fold summary').click();
  const { channels } = await visitor.download('Export WAV');
  for (const [index, taps] of [30, -30].flatMap((azimuth) => headResponses(azimuth, 0)).entries()) {
    expect(errorDb(channels[index], taps)).toBeLessThan(-120);
  }
});
