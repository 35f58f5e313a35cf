import { runNow } from '../../src/common/steps.js';
import { signalSteps } from '../../src/dsp/fft.js';
import { energyOf, sum } from '../../src/dsp/taps.js';
import { corpusPath, HRTF_SETS, hasCorpus } from '../../test/corpus.js';
import { sofaFile } from '../../test/files/sofa-files.js';
import { headAt, headResponses, rings } from '../../test/heads.js';
import { errorDb, noise, peak } from '../../test/signals.js';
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

test('a WAV is refused in a visitor’s words, and a sound that does not load leaves the button at Play', async ({
  visitor,
  page,
}) => {
  await page.goto(`${visitor.url}binaural.html`);
  await visitor.pick('Choose or drop a SOFA file…', [visitor.wav('hall.wav', [[1]], 48_000)]);
  await expect(visitor.alert).toContainText(/not a SOFA file.*Use an HRTF set/);
  await page.route('**/dry.wav', (route) => route.fulfill({ body: '' }));
  await visitor.press('Play');
  await expect(visitor.alert).toContainText('The sounds did not play');
  await expect(page.locator('#play')).toHaveText('Play');
});

test('on pink noise, each real set is within 2 dB of PannerNode (corpus)', async ({ visitor, page }) => {
  test.skip(!hasCorpus, 'needs the corpus');
  // A loop of it, from 20 Hz up, stands in for the strings. The other two sounds are left unstarted.
  const bins = Float64Array.from(noise(2 ** 16 + 2, 1), (value, at) => (at < 56 ? 0 : value / Math.sqrt(at)));
  const pink = runNow(signalSteps(bins)).subarray(0, 2 ** 16);
  const gain = 0.2 / peak(pink);
  await page.route('**/dry.wav', (route) =>
    route.fulfill({ body: visitor.wav('', [pink.map((sample) => gain * sample)], 48_000).buffer }),
  );
  await page.addInitScript(() => {
    const { start } = AudioBufferSourceNode.prototype;
    AudioBufferSourceNode.prototype.start = function (...args) {
      if (this.buffer.duration !== 4) start.apply(this, args);
    };
  });
  await page.goto(`${visitor.url}binaural.html`);
  await visitor.press('Play');
  const levelDb = async (renderer) => {
    await visitor.choose(renderer);
    const mark = await visitor.speakers.mark();
    await expect.poll(() => visitor.speakers.mark()).toBeGreaterThan(mark + 700);
    return 10 * Math.log10(sum((await visitor.speakers.since(-512)).map(energyOf)));
  };
  const pannerDb = await levelDb('PannerNode');
  for (const name of HRTF_SETS) {
    await page.locator('#set-file').setInputFiles(corpusPath(`sofa/${name}.sofa`));
    await expect(page.locator('#set')).toContainText(name);
    expect(Math.abs((await levelDb('worklet-convolver')) - pannerDb), name).toBeLessThan(2);
  }
});
