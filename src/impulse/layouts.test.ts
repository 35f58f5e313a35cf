import { expect, it } from 'vitest';
import { corpusPath, hasCorpus } from '../../test/corpus.js';
import { failureOf, impulseOf, tapsOf } from '../../test/files/outcomes.js';
import { ambisonicToStereo, hesuviRoutes, joinImpulses, loadImpulse } from '../impulse.js';

it('joins channels in order, padded, with time zero at one frame', async () => {
  const joined = joinImpulses([
    impulseOf([[1, 2]]),
    {
      ...impulseOf([
        [0, 3],
        [0, 4],
      ]),
      leadInFrames: 1,
    },
  ]);
  expect([tapsOf(joined), joined.leadInFrames]).toEqual([
    [
      [0, 1, 2],
      [0, 3, 0],
      [0, 4, 0],
    ],
    1,
  ]);
  expect(await failureOf(() => joinImpulses([impulseOf([[1]]), impulseOf([[1]], 44100)]))).toMatch(/48000 and 44100/);
  expect(await failureOf(() => joinImpulses([]))).toMatch(/^invalid-argument/);
});

it.skipIf(!hasCorpus)('joins the two files of a room correction (corpus)', async () => {
  const sides = await Promise.all(['l', 'r'].map((side) => loadImpulse(corpusPath(`filters/victus-${side}.wav`))));
  expect(
    joinImpulses(sides).channels.map((taps, side) => taps.every((tap, at) => tap === sides[side].channels[0][at])),
  ).toEqual([true, true]);
});

it('mirrors a seven-channel HeSuVi file', () => {
  expect(hesuviRoutes({ inputs: 6, channels: 7 }).map(({ channel }) => channel)).toEqual([
    0, 1, 1, 0, 6, 6, 6, 6, 2, 3, 3, 2,
  ]);
});

it('hears a sound from the left only on the left, in either convention', async () => {
  const ambix = ambisonicToStereo(impulseOf([[1], [1], [0], [0]]), { convention: 'ambix' });
  const marked = ambisonicToStereo({ ...impulseOf([[Math.SQRT1_2], [0], [1], [0]]), layout: 'fuma' });
  for (const decoded of [ambix, marked])
    expect(tapsOf(decoded)).toEqual([[expect.closeTo(1, 6)], [expect.closeTo(0, 6)]]);
  expect(await failureOf(() => ambisonicToStereo(impulseOf([[1], [1]])))).toMatch(/2 channel/);
});
