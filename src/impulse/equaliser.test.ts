import { describe, expect, it } from 'vitest';
import { logSpaced, peaking } from '../../test/acoustics.js';
import { corpusPath, hasCorpus } from '../../test/corpus.js';
import { failureOf, impulseOf, refusalOf } from '../../test/files/outcomes.js';
import { errorDb, noise, peak, unitImpulse } from '../../test/signals.js';
import { frequencyResponse, impulseFromCurve, loadCurve, loadImpulse, minimumPhase } from '../impulse.js';

const RATE = 48000;
const build = (text, encoding) => loadImpulse(Buffer.from(text, encoding), { assumeSampleRate: RATE });
const gains = (impulse, hertz, channel = 0) => [...frequencyResponse(impulse, hertz)[channel].magnitudeDb];
const differences = (a, b) => a.map((gain, point) => gain - b[point]);
const near = (values, digits = 2) => values.map((value) => expect.closeTo(value, digits));

describe('equaliser text', () => {
  it('follows its biquads, however long they ring', async () => {
    const impulse = await build(
      'Preamp: -6 dB\nFilter 1: ON PK Fc 25 Hz Gain 12 dB Q 40\nFilter 2: ON PK Fc 3000 Hz Gain -20 dB Q 2',
    );
    const expected = impulseOf([
      peaking(peaking(unitImpulse(0, 2 ** 21, 10 ** -0.3), 25 / RATE, 40, 12), 3000 / RATE, 2, -20),
    ]);
    const hertz = [24.7, 25, 25.2, ...logSpaced(10, 23_000, 30)];
    expect(impulse.channels[0].length).toBeGreaterThan(5 * RATE);
    expect(peak(differences(gains(impulse, hertz), gains(expected, hertz)))).toBeLessThan(0.005);
  });

  it.each([
    ['LP Fc 1000 Hz', [10, 1000], [0, -3.01]],
    ['HPQ Fc 1 kHz Q 2', [1000, 23_000], [6.02, 0]],
    ['BP Fc 1000 Hz', [1000], [0]],
    ['NO Fc 1000 Hz', [983.5, 100], [-3.03, 0]],
    ['AP Fc 1000 Hz Q 1', [300, 1000], [0, 0]],
    ['PEQ Fc 1000 Hz Gain 8 dB BW Oct 2', [500, 1000], [4, 8]],
    ['Modal Fc 50 Hz Gain -5 dB Q 9 T60 target 300 ms', [50], [-5]],
    ['LS Fc 300 Hz Gain 6 dB', [1, 300], [6, 3]],
    ['HS Fc 300 Hz Gain 6 dB Q 0.707', [300 / 10 ** 0.075, 23_000], [3, 6]],
    ['LS Fc 100 Hz Gain 12 dB Q 0.707', [1, 100 * 10 ** 0.15], [12, 6]],
    ['LSC Fc 100 Hz Gain 12 dB Q 0.707', [1, 100], [12, 6]],
    ['LSC 6 dB Fc 300 Hz Gain 6 dB', [300], [3]],
    ['LS 12dB Fc 300 Hz Gain 8 dB', [300 * 10 ** 0.1], [4]],
    ['HS 6dB Fc 3000 Hz Gain 8 dB', [3000 / 10 ** 0.2], [4]],
    ['LS Q Fc 300 Hz Gain 6 dB Q 0.71', [1, 300], [6, 3]],
    ['HS Q Fc 300 Hz Gain 6 dB Q 0.71', [300, 23_000], [3, 6]],
    ['LP Q Fc 1000 Hz Q 2', [10, 1000], [0, 6.02]],
    ['LP Q 2 Fc 1000 Hz', [10, 1000], [0, 6.02]],
    ['HP Q Fc 1000 Hz Q 2', [1000, 23_000], [6.02, 0]],
    ['Notch Fc 1000 Hz', [983.5, 100], [-3.03, 0]],
    ['Notch Q Fc 100 Hz Q 1', [61.8, 10_000], [-3.01, 0]],
    ['All pass Fc 1000 Hz Q 1', [300, 1000], [0, 0]],
    ['LP1 Fc 100 Hz', [1, 100, 1000], [0, -3.01, -20.05]],
    ['HP1 Fc 100 Hz', [10, 100, 20_000], [-20.04, -3.01, 0]],
    ['L-T Fc 40 Hz Q 1.1 Fp 25 Qp 0.6', [0.1, 40, 10_000], [8.16, -2.46, 0]],
    ['BP Fc 1000 Hz Gain 0 dB Q 4', [1000], [0]],
    ['PK Fc 30000 Hz Gain 8 dB Q 1', [20_000], [0]],
  ])('builds %s', async (filter, hertz, expected) => {
    expect(gains(await build(`Filter: ON ${filter}`), hertz)).toEqual(near(expected, 1));
  });

  it('takes a numbered shelf at its centre, unless the file has other names for centres', async () => {
    const shelf = 'Filter 1: ON LS Fc 100 Hz Gain 12 dB Q 0.707';
    expect(gains(await build(shelf), [100])).toEqual(near([6]));
    const mixed = await build(`${shelf}\nFilter 2: ON HSC Fc 9000 Hz Gain 1 dB Q 0.7`);
    expect(gains(mixed, [100 * 10 ** 0.15])).toEqual(near([6]));
    expect(await build(`Filter 2: OFF HSC Fc 9000 Hz Gain 1,5 dB Q 0,7\n${shelf}`)).toEqual(await build(shelf));
  });

  it('sums many GraphicEQ lines, with steps and with corners of their own', async () => {
    const lines = Array.from(
      { length: 1000 },
      (_, line) => `GraphicEQ: ${100 + line / 1000} 0; 1000 0.006; 4000 0.006; 4000 0.003`,
    );
    expect(gains(await build(lines.join('\n')), [50, 317, 2000, 3800, 4200])).toEqual(near([0, 3, 6, 6, 3], 1));
  });

  it("reads REW's title, notes, unused lines, decimal commas and thousands", async () => {
    const clean = await build('Filter: ON PK Fc 1275 Hz Gain -5.4 dB Q 11.31');
    for (const hertz of ['1\xa0275', '1.275', '1 275', '1275,0']) {
      const lines = [
        'Filter Settings file',
        'Room EQ V5,01',
        'Dated: 24.sep.2012 11:38:55',
        'Notes:Cut 3 dB',
        'Equaliser: Generic',
        'sep 22 17:56:50 left',
      ];
      lines.push(
        `Filter  1: ON  PK  Fc ${hertz} Hz  Gain  -5,4 dB  Q 11,31`,
        'Filter  2: ON  None',
        'Filter  3: OFF PK Fc 100 Hz Gain 9,0 dB Q 1,0',
      );
      expect(await build(lines.join('\r\n'), 'latin1')).toEqual(clean);
    }
  });

  it('gives each side its own lines, and draws a graphic equaliser in log frequency', async () => {
    const impulse = await build(
      'Preamp: -1 dB\nChannel: L\nPreamp: -2 dB\nChannel: R\nGraphicEQ: 100 6; 10000 -6\nChannel: all\nPreamp: -3 dB # more',
    );
    expect([0, 1].map((side) => gains(impulse, [50, 1000, 15_000], side))).toEqual([
      near([-6, -6, -6]),
      near([2, -4, -10], 1),
    ]);
  });

  it.each([
    'Include: other.txt',
    'Copy: L=R',
    'Delay: 5 ms',
    'If: sampleRate == 44100',
    'Channel: SUB',
    'Filter: ON IIR Order 1 Coefficients 1 0 1 0',
    'Filter: ON PK Fc 100 Hz Gain 3 dB',
    'Filter: ON PK Fc 100 Hz Gain 3 dB Q 1 Order 4',
    'Filter: ON PK Fc 100 Hz Gain 3 dB Q 0',
    'Filter: ON PK Fc 1.275 Hz Gain 3.0 dB Q 1',
    'Fitler 2: ON PK Fc 100 Hz Gain 3 dB Q 1',
    'GraphicEQ: 100 3; 200',
    'Preamp: loud',
    'Filter: ON BP Fc 50 Hz Gain -6 dB Q 4',
    'Filter: ON Notch Fc 50 Hz Gain -6 dB',
    'Filter: ON LP1 Fc 50 Hz Q 2',
    'Filter: ON L-T Fc 40 Hz Q 1.1',
    'Device: Microphone',
  ])('refuses the line %s by its number', async (line) => {
    expect(
      await refusalOf(Buffer.from(`# mine\nFilter: ON LP Fc 9000 Hz\n${line}`), { assumeSampleRate: RATE }),
    ).toMatch(/^unsupported-format: On line 3,/);
  });

  it.each([
    'Pre-amp: -6 dB',
    'pre amp: -6dB',
    'Device: Speakers\nPreamp: -6 dB',
    'Preamp: -4 dB\nDevice: all\nPreamp: -2 dB',
    'Preamp: -6 dB\nFilter Settings file\nRoom EQ V5.31\nDated: 1 Jan 2026\nEqualiser: Generic\nL Jan 1',
    'Filter Settings file\nRoom EQ V5.31\nPreamp: -6 dB\nDated: 1 Jan 2026\nEqualiser: Generic\nL Jan 1',
  ])('reads the gain of %j', async (top) => {
    expect(gains(await build(`${top}\nFilter 1: ON PK Fc 100 Hz Gain 2 dB Q 1`), [100])).toEqual(near([-4]));
  });

  it.each([
    ['Include: headphones.txt', /Open that file/],
    ['preamp -6 dB', /not understood/],
    ['Master gain = -6', /not understood/],
  ])('does not skip %j above the filters', async (top, message) => {
    expect(await failureOf(() => build(`${top}\nFilter 1: ON LP Fc 100 Hz`))).toMatch(message);
  });

  it.each([
    '{"preamp": -6.5, "bands": [{"freq": 100, "gain": 3.5, "q": 1}]}',
    JSON.stringify({ output: { blocklist: [], equalizer: { band0: { frequency: 100.5, gain: 3 } } } }, null, 2),
    JSON.stringify(
      [
        { frequency: 100, gain: 3 },
        { frequency: 200, gain: -1.5 },
      ],
      null,
      2,
    ),
    '{"frequencies": [100, 1000], "gains": [1.5, -2]}',
    'filters:\n  bass:\n    type: Biquad\n    parameters:\n      freq: 100\npipeline:\n  - type: Filter',
    'name: Rock\nbands:\n  - 100\n  - 1000\ngains:\n  - 3.5\n  - -2',
    'name: Rock\npreamp_db: -6\nband1: 100 Hz, 3 dB\nband2: 1000 Hz, -2 dB',
    '# Preamp: -6 dB\n# Filter 1: ON PK Fc 100 Hz Gain 2 dB Q 1',
  ])('says of %j only that it is not a form that is read, and which are', async (text) => {
    expect(await failureOf(() => build(text))).toMatch(
      /^unsupported-format: The text is not in a form that is read. Those are/,
    );
  });

  it('asks for a rate, and refuses at once a filter that would ring past the limit', async () => {
    expect(await refusalOf(Buffer.from('Preamp: -3 dB'))).toMatch(/^needs-sample-rate.*equaliser/);
    expect(await refusalOf(Buffer.from('Filter: ON PK Fc 2 Hz Gain 20 dB Q 900'), { assumeSampleRate: RATE })).toMatch(
      /^too-large.*line 1/,
    );
  });

  it.skipIf(!hasCorpus).each([
    ['GraphicEQ', 19_000, 0.1],
    // Ten filters only approximate the curve that the WAV was made from.
    ['ParametricEQ', 10_000, 0.31],
  ])("agrees with AutoEq's own WAV as %s (corpus)", async (kind, toHz, limitDb) => {
    const [text, wav] = await Promise.all(
      [`${kind}.txt`, '48000.wav'].map((name) =>
        loadImpulse(corpusPath(`eq/autoeq-jbl720-${name}`), { assumeSampleRate: RATE }),
      ),
    );
    const hertz = logSpaced(20, toHz, 300);
    const errors = differences(gains(text, hertz), gains(wav, hertz));
    const mean = errors.reduce((sum, error) => sum + error) / errors.length;
    expect(Math.hypot(...errors.map((error) => error - mean)) / Math.sqrt(errors.length)).toBeLessThan(limitDb);
  });
});

