import { test, useMicrophone } from './visitor.js';

useMicrophone(
  () => 0.8,
  () => 0,
);

test('an instrument on input 1 is heard on both sides at its full level', async ({ visitor, page }) => {
  await visitor.open();
  await visitor.useTaps('unit.wav', [[1]]);
  await visitor.startMicrophone();
  await visitor.press('Headphones');
  const heard = { 'Input 1': [0.8, 0.8], 'Input 2': [0, 0], Stereo: [0.8, 0], 'Sum, 1 + 2': [0.8, 0.8] };
  for (const [label, [left, right]] of Object.entries(heard)) {
    await page.getByLabel('Input channel').selectOption({ label });
    // The fake device carries 16 bits, through a resampler.
    await visitor.speakers.expectSteady(left, right, 3);
  }
});
