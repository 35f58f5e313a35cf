import { expect, test } from 'vitest';
import { isLeftOf, pairsByName } from './side-names.js';

const PAIRS = [
  ['Hall L 48k.wav', 'Hall R 48k.wav'],
  ['PlateL.wav', 'PlateR.aif'],
  ['corr_left.wav', 'corr_right.wav'],
  ['L.wav', 'R.wav'],
  ['CaféL.wav', 'CaféR.wav'],
  ['部屋L.wav', '部屋R.wav'],
  ['R 121 roomLeft.wav', 'R 121 roomRight.wav'],
];
const pairsAmong = (names) =>
  pairsByName(names.map((name) => ({ name, folder: '', channelCount: 1 }))).map((pair) => pair.map(({ name }) => name));

test.each(PAIRS)('%s and %s find each other, and know their sides', (left, right) => {
  expect(pairsAmong(PAIRS.flat())).toContainEqual([left, right]);
  expect([isLeftOf(left, right), isLeftOf(right, left)]).toEqual([true, false]);
});

test.each([
  ['FL.wav', 'FR.wav'],
  ['Left/corr.wav', 'Right/corr.wav'],
  ['Left/a.wav', 'Right/b.wav'],
])('%s is the left of %s', (left, right) => {
  expect([isLeftOf(left, right), isLeftOf(right, left), isLeftOf('a.wav', 'b.wav')]).toEqual([true, false, undefined]);
});

test('a letter of a word is no side, and nor is a name that differs in more', () => {
  expect(pairsAmong(['Hall.wav', 'Halr.wav', 'Löhre.wav', 'Röhre.wav', 'Hall L 48k.wav', 'Hall R 96k.wav'])).toEqual(
    [],
  );
});