describe('curves', () => {
  const curve = [
    { frequencyHz: 20, gainDb: -4.5 },
    { frequencyHz: 1000, gainDb: 0.25 },
    { frequencyHz: 12000, gainDb: 6 },
  ];

  it.each([
    '* Freq(Hz) SPL(dB) Phase\n0 9 0\n20 -4.5 10\n1000 0.25 20\n12000 6 30',
    '"Sens Factor =.58dB, SERNO: 1"\r\n20\t-4.5\r\n1000\t0.25\r\n12000\t6',
    'frequency,raw,error\n20.00,-4.5,1\n1000.00,0.25,1\n12000.00,6,1',
    'Hz;dB\n12000;6\n1000;0,25\n20;-4,5',
    ',frequency,raw\n0,20,-4.5\n1,1000,0.25\n2,12000,6',
    'Freq,Phase,Gain\n20,10.5,-4.5\n1000,20,0.25\n12000,30,6',
    'SPL (dB)\tFrequency (kHz)\n-4.5\t0.02\n0.25\t1\n6\t12',
    'Measured frequency\n20 -4.5\n12000 6\n1000 0.25',
    'GraphicEQ: 20 -4.5; 1000 0.25; 12000 6',
  ])('reads %j', async (text) => {
    expect(await loadCurve(Buffer.from(text))).toEqual(curve);
  });

  it('converts a magnitude that its header calls linear', async () => {
    const points = await loadCurve(Buffer.from('Frequency (Hz),Magnitude (linear)\n20,0.5\n1000,10'));
    expect(points.map(({ gainDb }) => gainDb)).toEqual(near([-6.02, 20]));
  });

  it.each([
    '0.5\n0.25',
    '0 0.5\n0.001 0.25',
    'Freq,Phase\n20,1.5\n100,2',
    'Freq,Real,Imag\n20,1.5,1\n100,2,1',
    [1, 2].flatMap(() => logSpaced(20, 20_000, 30).map((hertz) => `${hertz} 1`)).join('\n'),
    'RIFF\0\0\0\0WAVE',
    '<html>',
  ])('refuses %j', async (text) => {
    expect(await failureOf(() => loadCurve(Buffer.from(text)))).toMatch(/^unsupported-format/);
  });

  it.skipIf(!hasCorpus).each(['autoeq-jbl720.csv', 'mic-pmik1.txt', 'rew-measurement.txt'])(
    'reads %s, which is no impulse (corpus)',
    async (name) => {
      const [first, ...rest] = await loadCurve(corpusPath(`eq/${name}`));
      expect([Math.round(first.frequencyHz), rest.length > 100]).toEqual([20, true]);
      expect(await refusalOf(corpusPath(`eq/${name}`), { assumeSampleRate: RATE })).toMatch(/^unsupported-format/);
    },
  );

  it.each(['minimum', 'linear'])('makes a %s-phase filter that follows a curve, and is level beyond it', (phase) => {
    const impulse = impulseFromCurve(curve, { sampleRate: RATE, phase });
    const [taps] = impulse.channels;
    expect(gains(impulse, [10, 20, Math.sqrt(20_000), 1000, 12_000, 20_000])).toEqual(
      near([-4.5, -4.5, -2.125, 0.25, 6, 6], 1),
    );
    expect(taps.indexOf(peak(taps))).toBe(phase === 'linear' ? (taps.length - 1) / 2 : 0);
    const [short] = impulseFromCurve(curve, { sampleRate: RATE, phase, taps: 100 }).channels;
    expect([short.length, errorDb(short, short.toReversed()) < -100]).toEqual([100, phase === 'linear']);
  });
});

