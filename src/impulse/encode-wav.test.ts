import fc from 'fast-check';
import { expect, it } from 'vitest';
import { failureOf, impulseOf, tapsOf } from '../../test/files/outcomes.js';
import { samples, wav } from '../../test/files/pcm-files.js';
import { parseWav } from '../formats/audio/wav.js';
import { wavHeader } from '../formats/audio/wav-writer.js';
import { encodeWav, loadImpulse } from '../impulse.js';

it.each([
  ['f32', fc.float({ noNaN: true, noDefaultInfinity: true })],
  ['s24', fc.integer({ min: -(2 ** 23), max: 2 ** 23 - 1 }).map((code) => code / 2 ** 23)],
  ['s16', fc.integer({ min: -(2 ** 15), max: 2 ** 15 - 1 }).map((code) => code / 2 ** 15)],
] as const)('writes %s files that load as the same taps, with short channels padded', async (encoding, tap) => {
  const anyChannels = fc.array(fc.array(tap, { minLength: 1, maxLength: 40 }), { minLength: 1, maxLength: 14 });
  const property = fc.asyncProperty(anyChannels, fc.integer({ min: 8000, max: 384000 }), async (channels, rate) => {
    const frames = Math.max(...channels.map(({ length }) => length));
    const padded = channels.map((taps) => [...taps, ...Array(frames - taps.length).fill(0)]);
    expect(await loadImpulse(encodeWav(impulseOf(channels, rate), { encoding }))).toEqual(impulseOf(padded, rate));
  });
  await fc.assert(property, { seed: 1 });
});

it('writes the plain header and the pad byte that hardware expects', () => {
  const expected = wav(samples([0.5], 's24le'), { channels: 1, bits: 24 });
  expect(encodeWav(impulseOf([[0.5]], 44100), { encoding: 's24' })).toEqual(expected);
});

it('rounds to the nearest integer, and does not wrap at full scale', async () => {
  const impulse = impulseOf([[0.6 / 32768, -0.4 / 32768, -0.6 / 32768, 1, -1]]);
  const [taps] = tapsOf(await loadImpulse(encodeWav(impulse, { encoding: 's16' })));
  expect(taps.map((tap) => tap * 32768)).toEqual([1, 0, -1, 32767, -32768]);
});

it.each(['s16', 's24'])('refuses taps that %s would clip, with the peak and the cure', async (encoding) => {
  expect(await failureOf(() => encodeWav(impulseOf([[0.5], [-2]]), { encoding }))).toMatch(
    /^invalid-argument.*\+6.02 dBFS.*'f32'.*normalizeImpulse/,
  );
});

it('writes an RF64 header past 4 GB', () => {
  const shape = { sampleRate: 48000, channels: 2, frames: 1e9 };
  const header = Buffer.from(wavHeader({ ...shape, encoding: 'f32' }));
  const size = header.length + 8e9;
  expect([header.toString('latin1', 0, 4), Number(header.readBigUInt64LE(20))]).toEqual(['RF64', size - 8]);
  expect(parseWav({ size, read: (at, length) => header.subarray(at, at + length) })).toMatchObject(shape);
});

it('refuses a rate that a WAV file cannot state, and an unknown encoding', async () => {
  expect(await failureOf(() => encodeWav(impulseOf([[1]], 44100.5)))).toMatch(/^invalid-argument.*44100\.5/);
  expect(await failureOf(() => encodeWav(impulseOf([[1]]), { encoding: 's8' }))).toMatch(/^invalid-argument.*s24/);
});
