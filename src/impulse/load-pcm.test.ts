import { describe, expect, it } from 'vitest';
import { impulseOf, refusalOf, tapsOf } from '../../test/files/outcomes.js';
import {
  aiff,
  be,
  caf,
  chunk,
  join,
  le,
  npy,
  rf64,
  riff,
  samples,
  wav,
  wave64,
  wavFormat,
} from '../../test/files/pcm-files.js';
import { parseWav } from '../formats/audio/wav.js';
import { loadImpulse } from '../impulse.js';
import { loadAudio } from './load.js';

const left = [0.5, -1, 0.25];
const right = [-0.125, 0.75, 0];
const frames = left.flatMap((tap, frame) => [tap, right[frame]]);
const stored = (encoding) => samples(frames, encoding);
const s16 = stored('s16le');
const format = chunk('fmt ', wavFormat());
const data = chunk('data', s16);
const list = chunk('LIST', 'INFOISFT');
const rifx = (fields, encoding) =>
  chunk(
    'RIFX',
    join('WAVE', chunk('fmt ', wavFormat({ ...fields, order: be }), be), chunk('data', stored(encoding), be)),
    be,
  );

const whole = {
  '8-bit WAV': wav(stored('u8'), { bits: 8 }),
  '12-bit WAV': wav(s16, { bits: 12 }),
  '24-bit WAV': wav(stored('s24le'), { bits: 24 }),
  '32-bit WAV': wav(stored('s32le'), { bits: 32 }),
  'float WAV': wav(stored('f32le'), { tag: 3, bits: 32 }),
  'extensible float64 WAV': wav(stored('f64le'), { tag: 3, bits: 64, extensible: true }),
  'extensible WAV of 24 bits in 32': wav(stored('s32le'), { bits: 24, bytes: 4, extensible: true }),
  'WAV with an odd chunk first': riff(chunk('bext', 'odd'), format, data),
  'WAV with an odd chunk that lacks its pad byte': riff(join('bext', le(3, 4), 'odd'), format, data).subarray(0, -1),
  'WAV with its data before its format': riff(data, format),
  'WAV whose RIFF size is wrong': join('RIFF', le(20, 4), 'WAVE', format, data),
  'WAV after an ID3 tag': join('ID3\x03\0\0', be(2, 4), [0, 0], wav(s16)),
  RIFX: rifx({ bits: 24 }, 's24be'),
  'extensible RIFX': rifx({ tag: 3, bits: 32, extensible: true }, 'f32be'),
  RF64: rf64(s16),
  Wave64: wave64(s16).subarray(0, -4),
  '8-bit AIFF': aiff(stored('s8'), 3, 8),
  '12-bit AIFF': aiff(stored('s16be'), 3, 12),
  '20-bit AIFF': aiff(stored('s24be'), 3, 20),
  'sowt AIFC': aiff(s16, 3, 16, 'sowt'),
  'float AIFC': aiff(stored('f32be'), 3, 32, 'FL32'),
  'float64 AIFC': aiff(stored('f64be'), 3, 64, 'fl64'),
  'big-endian CAF': caf(stored('s24be'), 24, 0),
  'little-endian float CAF': caf(stored('f32le'), 32, 3),
};

const openEnded = {
  'WAV with a data size of 0': riff(format, chunk('data', s16, le, 0)),
  'WAV with a data size of 0xFFFFFFFF': riff(format, chunk('data', s16, le, -1)),
  'WAV that SoX wrote to a pipe': riff(format, chunk('data', s16, le, 0x7ffff000)),
  'streamed WAV with metadata at its end': riff(format, chunk('data', s16, le, -1), list, chunk('id3 ', 'odd')),
  'CAF with a data size of -1': caf(stored('s16be'), 16, 0, 'lpcm', -1),
};