describe('minimumPhase', () => {
  const sinc = Float32Array.from(
    { length: 511 },
    (_, tap) =>
      (tap === 255 ? 0.25 : Math.sin((tap - 255) * 0.25 * Math.PI) / ((tap - 255) * Math.PI)) *
      Math.sin((Math.PI * tap) / 510) ** 2,
  );

  function expectSameMagnitude(impulse) {
    const hertz = logSpaced(20, 20_000, 400);
    const [before, after] = [impulse, minimumPhase(impulse)].map((each) => gains(each, hertz));
    const floor = Math.max(...before) - 60;
    expect(peak(differences(before, after).filter((_, point) => before[point] > floor))).toBeLessThan(0.1);
  }

  it('reflects a zero into the unit circle, drops a delay, and leaves silence', () => {
    const { channels } = minimumPhase(
      impulseOf([
        [0, 0, 0.5, 1],
        [0, 0],
      ]),
    );
    expect(channels.map((taps) => [...taps])).toEqual([near([1, 0.5, 0, 0], 5), [0, 0]]);
  });

  it.each([
    ['a linear-phase low-pass', sinc],
    ['noise', noise(2000, 1)],
  ])('keeps the magnitude of %s', (_, taps) => expectSameMagnitude(impulseOf([taps])));

  it.skipIf(!hasCorpus).each(['ir/cab-modern-us-001.wav', 'filters/victus-l.wav', 'ir/room-seminar-clap.wav'])(
    'keeps the magnitude of %s (corpus)',
    async (name) => {
      expectSameMagnitude(await loadImpulse(corpusPath(name)));
    },
  );

  it('refuses an impulse past its limit', async () => {
    expect(await failureOf(() => minimumPhase(impulseOf([new Float32Array(2 ** 21 + 1).fill(1)])))).toMatch(
      /^too-large/,
    );
  });
});
