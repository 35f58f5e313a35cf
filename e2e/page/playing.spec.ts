import { readFileSync } from 'node:fs';
import { corpusPath, hasCorpus } from '../../test/corpus.js';
import { largestStep, noise, peak, unitImpulse } from '../../test/signals.js';
import { expect, test, upload } from './visitor.js';

test('the built-in sound plays on one click, and a second takes the hall away @quick', async ({ visitor, page }) => {
  await visitor.open();
  await visitor.press('Play');
  // The phrase is mono, so only the hall can make the sides differ.
  const character = ([left, right]: Float32Array[]) => {
    const width = peak(left.map((sample, frame) => sample - right[frame]));
    return peak(left) > 0.05 && (width === 0 ? 'dry' : width > 0.05 && 'wide');
  };
  await visitor.speakers.expectSoon(character, 'wide');
  await page.getByRole('switch').click();
  await visitor.speakers.expectSoon(character, 'dry');
});

test('the toggle, the mix, the gain and the mute key each change the sound @quick', async ({ visitor, page }) => {
  const { speakers } = visitor;
  await visitor.openPlaying();
  await page.getByRole('switch').uncheck();
  await speakers.expectSteady(0.5);
  await page.getByRole('switch').check();
  await visitor.slide('Mix', 40);
  await speakers.expectSteady(0.4);
  await visitor.slide('Gain', -20);
  await speakers.expectSteady(0.04);
  await page.keyboard.press('m');
  await speakers.expectSilence();
  await visitor.press('Mute');
  await speakers.expectSteady(0.04);
  await visitor.press('Stop');
  await speakers.expectSilence();
});

test('a change of mode has no click and no gap, and shows M, N and the delays', async ({ visitor, page }) => {
  const { speakers } = visitor;
  await visitor.openPlaying();
  await visitor.useTaps('late.wav', [unitImpulse(441, 512)]);
  await speakers.expectSteady(0.5);
  await expect(page.locator('#convolver-delay')).toHaveText('0 ms');
  const mark = await speakers.mark();
  await visitor.choose('Single FFT');
  await expect(page.locator('#sizes')).toHaveText('4,096');
  await expect(page.locator('#taps')).toHaveText('512');
  await expect(page.getByRole('img', { name: /Cost against FFT size: N = 4,096 takes 14.9/ })).toBeVisible();
  const shownFrames = async (id: string) => (Number.parseFloat(await page.innerText(id)) * visitor.sampleRate) / 1000;
  expect(await shownFrames('#onset-delay')).toBeCloseTo(441, -1);
  expect(await shownFrames('#convolver-delay')).toBeGreaterThan(3400);
  await page.waitForTimeout(500);
  await speakers.expectSteady(0.5);
  await visitor.choose('Zero latency');
  await expect(page.locator('#convolver-delay')).toHaveText('0 ms');
  await speakers.expectSteady(0.5);
  const [heard] = await speakers.since(mark);
  expect(largestStep(heard)).toBeLessThan(0.002);
  // Only a node with no delay takes over at once, and this impulse is silent at first.
  expect(heard.filter((sample) => sample < 0.45).length).toBeLessThan(2000);
});

test('in Single FFT the page says that the mode is still to come, and then follows a knob with no dip', async ({
  visitor,
  page,
}) => {
  const { speakers } = visitor;
  await visitor.openPlaying();
  await visitor.useTaps('long.wav', [unitImpulse(0, 24_000, 0.5)]);
  await speakers.expectSteady(0.25);
  await visitor.choose('Single FFT');
  await expect(page.locator('#to-come')).toHaveText(/long.wav is still to come. You hear the one before it/);
  await expect(page.locator('#to-come')).toBeHidden();
  const mark = await speakers.mark();
  await page.getByText('Shape, blend and export').click();
  for (let percent = 110; percent <= 200; percent += 10) await visitor.slide('Size', percent);
  // Twice the size at the same energy has more gain at DC.
  await speakers.expectSoon(([left]) => left.at(-1) > 0.3, true);
  const [heard] = await speakers.since(mark);
  expect(heard.findIndex((sample) => sample < 0.2)).toBe(-1);
});