describe('files of PCM samples', () => {
  it.each(Object.entries({ ...whole, ...openEnded }))('reads a %s', async (_, file) => {
    expect(await loadImpulse(file, { assumeSampleRate: 8000, format: 's32le' })).toEqual(
      impulseOf([left, right], 44100),
    );
  });

  it.each(Object.entries(whole))('refuses a %s that is cut off anywhere', async (_, file) => {
    for (let length = 0; length < file.length; length++) {
      expect(await refusalOf(file.subarray(0, length))).toMatch(length < 16 ? /^\S+: / : /^damaged-file/);
    }
  });

  it('keeps float values past 1, and takes no metadata for taps', async () => {
    const fields = wavFormat({ tag: 3, bits: 64, channels: 1 });
    const file = riff(chunk('fmt ', fields), chunk('data', samples([1.5, -0.25], 'f64le')), list);
    expect(tapsOf(await loadImpulse(file))).toEqual([[1.5, -0.25]]);
  });

  it('finds 24 bits at either end of four bytes', async () => {
    const taps = [1234567 / 2 ** 23, -0.5];
    const low = taps.flatMap((tap) => le(tap * 2 ** 23, 4));
    for (const bytes of [low, samples(taps, 's32le')]) {
      expect(tapsOf(await loadImpulse(wav(bytes, { channels: 1, bits: 24, bytes: 4 })))).toEqual([taps]);
    }
  });

  it.each([
    [6, 'alaw', [0xd5, 0x55, 0xaa, 0x2a], [8, 32256]],
    [7, 'ulaw', [0xfe, 0x7e, 0x80, 0x00], [8, 32124]],
  ])('expands G.711 format %i (%s) to the values of the standard', async (tag, type, bytes, values) => {
    const expected = [1, -1].map((sign) => values.map((value) => (sign * value) / 32768));
    for (const file of [wav(bytes, { tag, bits: 8 }), aiff(bytes, 2, 16, type), caf(bytes, 8, 0, type)]) {
      expect(tapsOf(await loadImpulse(file))).toEqual(expected);
    }
  });

  it.each([
    ['a header that claims gigabytes', riff(format, chunk('data', s16, le, 0x7ffffff0)), /^damaged-file.*cut off/],
    ['an RF64 header that claims terabytes', rf64(s16, 2 ** 42), /^damaged-file.*cut off/],
    ['an empty data chunk before metadata', riff(format, chunk('data', []), list), /^damaged-file.*no samples/],
    ['no channels', wav(s16, { channels: 0 }), /^damaged-file.*no channels/],
    ['thousands of channels', wav(s16, { channels: 5000 }), /^too-large.*5000 channels/],
    ['a rate of zero', wav(s16, { rate: 0 }), /^damaged-file.*0 Hz/],
    ['ADPCM', wav(s16, { tag: 2, bits: 4 }), /^unsupported-format.*compressed/],
    ['compressed AIFC', aiff(s16, 3, 16, 'ima4'), /^unsupported-format.*IMA ADPCM/],
    ['NaN', wav(samples([0, NaN], 'f32le'), { tag: 3, bits: 32 }), /^damaged-file.*frame 0 of channel 1/],
    ['an integer array', npy(s16, '<i2', '6,'), /^unsupported-format.*<i2/],
    ['three dimensions', npy([], '<f4', '2, 2, 2'), /^unsupported-format.*shape/],
    ['a shape that claims gigabytes', npy(s16, '<f4', '4000000000,'), /^damaged-file.*cut off/],
    ['an array with no rate', npy(stored('f32le'), '<f4', '6,'), /^needs-sample-rate/],
  ])('names the cause for %s', async (_, file, message) => {
    expect(await refusalOf(file)).toMatch(message);
  });

  it('refuses an impulse past the frame limit, which a signal may pass', async () => {
    const header = riff(chunk('fmt ', wavFormat({ channels: 1, bits: 8 })), chunk('data', [], le, -1));
    const file = new Uint8Array(header.length + 2 ** 23 + 1);
    file.set(header);
    expect(await refusalOf(file)).toMatch(/^too-large.*8388608/);
    expect((await loadAudio(file)).channels[0].length).toBe(2 ** 23 + 1);
  });

  it.each([
    ['RF64', rf64([], 6e9)],
    ['a size that wrapped around', riff(format, chunk('data', [], le, 6e9 % 2 ** 32))],
  ])('finds the frames of a 6 GB file from its header alone: %s', (_, header) => {
    const read = (offset, length) => header.subarray(offset, offset + length);
    expect(parseWav({ size: header.length + 6e9, read })).toMatchObject({ frames: 1.5e9, dataOffset: header.length });
  });
});

describe('NumPy arrays', () => {
  const planar = [...left, ...right];
  it.each([
    ['frames by channels', npy(stored('f32le'), '<f4', '3, 2'), [left, right]],
    ['channels by frames', npy(samples(planar, 'f64le'), '<f8', '2, 3'), [left, right]],
    ['frames by channels in Fortran order', npy(samples(planar, 'f32be'), '>f4', '3, 2', true), [left, right]],
    ['channels by frames in Fortran order', npy(stored('f64be'), '>f8', '2, 3', true, 2), [left, right]],
    ['one dimension', npy(stored('f32le'), '<f4', '6,'), [frames]],
    ['one row', npy(stored('f32le'), '<f4', '1, 6'), [frames]],
  ])('reads %s', async (_, file, channels) => {
    expect(await loadImpulse(file, { assumeSampleRate: 96000 })).toEqual(impulseOf(channels, 96000));
  });
});

describe('raw files', () => {
  it('reads samples in the format given, and otherwise asks for format and rate', async () => {
    const file = join([0, 0, 0x80, 0x3f, 0, 0, 0, 0xbf]);
    expect(tapsOf(await loadImpulse(file, { format: 'f32le', assumeSampleRate: 48000 }))).toEqual([[1, -0.5]]);
    expect(await refusalOf(file)).toMatch(/^needs-format.*format.*rate/);
    expect(await refusalOf(file, { format: 'f32le' })).toMatch(/^needs-sample-rate/);
    expect(await refusalOf(file, { format: 's24le' })).toMatch(/^damaged-file.*whole number/);
  });

  it.each(['f32le', 'f64le', 's16le', 's24le', 's32le'] as const)('reads %s', async (format) => {
    expect(tapsOf(await loadImpulse(join(stored(format)), { format, assumeSampleRate: 48000 }))).toEqual([frames]);
  });

  it('asks for the format of a few samples that happen to spell letters', async () => {
    expect(await refusalOf(join([0, 0x60, 0, 0xb0]))).toMatch(/^needs-format/);
  });

  it('does not take quiet 16-bit samples for UTF-16 text', async () => {
    const taps = Array(20).fill(49 / 32768);
    const impulse = await loadImpulse(join(samples(taps, 's16le')), { format: 's16le', assumeSampleRate: 48000 });
    expect(tapsOf(impulse)).toEqual([taps]);
  });
});
