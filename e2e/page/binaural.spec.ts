import { corpusPath, HRTF_SETS, hasCorpus } from '../../test/corpus.js';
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
  for (let press = 0; press < 12; press++) await page.keyboard.press('ArrowLeft');
  await expect(page.locator('#chosen')).toHaveText('You: 51° left, 3.0 m');
  await expectSide(0);
  await page
    .getByRole('button', { name: 'You', exact: true })
    .dragTo(page.getByRole('button', { name: 'Shaker' }), { force: true });
  await expectSide(1);

  const mirrored = headAt(rings([0]));
  for (const { channels } of mirrored.measurements) channels.reverse();
  await visitor.pick('Choose or drop a SOFA file…', [upload('mirrored.sofa', await sofaFile(mirrored))]);
  await expect(page.getByText('has been turned round')).toBeVisible();
  await expectSide(1);
  await visitor.pick('Choose or drop a SOFA file…', [upload('bad.sofa', 'text')]);
  await expect(visitor.alert).toContainText('bad.sofa was not used');
  await expectSide(1);
  await visitor.press("Use the browser's set");
  await expect(page.getByText('has been turned round')).toBeHidden();
  await expectSide(1);
  await visitor.choose('PannerNode');
  await expectSide(1);
  await visitor.press('Close the microphone');
  await visitor.speakers.expectSilence();
  await visitor.press('Play');
  await visitor.speakers.expectSound();
});

test('Tab from a sound to Elevation moves that sound, arrows move as they point, and handles suit a finger', async ({
  visitor,
  page,
}) => {
  await page.setViewportSize({ width: 360, height: 740 });
  await page.goto(`${visitor.url}binaural.html`);
  const [strings, bell] = ['Strings', 'Bell'].map((name) => page.getByRole('button', { name }));
  await strings.focus();
  while (!(await page.evaluate(() => document.activeElement?.id === 'height'))) await page.keyboard.press('Tab');
  await expect(page.locator('#chosen')).toContainText('Strings');
  for (const [key, right, down] of [
    ['ArrowLeft', -1, 0],
    ['ArrowUp', 0, -1],
    ['ArrowRight', 1, 0],
    ['ArrowDown', 0, 1],
  ]) {
    const before = await bell.boundingBox();
    await bell.press(key);
    const { x, y, width, height } = await bell.boundingBox();
    expect([x - before.x, y - before.y].map((pixels) => Math.sign(Math.round(pixels)) + 0)).toEqual([right, down]);
    expect(Math.min(width, height)).toBeGreaterThanOrEqual(44);
  }
});

test('of the real sets, only the one that is mirrored is said to be (corpus)', async ({ visitor, page }) => {
  test.skip(!hasCorpus, 'needs the corpus');
  await page.goto(`${visitor.url}binaural.html`);
  for (const name of HRTF_SETS) {
    await page.locator('#set-file').setInputFiles(corpusPath(`sofa/${name}.sofa`));
    await expect(page.locator('#set')).toContainText(name);
    await expect(page.locator('#mirrored')).toBeVisible({ visible: name.startsWith('surrey') });
  }
});

test('the first page takes a SOFA file as two speakers', async ({ visitor, page }) => {
  await visitor.open();
  await visitor.addImpulses(upload('head.sofa', await sofaFile(headAt(rings([0])))));
  await visitor.expectImpulse('head.sofa');
  await page.locator('#fold summary').click();
  const { channels } = await visitor.download('Export WAV');
  for (const [index, taps] of [30, -30].flatMap((azimuth) => headResponses(azimuth, 0)).entries()) {
    expect(errorDb(channels[index], taps)).toBeLessThan(-120);
  }
});