for (const mode of ['Zero latency', 'Single FFT']) {
  test(`in ${mode} a guitar in a real room is never silent while the room is changed again and again (corpus)`, async ({
    visitor,
    page,
  }) => {
    test.skip(!hasCorpus);
    const { speakers } = visitor;
    await visitor.open();
    await visitor.playFile(upload('guitar.wav', readFileSync(corpusPath('dry/guitar.wav'))));
    await visitor.drop(corpusPath('ir/room-seminar-clap.wav'));
    await visitor.expectImpulse('room-seminar-clap.wav');
    await speakers.expectSound();
    const mark = await speakers.mark();
    await visitor.choose(mode);
    await page.getByText('Shape, blend and export').click();
    for (let turn = 0; turn < 60; turn++) {
      await visitor.slide(turn % 20 < 14 ? 'Decay' : 'Size', 60 + ((17 * turn) % 60));
      await page.waitForTimeout(200);
    }
    await expect(page.locator('#to-come')).toBeHidden({ timeout: 30_000 });
    const [heard] = await speakers.since(mark);
    const tenths = Array.from({ length: heard.length / 4800 }, (_, tenth) =>
      peak(heard.subarray(4800 * tenth, 4800 * (tenth + 1))),
    );
    expect(Math.min(...tenths)).toBeGreaterThan(1e-4);
  });
}

test('seconds of delay are called that', async ({ visitor, page }) => {
  await visitor.open();
  await visitor.choose('Single FFT');
  await expect(page.getByText(/You will hear the sound [\d.]+ seconds late/)).toBeVisible();
});

test('the limiter leaves a loud sound untouched, and holds a louder one under full scale', async ({
  visitor,
  page,
}) => {
  const { speakers } = visitor;
  await visitor.open();
  await page.getByRole('switch').uncheck();
  const loud = noise(1024, 1, 0.98);
  await visitor.playFile(visitor.wav('loud.wav', [loud]));
  const isExact = ([left]: Float32Array[]) => {
    const start = loud.indexOf(left[0]);
    return left.every((sample, frame) => sample === loud[(start + frame) % loud.length]);
  };
  await speakers.expectSoon(isExact, true);
  await expect(page.getByRole('img', { name: 'Not clipping' })).toBeVisible();

  const mark = await speakers.mark();
  await visitor.slide('Gain', 12);
  await expect(page.getByRole('img', { name: /^Clipping/ })).toBeVisible();
  await speakers.expectSoon(([left]) => peak(left), expect.closeTo(0.99, 4));
  await visitor.slide('Gain', 0);
  await speakers.expectSoon(isExact, true);
  expect(peak((await speakers.since(mark))[0])).toBeLessThan(0.9901);
});

test('a suspended context says what to do, and resumes', async ({ visitor, page }) => {
  await visitor.openPlaying();
  await page.evaluate(() => window.tap.context?.suspend());
  await visitor.press('Resume');
  await visitor.speakers.expectSteady(0.25);
  await expect(page.getByText('paused the audio')).toBeHidden();
});

test('nothing is said of silence before Play, and then the mute is', async ({ visitor, page }) => {
  await visitor.open();
  await page.evaluate(() => window.tap.context.suspend());
  await visitor.choose('Room');
  await visitor.press('Mute');
  await page.waitForTimeout(1000);
  await expect(page.locator('#to-come:visible, #silence:visible')).toHaveCount(0);
  await visitor.press('Play');
  await expect(visitor.alert).toContainText('The page is muted');
  await visitor.press('Mute');
  await expect(page.locator('#silence')).toBeHidden();
});

test('Single FFT counts down to the sound, and again for a longer impulse', async ({ visitor, page }) => {
  await visitor.open();
  await visitor.choose('Room');
  await visitor.choose('Single FFT');
  await expect(page.locator('#sizes-name')).toHaveText('FFT size (N)');
  await visitor.playSteady(0.5);
  await expect(page.locator('#silence')).toContainText(/It comes in [1-5] s/);
  await visitor.choose('Hall');
  await expect(page.locator('#silence')).toContainText(/in ([6-9]|1\d) s/);
  await expect(page.locator('#silence')).toBeHidden({ timeout: 30_000 });
  await visitor.speakers.expectSoon(([left]) => peak(left) > 1e-4, true);
});

test('Single FFT that is chosen in a rest leaves the old mode playing', async ({ visitor, page }) => {
  await visitor.open();
  await visitor.playFile(
    visitor.wav('late.wav', [new Float32Array(20 * visitor.sampleRate).fill(0.5, 3 * visitor.sampleRate)]),
  );
  await expect(page.locator('#play')).toHaveText('Stop');
  await visitor.choose('Single FFT');
  await visitor.speakers.expectSoon(([left]) => peak(left) > 1e-4, true);
  await expect(page.locator('#to-come')).toBeVisible({ timeout: 1 });
});
