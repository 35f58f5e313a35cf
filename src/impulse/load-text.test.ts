import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { impulseOf, refusalOf } from '../../test/files/outcomes.js';
import { noise } from '../../test/signals.js';
import { loadImpulse } from '../impulse.js';

const ASSUMED = 12345;
const load = (text) => loadImpulse(Buffer.from(text), { assumeSampleRate: ASSUMED });
const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');
const mono = [1, -0.5, 0.0625];
const right = [0.25, 0, -0.125];

describe('text files', () => {
  it.each([
    ['one tap per line', '1\n-0.5\n0.0625\n'],
    ['CRLF, blank lines and a BOM', '\ufeff1\r\n\r\n-0.5\r\n6.25e-2\r\n\r\n'],
    ['carriage returns alone', '1\r-.5\r+6.25D-02\x1a'],
    ['UTF-16', Buffer.from('\ufeff1\n-0.5\n0.0625', 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from('1\n-0.5\n0.0625', 'utf16le').swap16()],
    ['a Latin-1 title', Buffer.from('Réponse à 1 m\n1\n-0.5\n0.0625', 'latin1')],
    ['titles, a date and a footer', 'rePhase 1.4.3\n2024-01-05\n3 taps\n\n1\n-0.5\n0.0625\nEnd of data'],
    ['comments', '# a\n% b\n; note\n/* 9\n9 */\n1 // first\n* 7\n-0.5 # 8\n0.0625'],
    ['typographic characters', '１\n\u22120.5\n\u00a00.0625'],
    ['decimal commas', '1\n-0,5\n0,0625'],
    ['one row', '1,-0.5,0.0625'],
    ['one row under a title of three words', 'My room filter\n1 -0.5 0.0625'],
    ['one row with decimal commas', '1,0; -0,5; 0,0625'],
    ['a wrapped list', '1, -0.5,\n0.0625'],
    ['an index column from pandas', ',0\n0,1.0\n1,-0.5\n2,0.0625'],
    ['a C array', '#include <math.h>\nconst float h[3] =\n{\n  1.0f, -0.5f, /* 2 */\n  0.0625f,\n};\n'],
    ['JSON', '{"name": "x", "taps": [1, -0.5, 0.0625]}'],
    ["NumPy's printed form", 'array([ 1.    , -0.5   ,\n  0.0625], dtype=float32)'],
    ['miniDSP lines', 'b0 = 1,\r\nb1 = -0.5,\r\nb2 = 0.0625'],
    ['miniDSP lines with decimal commas', 'b0 = 1,\nb1 = -0,5,\nb2 = 0,0625,'],
  ])('gives the taps of the clean file for %s', async (_, text) => {
    expect(await load(text)).toEqual(impulseOf([mono], ASSUMED));
  });

  it.each([
    ['commas and a header', 'left,right\n1,0.25\n-0.5,0\n0.0625,-0.125'],
    ['the right named first', 'Right (Pa),Left (Pa)\n0.25,1\n0,-0.5\n-0.125,0.0625'],
    ['names that only start like sides', 'rear,lounge\n1,0.25\n-0.5,0\n0.0625,-0.125'],
    ['spaces', '  1.0   0.25\n -0.5   0\n  0.0625 -0.125'],
    ['semicolons and decimal commas', 'sep=;\nL;R\n1;0,25\n;\n-0,5;0\n0,0625;-0,125'],
    ['tabs and decimal commas', '1\t0,25\n-0,5\t0\n0,0625\t-0,125'],
    ['quoted decimal commas', '"1","0,25"\n"-0,5","0"\n"0,0625","-0,125"'],
    ['empty columns around them', ',1,0.25,\n,-0.5,0,\n,0.0625,-0.125,'],
    ['nested arrays', '[[1, -0.5, 0.0625], [0.25, 0, -0.125]]'],
    ['a MATLAB matrix', 'h = [1 0.25; -0.5 0; 0.0625 -0.125];'],
  ])('reads two channels with %s', async (_, text) => {
    expect(await load(text)).toEqual(impulseOf([mono, right], ASSUMED));
  });

  it('orders the paths of true stereo by their names', async () => {
    expect(await load('LL,RL,LR,RR\n0.5,2.0,1.0,4.0')).toEqual(impulseOf([[0.5], [1], [2], [4]], ASSUMED));
  });

  it('takes one row as a frame only under the names of channels', async () => {
    expect(await load('left,right\n1.0,0.5')).toEqual(impulseOf([[1], [0.5]], ASSUMED));
    expect(await load('t,h\n0.0,0.5')).toEqual(impulseOf([[0.5]], ASSUMED));
    expect(await load('Left speaker\n1.0,0.5')).toEqual(impulseOf([[1, 0.5]], ASSUMED));
  });

  it('keeps a short rising channel, which is no time column', async () => {
    expect(await load('0.1,0.4\n0.2,0.5\n0.3,0.6')).toEqual(
      impulseOf(
        [
          [0.1, 0.2, 0.3],
          [0.4, 0.5, 0.6],
        ],
        ASSUMED,
      ),
    );
  });

  const taps = noise(3000, 1);
  it.each([
    ['seconds', lines(3000, (n) => `${n / 44100},${taps[n]}`), 44100],
    ['seconds to six places', lines(3000, (n) => `${(n / 192000).toFixed(6)} ${taps[n]}`), 192000],
    ['an unusual rate, from before zero', lines(3000, (n) => `${(n - 50) / 48001}\t${taps[n]}`), 48001],
    ['named milliseconds', `Time (ms) Amplitude\n${lines(3000, (n) => `${(n / 96).toFixed(4)} ${taps[n]}`)}`, 96000],
    ['a named last column', `h,time\n${lines(3000, (n) => `${taps[n]},${n / 8000}`)}`, 8000],
    ['an index and a time', `,t,h\n${lines(3000, (n) => `${n},${n / 48000},${taps[n]}`)}`, 48000],
    ['a statement', `# Sample rate: 44.1 kHz\n${taps.join('\n')}`, 44100],
    ['unnamed milliseconds, which state none', lines(3000, (n) => `${n / 48},${taps[n]}`), ASSUMED],
    ['an index, which states none', lines(3000, (n) => `${n + 1},${taps[n]}`), ASSUMED],
    ['a title, which states none', `48 kHz filter\n${taps.join('\n')}`, ASSUMED],
  ])('finds the rate, and no extra channel, from %s', async (_, text, rate) => {
    expect(await load(text)).toEqual(impulseOf([taps], rate));
  });

  it.each([
    ['a row', taps.join(',')],
    ['a row with decimal commas', taps.join(';').replaceAll('.', ',')],
    ['an array', `{${taps.join(', ')}}`],
    ['miniDSP', Array.from(taps, (tap, n) => `b${n} = ${tap}`).join(', ')],
    ['a row after a long comment', `# ${'1 '.repeat(20000)}\n${taps.join(' ')}`],
  ])('reads a very long line: %s', async (_, text) => {
    expect(await load(text)).toEqual(impulseOf([taps], ASSUMED));
  });

  it('takes a few long rows as channels', async () => {
    const channels = [noise(100, 2), noise(100, 3)];
    expect(await load(channels.join('\n'))).toEqual(impulseOf(channels, ASSUMED));
  });

  it.each([
    ['commas that could be either', '\n1,5\n2,25', /line 2.*ambiguous.*decimal mark/],
    ['commas that could group thousands', '1,234\n-2,345\n567', /line 1.*ambiguous/],
    ['both decimal marks', '0.5;0.25\n0,5;0,25', /line 2.*ambiguous/],
    ['a short row', '0.5,0.25\n0.5\n0.5,0.25', /line 2.*do not line up/],
    ['a missing cell', '0.5,,0.25\n0.5,1.0,0.25', /line 1.*missing/],
    ['words between taps', '0.5\nsecond filter\n0.25', /line 2.*second filter/],
    ['a mistyped first tap', '0.5x\n0.25', /line 1.*0\.5x/],
    ['a mistyped last tap', '0.5\n0.2.5', /line 2.*0\.2\.5/],
    ['NaN at the start', 'NaN\n0.25', /line 1.*NaN/],
    ["a spreadsheet's error", '0.5\n#DIV/0!\n0.25', /line 2.*DIV/],
    ['a value past float32', '0.5\n1e99', /line 2.*1e99/],
    ['a count before the taps', `8\n${lines(8, () => '0.5')}`, /line 1.*ambiguous/],
    ['numbered columns', `0,1\n${lines(8, (n) => `${taps[n]},0.5`)}`, /line 1.*ambiguous/],
    ['a fault deep in a CRLF file', `${'0.25\r\n'.repeat(9000)}x`, /line 9001,/],
    ['a gap in the times', lines(20, (n) => `${(n < 9 ? n : n + 1) / 48000},0.5`), /gaps/],
    ['two rates', `fs = 44100\n${lines(20, (n) => `${n / 48000},0.5`)}`, /44100.*48000/],
    ['an array that is cut off', '{0.5, 0.25,', /cut off/],
    ['an array with a part left out', '[0.5, ..., 0.25]', /line 1.*\.\.\./],
    ['two arrays', 'l = {0.5, 0.25};\nr = {0.5, 0.25};', /line 2.*second array/],
    ['a biquad', 'biquad1,\nb0=1,\nb1=0,\nb2=0,\na1=0.5,\na2=0', /^unsupported-format.*biquad/],
    ['a missing miniDSP line', 'b0 = 1,\nb2 = 0.5', /line 2.*b1/],
    [
      "REW's frequency response",
      '* Freq(Hz) SPL(dB) Phase(degrees)\n20.0 71.2 -3.0\n21.0 72.0 -4.5',
      /^unsupported-format.*frequency/,
    ],
    [
      'a frequency response with no header',
      lines(30, (n) => `${20 * 1.2 ** n} 70.5`),
      /^unsupported-format.*frequencies/,
    ],
    ['only comments', '# nothing\n\n', /^unsupported-format.*not in a form/],
    ['no text at all', ' \n\n', /^damaged-file.*no taps/],
    ['prose', 'Not Found', /^unsupported-format.*text/],
    ['no rate', '1\n0.5', /^needs-sample-rate.*assumeSampleRate/],
  ])('names the cause for %s', async (_, text, message) => {
    expect(await refusalOf(Buffer.from(text))).toMatch(message);
  });

  it('gives back any table, however it is saved', async () => {
    const tap = fc.integer({ min: -1e6, max: 1e6 }).map((value) => Math.fround(value / 1e6));
    const table = fc
      .integer({ min: 1, max: 4 })
      .chain((width) =>
        fc
          .array(fc.array(tap, { minLength: width, maxLength: width }), { maxLength: 30 })
          .map((rows) => [Array(width).fill(0.75), Array(width).fill(-0.5), ...rows]),
      );
    const dialect = fc.constantFrom(
      [',', '.'],
      [', ', '.'],
      [' ', '.'],
      ['\t', '.'],
      [';', '.'],
      [';', ','],
      ['\t', ','],
    );
    const lineEnd = fc.constantFrom('\n', '\r\n', '\r', '\n\n');
    const title = fc.constantFrom('', 'Left speaker, at 1 m', '# 12 taps');
    const property = fc.asyncProperty(
      table,
      dialect,
      lineEnd,
      title,
      fc.constantFrom('utf8', 'utf16le'),
      async (rows, [separator, mark], end, top, encoding) => {
        const text = [top, ...rows.map((row) => row.join(separator).replaceAll('.', mark))].join(end);
        const channels = rows[0].map((_, column) => rows.map((row) => row[column]));
        expect(await load(Buffer.from(`\ufeff${text}`, encoding))).toEqual(impulseOf(channels, ASSUMED));
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe('REW exports', () => {
  const rew = (state, taps = '1.0\n-0.5\n6.25E-2') =>
    `* Impulse Response data saved by REW V5.20\n* IR is ${state}\n0.5 // Peak value before normalisation\n0 // Peak index\n` +
    `3 // Response length\n2.2675736961451248E-5 // Sample interval (seconds)\n-0.1 // Start time (seconds)\n* Data start\n${taps}\n`;

  it('takes the rate from the interval, and no labelled line for a tap', async () => {
    expect(await load(rew('not normalised'))).toEqual(impulseOf([mono], 44100));
  });

  it('undoes normalisation, also with decimal commas and a rounded interval', async () => {
    const text = rew('normalised').replace('2.2675736961451248', '2.26757').replaceAll('.', ',');
    expect(await load(text)).toEqual(impulseOf([mono.map((tap) => tap / 2)], 44100));
  });

  it('refuses fewer taps than the file states', async () => {
    expect(await refusalOf(Buffer.from(rew('normalised', '1.0')))).toMatch(/^damaged-file.*3 taps and holds 1/);
  });
});
