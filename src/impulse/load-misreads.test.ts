import { describe, expect, it } from 'vitest';
import { corpusPath, hasCorpus } from '../../test/corpus.js';
import { impulseOf, refusalOf } from '../../test/files/outcomes.js';
import { aiff, chunk, join, le, riff, samples } from '../../test/files/pcm-files.js';
import { noise } from '../../test/signals.js';
import { analyzeImpulse, loadImpulse } from '../impulse.js';

const load = (text, encoding) => loadImpulse(Buffer.from(text, encoding), { assumeSampleRate: 48000 });
const decay = Array.from(noise(600, 1), (tap, frame) => Math.round(2 ** 14 * tap * 0.98 ** frame) / 2 ** 15);

describe('raw taps', () => {
  it.each([
    ['f64le', 'f32le'],
    ['f32le', 's16le'],
    ['f32le', 's32le'],
    ['s16le', 'f32le'],
  ])('in %s, given as %s, are refused with the format that fits', async (actual, format) => {
    const file = join(samples(decay, actual));
    expect(await refusalOf(file, { format, assumeSampleRate: 48000 })).toMatch(
      new RegExp(`^needs-format.*plausible as.*${actual}`),
    );
    expect((await loadImpulse(file, { format: actual, assumeSampleRate: 48000 })).channels[0][1]).toBeCloseTo(
      decay[1],
      4,
    );
  });

  it('load as loud noise, or as floats at the scale of integers, where nothing else fits', async () => {
    for (const [values, format] of [
      [Array.from(noise(600, 2, 30_000), (tap) => Math.round(tap) / 2 ** 15), 's16le'],
      [decay.map((tap) => tap * 2 ** 31), 'f32le'],
    ]) {
      expect(
        (await loadImpulse(join(samples(values, format)), { format, assumeSampleRate: 48000 })).channels[0],
      ).toHaveLength(600);
    }
  });
});

describe('more formats', () => {
  const floats = samples([0.5, -0.25, 2, 0], 'f32le');

  it('reads .pir up to its text, and .wir', async () => {
    const pir = join('PIR\0', le(0, 20), le(44100, 4), le(4, 4), le(0, 48), floats, 'A note.');
    const wir = join('wvIR', le(0, 4), 'ver1fmt ', le(0, 6), le(2, 2), le(96000, 4), le(0, 12), floats);
    expect(await loadImpulse(pir)).toEqual(impulseOf([[0.5, -0.25, 2, 0]], 44100));
    expect(await loadImpulse(wir)).toEqual(
      impulseOf(
        [
          [0.5, 2],
          [-0.25, 0],
        ],
        96000,
      ),
    );
    for (const cut of [pir.subarray(0, 90), pir.subarray(0, 50), wir.subarray(0, 50)])
      expect(await refusalOf(cut)).toMatch(/cut off/);
  });

  it.skipIf(!hasCorpus)("reads ARTA's own file (corpus)", async () => {
    const impulse = await loadImpulse(corpusPath('filters/arta.pir'));
    const { energyGainDb, peakGainDb } = analyzeImpulse(impulse);
    expect([impulse.channels[0].length, impulse.sampleRate]).toEqual([32768, 48000]);
    expect([energyGainDb, peakGainDb]).toContainEqual(expect.closeTo(8.7, 1));
  });

  it('says that an .amb file is FuMa, and says nothing of another', async () => {
    const wavWith = (guid) =>
      riff(
        chunk(
          'fmt ',
          join(
            le(0xfffe, 2),
            le(4, 2),
            le(48000, 4),
            le(768000, 4),
            le(16, 2),
            le(32, 2),
            le(22, 2),
            le(32, 2),
            le(0, 4),
            le(3, 4),
            guid,
          ),
        ),
        chunk('data', floats),
      );
    expect((await loadImpulse(wavWith([0x21, 7, 0xd3, 0x11, 0x86, 0x44, 0xc8, 0xc1, 0xca, 0, 0, 0]))).layout).toBe(
      'fuma',
    );
    expect(await loadImpulse(wavWith([0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71]))).not.toHaveProperty(
      'layout',
    );
  });

  it("reads libsndfile's little-endian 24-bit AIFC", async () => {
    expect([
      ...(await loadImpulse(aiff(samples([0.5, -0.25, 0, 0], 's24le'), 2, 24, '42n1'))).channels.flatMap((taps) => [
        ...taps,
      ]),
    ]).toContain(-0.25);
  });
});

describe('text', () => {
  const audacity = (layout, scale, rows) =>
    `take.txt   2 channels (stereo)\nOne channel per line. Left channel then Right channel ${layout}.\nSample Rate: 44100 Hz. Sample values on ${scale} scale.\n\n${rows}`;
  const rew = [
    'Impulse Response data saved by REW V5.20',
    'IR is normalised',
    '0.5 // Peak value before normalisation',
    '0 // Peak index',
    '2 // Response length',
    '2.0833333333333333E-5 // Sample interval (seconds)',
    'Data start',
    '1.0',
    '-0.5',
  ].join('\n');

  it.each([
    [
      "Audacity's alternate lines",
      audacity('on alternate lines', 'linear', '1\n2\n3\n4'),
      [
        [1, 3],
        [2, 4],
      ],
      44100,
    ],
    ['indented JSON', JSON.stringify({ sampleRate: 44100, taps: [0.5, 0.25] }, null, 2), [[0.5, 0.25]], 44100],
    [
      'indented JSON with its rate last',
      JSON.stringify(
        {
          filter: {
            h: [
              [1, 0, 0],
              [0, 1, 0],
            ],
          },
          fs: 96000,
        },
        null,
        '\t',
      ),
      [
        [1, 0, 0],
        [0, 1, 0],
      ],
      96000,
    ],
    ['a REW export whose comments have no mark', rew, [[0.5, -0.25]], 48000],
    [
      'three decimal places beside a plain fraction',
      '27.572;0.500\n750;-206',
      [
        [27.572, 750],
        [0.5, -206],
      ],
      48000,
    ],
    [
      'three decimal places between commas',
      '27.572,-7.573\n1.125,2.250',
      [
        [27.572, 1.125],
        [-7.573, 2.25],
      ],
      48000,
    ],
  ])('reads %s', async (_, text, channels, rate) => {
    expect(await load(text)).toEqual(impulseOf(channels, rate));
  });

  it('reads an older code page in a header and between values, and never drops a sign that it cannot decode', async () => {
    const rows = Array.from({ length: 20 }, (_, frame) => `${125 * frame};0,5\xa0`);
    expect(await load(['Time (\xb5s);R\xe9ponse', ...rows].join('\n'), 'latin1')).toEqual(
      impulseOf([Array(20).fill(0.5)], 8000),
    );
    expect(await refusalOf(Buffer.from('\x960.5\n0.25\n0.125\n0.0625', 'latin1'))).toMatch(/line 1.*UTF-8/);
  });

  it.each([
    ['samples in dB', audacity('on same line', 'dB', '-6.02\n-12.04'), /^unsupported-format.*linear scale/],
    ['half a frame', audacity('on alternate lines', 'linear', '1\n2\n3'), /cut off/],
    ['a reply', '{"errors":[404]}', /^unsupported-format.*JSON reply/],
    ['a list of ids', '{"ids":[4,8]}', /^unsupported-format.*not in a form/],
    [
      'an ambiX configuration',
      '#GLOBAL\n/coeff_scale sn3d\n#END\n#HRTF\nfront.wav\n#END\n#DECODERMATRIX\n0.5 0.25\n0.5 -0.25\n#END',
      /ambiX configuration/,
    ],
    [
      'a jconvolver configuration',
      '/convolver/new 2 2 256 204800\n/impulse/read 1 1 0.5 0 0 0 1 hall.wav',
      /jconvolver/,
    ],
    ['a Convolver configuration', '44100 2 2 0\n0 0\n0 0\nC:\\left.wav\n0\n0.0\n0.0', /Convolver configuration/],
    [
      'a PipeWire configuration',
      'context.modules = [\n{ args = { filename = hall.wav gain = [ 0.5 0.5 ] } }\n]',
      /PipeWire/,
    ],
    ['another configuration', 'filename: hall.wav\nmatrix: [[1, 0], [0, 1]]', /a configuration/],
    ['points that could group thousands', 'left;right\n27.572;-7.573\n750;-206', /^damaged-file.*line 2.*ambiguous/],
    [
      'a REW export that is cut inside its header',
      rew.slice(0, rew.indexOf(' // Peak value')),
      /^damaged-file.*cut off/,
    ],
  ])('refuses %s as what it is', async (_, text, message) => {
    expect(await refusalOf(Buffer.from(text), { assumeSampleRate: 48000 })).toMatch(message);
  });
});

it('refuses float32 taps that are given as float64, and no true float64 ones', async () => {
  const options = { format: 'f64le', assumeSampleRate: 48000 };
  for (const frames of [2, 16, 4096]) {
    for (const level of [0.01, 0.5, 1.9]) {
      const taps = noise(frames, frames, level).map((tap, frame) => tap * 0.99 ** frame);
      if (frames > 16 || level < 1) expect(await refusalOf(taps.buffer, options)).toMatch(/^needs-format.*f32le/);
      for (const doubles of [Float64Array.from(taps), Float64Array.from(taps, (tap) => tap / 3)])
        expect((await loadImpulse(doubles.buffer, options)).channels[0]).toEqual(Float32Array.from(doubles));
    }
  }
  expect(await refusalOf(Float32Array.of(1, 0, 0, 0).buffer, options)).toMatch(/^needs-format/);
});

it('ends a load on an abort, even while it waits for something that never answers', async () => {
  const stuck = Object.assign(new Blob(['x']), { arrayBuffer: () => new Promise(() => {}) });
  await expect(loadImpulse(stuck, { signal: AbortSignal.timeout(5) })).rejects.toMatchObject({ name: 'TimeoutError' });
});

it.each([
  ['0.5,left\n0.25,left\n0.125,right', 2, 'left'],
  ['name\tvalue\nfirst\t0.5\nsecond\t-1e-3\nthird\t0.125', 1, 'second'],
])('names the column of words in %j', async (text, column, word) => {
  expect(await refusalOf(Buffer.from(text), { assumeSampleRate: 48000 })).toMatch(
    `Column ${column} holds words, such as "${word}"`,
  );
});
