// The command never writes a file that is clipped, cut short or mislabelled, and its advice destroys none.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { onPath } from '../scripts/browsers.js';
import { parseWav } from '../src/formats/audio/wav.js';
import { readerOf } from '../src/formats/bytes.js';
import { encodeWav } from '../src/impulse/encode-wav.js';
import { loadAudio } from '../src/impulse/load.js';
import { frequencyResponse } from '../src/impulse/response.js';
import { sofaFile } from '../test/files/sofa-files.js';
import { headAt, USUAL_DIRECTIONS } from '../test/heads.js';
import { noise, peak } from '../test/signals.js';
import { CLI, COMMAND, cli, cwd, save, shell, useFreshFolders } from './command.js';

useFreshFolders();
const run = (line) => cli(...line.split(' '));
const write = (name, contents) => writeFileSync(join(cwd, name), contents);
const read = async (name) => (await loadAudio(join(cwd, name))).channels;
const headerOf = (name) => parseWav(readerOf(readFileSync(join(cwd, name))));
const taps = (...levels) => levels.map((level) => Float32Array.of(level));
const FITTED = 10 ** (-1 / 20);

function expectRefusal(line, message) {
  const before = readdirSync(cwd);
  expect(run(line), line).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  expect(readdirSync(cwd)).toEqual(before);
}

test('a render past full scale is turned down to -1 dBFS, and a batch by one gain', async () => {
  mkdirSync(join(cwd, 'dry'));
  for (const [name, level] of Object.entries({ a: 0.1, b: 1, c: 0.25 }))
    save(`dry/${name}.wav`, [noise(70_000, 1, 1e-3).fill(level, 69_000, 69_001)]);
  write('dry/cover.txt', 'no audio');
  save('h.wav', taps(2));
  expect(run('render dry/b.wav h.wav one.wav')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^.*one.wav: turned down by 7.02 dB.*\n$/),
  });
  expect(peak((await read('one.wav'))[0])).toBeCloseTo(FITTED, 5);
  expect(run('render dry h.wav --out-dir out --bits 16')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^.*all 3 files: turned down by 7.02 dB.*\n$/),
  });
  for (const [name, level] of Object.entries({ a: 0.1, b: 1, c: 0.25 }))
    expect(peak((await read(`out/${name}.wav`))[0])).toBeCloseTo(level * FITTED, 3);
});

test('a loud impulse is levelled, even as whole numbers, and a master at full scale is left as it is', async () => {
  save('x.wav', [noise(5000, 1).fill(-1, 9, 20)]);
  write('taps.txt', 'Sample rate: 48000\n16384\n0\n0');
  expect(run('render x.wav taps.txt out.wav --bits 24').stderr).toMatch(/^.*taps.txt: turned down by 84.29 dB.*\n$/);
  expect(peak((await read('out.wav'))[0])).toBe(1);
});

test('integers that would clip are refused where nothing may be turned down', () => {
  test.skip(!onPath('bash'), 'needs bash');
  save('x.wav', [new Float32Array(96_000).fill(1, 48_000)]);
  save('h.wav', taps(2));
  expectRefusal('render x.wav h.wav out.wav --bits 24 --normalize none', /\+6.02 dBFS.*--bits 32/);
  expectRefusal('convert h.wav out.wav --bits 16', /\+6.02 dBFS.*--normalize/);
  for (const rest of ['- h.wav out.wav < x.wav', 'x.wav h.wav - > /dev/null', '<(cat x.wav) h.wav out.wav']) {
    expect(shell(`${COMMAND} render --bits 16 ${rest}`)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/would clip at 1.000 s/),
    });
    expect(existsSync(join(cwd, 'out.wav'))).toBe(false);
  }
  expect(shell(`${COMMAND} render - h.wav out.wav < x.wav`)).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/warning.*\+6.02 dBFS/),
  });
});

test('16 bits get triangular dither, which keeps what is under one step', async () => {
  save(
    'x.wav',
    [0, 1].map(() => new Float32Array(100_000).fill(0.3 / 32768)),
  );
  save('h.wav', taps(1));
  run('render x.wav h.wav out.wav --bits 16');
  const [left, right] = (await read('out.wav')).map((samples) => samples.map((sample) => 32768 * sample - 0.3));
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  expect([
    mean(left),
    mean(left.map((error) => error ** 2)),
    mean(left.map((error, frame) => error * right[frame])),
  ]).toEqual([0, 0.25, 0].map((value) => expect.closeTo(value, 1.7)));
});

test('stdout that fills up partway is an error', () => {
  test.skip(!onPath('bash'), 'needs bash');
  save('long.wav', [noise(100_000, 1)]);
  expect(shell(`trap '' XFSZ; ulimit -f 100; ${COMMAND} convert long.wav - > cut.wav`)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/stdout: /),
  });
});

test('--force is advised only for a file that was not meant to be read', () => {
  for (const name of ['a', 'b', 'hall']) save(`${name}.wav`, [noise(100, 1, 0.1)]);
  for (const [line, message] of [
    ['render a.wav b.wav hall.wav', /hall.wav was taken as the output.*--out-dir/],
    ['render a.wav hall.wav hall.wav', /hall.wav was taken as the output/],
    ['render ?.wav hall.wav out.wav', /matches 2 files.*--out-dir/],
    ['correct a.wav b.wav', /b.wav was taken as the output.*measurement/],
    ['correct *.wav', /would be taken as the output.*measurements/],
    ['convert a.wav a.wav', /both read and named as the output/],
    ['deconvolve a.wav b.wav b.wav', /both read and named as the output/],
  ]) {
    expectRefusal(line, message);
    expect(run(line).stderr).not.toContain('--force');
  }
  expect(run('render a.wav hall.wav out.wav').status).toBe(0);
  expectRefusal('render a.wav hall.wav out.wav', /--force/);
});

test('only inputs and measurements are patterns, in which only * and ? are special', () => {
  test.skip(process.platform === 'win32', 'Windows has no such names');
  for (const folder of ['disc1', 'disc2', 'A {x,y}']) {
    mkdirSync(join(cwd, folder));
    save(`${folder}/of ${folder}.wav`, taps(0.5));
  }
  for (const name of ['why1.wav', 'why2.wav']) save(name, taps(1));
  expect(run('render why1.wav why2.wav why?.wav').status).toBe(0);
  expect(existsSync(join(cwd, 'why?.wav'))).toBe(true);
  expectRefusal('render why1.wav w*.wav out.wav', /w\*.wav: no such file/);
  expect(
    shell(`cd disc1; ${COMMAND} render '../disc*/*.wav' '../A {x,y}/*.wav' ../why1.wav --out-dir ../out`).status,
  ).toBe(0);
  expect(readdirSync(join(cwd, 'out')).sort()).toEqual(['of A {x,y}.wav', 'of disc1.wav', 'of disc2.wav']);
});

test('speakers are named only where the input named them, and B-format keeps its mark', () => {
  test.skip(!onPath('ffmpeg'), 'needs ffmpeg');
  save('one.wav', taps(0.5));
  save('four.wav', taps(0.1, 0.2, 0.3, 0.4));
  write('field.amb', encodeWav({ channels: taps(0.1, 0.2, 0.3, 0.4), sampleRate: 48000, layout: 'fuma' }));
  for (const [name, layout] of [
    ['quad.wav', 'quad'],
    ['three.wav', '3.0'],
    ['quad.flac', 'quad'],
    ['cross.flac', '4.0'],
  ])
    shell(`ffmpeg -f lavfi -i anullsrc=cl=${layout}:r=48000:d=0.01 ${name}`);
  for (const [line, channelMask, layout] of [
    ['convert four.wav', 0],
    ['render quad.wav one.wav', 0x33],
    ['render three.wav one.wav', 0x7],
    ['render quad.flac one.wav', 0x33],
    ['render cross.flac one.wav', 0x107],
    ['render field.amb one.wav', 0, 'fuma'],
    ['render one.wav field.amb --outputs 4', 0, 'fuma'],
  ]) {
    expect(run(`${line} out.wav --force`).status).toBe(0);
    expect(headerOf('out.wav'), line).toMatchObject({ channelMask, layout });
  }
});

test("an input's mark as FuMa is used, and a flag against it is refused", async () => {
  write('head.sofa', await sofaFile(headAt(USUAL_DIRECTIONS)));
  write('left.amb', encodeWav({ channels: taps(0.35, 0, 0.5, 0), sampleRate: 48000, layout: 'fuma' }));
  expect(run('render left.amb head.sofa out.wav').status).toBe(0);
  const [left, right] = (await read('out.wav')).map((ear) => Math.hypot(...ear));
  expect(left).toBeGreaterThan(1.5 * right);
  expectRefusal('render left.amb head.sofa no.wav --layout ambix', /says that it is fuma/);
  expectRefusal('render left.amb head.sofa no.wav --dry 1', /no dry path/);
});

test('fourteen channels need a layout, or for mono a width', async () => {
  save('mono.wav', taps(0.5));
  save('stereo.wav', taps(0.5, 0.5));
  save('h.wav', taps(...Array(14).fill(0.1)));
  expectRefusal('render mono.wav h.wav out.wav', /--layout hesuvi.*--outputs 14/);
  expectRefusal('render stereo.wav h.wav out.wav', /--layout hesuvi/);
  expectRefusal('render mono.wav h.wav out.wav --outputs 14 --dry 1', /no dry path/);
  run('render mono.wav h.wav out.wav --outputs 14');
  expect(await read('out.wav')).toHaveLength(14);
});

test('correct reads a curve of whole numbers, and refuses a table that could be either, or is too large', async () => {
  write('whole.csv', '20,80\n500,80\n1500,86\n2500,86\n7000,80\n');
  expect(run('correct whole.csv out.wav').status).toBe(0);
  const [{ magnitudeDb }] = frequencyResponse(await loadAudio(join(cwd, 'out.wav')), [100, 2000]);
  expect(magnitudeDb[0] - magnitudeDb[1]).toBeCloseTo(6, 1);
  write('steps.csv', Array.from({ length: 19_981 }, (_, row) => `${20 + row},80.00`).join('\n'));
  for (const flags of ['', ' --ir-rate 48000'])
    expectRefusal(`correct steps.csv no.wav${flags}`, /could be a curve.*or taps/);
  truncateSync(join(cwd, 'steps.csv'), 2 ** 26 + 1);
  expectRefusal('correct steps.csv no.wav', /64 MiB/);
});

test('one wild sample is refused by name, and does not turn the other files down', async () => {
  mkdirSync(join(cwd, 'dry'));
  save('dry/good.wav', [noise(70_000, 1, 0.25)]);
  save('dry/spike.wav', [noise(70_000, 2, 0.25).fill(1e8, 48_000, 48_001)]);
  save('dry/integers.wav', [noise(70_000, 3, 32_768)]);
  save('h.wav', taps(2));
  const { status, stderr } = run('render dry h.wav --out-dir out');
  expect([status, readdirSync(join(cwd, 'out'))]).toEqual([1, ['good.wav']]);
  expect(stderr).toMatch(/spike.wav: .*1.00e\+8 at 1.000 s.*\n.*integers.wav: .*\n.*2 of 3 files failed/);
  expect(peak((await read('out/good.wav'))[0])).toBeCloseTo(0.5, 3);
  expectRefusal('render dry/spike.wav h.wav alone.wav', /spike.wav: .*far past full scale/);
  expect(run('render dry/integers.wav h.wav alone.wav').stderr).toMatch(/turned down by 97/);
});

test('four channels that state no layout get one line, which names the flag', () => {
  save('x.wav', taps(0.1, 0.1));
  save('h.wav', taps(1, 0, 0, 1));
  expect(run('render x.wav h.wav a.wav')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^.*true stereo.*--layout.*\n$/),
  });
  expect(run('render x.wav h.wav b.wav --layout true-stereo')).toMatchObject({ status: 0, stderr: '' });
});

test('5.1 and 7.1 keep their speakers from any format', async () => {
  test.skip(!onPath('ffmpeg') || !onPath('bash'), 'needs ffmpeg and bash');
  save('one.wav', taps(1));
  for (const [layout, channelMask] of [
    ['5.1', 0x3f],
    ['7.1', 0x63f],
  ]) {
    for (const name of ['x.wav', 'x.ogg', 'x.opus', 'x.caf', 'x.aiff']) {
      expect(shell(`ffmpeg -v error -y -f lavfi -i anullsrc=r=48000:cl=${layout} -t 0.2 ${name}`).status).toBe(0);
      expect(run(`render ${name} one.wav out.wav --force`).status).toBe(0);
      expect(headerOf('out.wav').channelMask, `${layout} ${name}`).toBe(channelMask);
    }
  }
});

test.describe('signals', () => {
  test.skip(process.platform === 'win32', 'Windows has no signal that a process can catch');
  const temporaries = (folder = '') => readdirSync(join(cwd, folder)).filter((name) => name.endsWith('.tmp'));
  const soon = (read) => expect.poll(read, { intervals: [5] });

  test('Ctrl-C ends a shell loop, even while a render that is too loud is only measured', async () => {
    save('x.wav', [new Float32Array(1000).fill(1)]);
    save('h.wav', taps(2));
    // With a size of zero the samples run to the end of the file, which is minutes of work away.
    const bytes = readFileSync(join(cwd, 'x.wav'));
    write('x.wav', bytes.fill(0, bytes.indexOf('data') + 4, bytes.indexOf('data') + 8));
    truncateSync(join(cwd, 'x.wav'), 2 ** 36);
    const loop = `for n in 1 2; do ${COMMAND} render x.wav h.wav $n.wav; touch went-on; done`;
    const child = spawn('bash', ['-c', loop], { cwd, detached: true });
    await soon(temporaries).toHaveLength(1);
    await new Promise((resolve) => setTimeout(resolve, 300));
    process.kill(-child.pid, 'SIGINT');
    expect([...(await once(child, 'exit')), readdirSync(cwd)]).toEqual([null, 'SIGINT', ['h.wav', 'x.wav']]);
  });

  test('an interrupt in a batch’s second pass leaves files of one gain', async () => {
    mkdirSync(join(cwd, 'dry'));
    for (let index = 10; index < 50; index++)
      save(`dry/${index}.wav`, [new Float32Array(500_000).fill(index > 10 ? 0.25 : 1)]);
    save('h.wav', taps(2));
    const child = spawn(process.execPath, [CLI, 'render', 'dry', 'h.wav', '--out-dir', 'out'], { cwd });
    await once(child.stderr, 'data');
    await soon(() => existsSync(join(cwd, 'out/10.wav')) && existsSync(join(cwd, 'out/11.wav'))).toBe(true);
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
    for (const name of readdirSync(join(cwd, 'out')).slice(1))
      expect(peak((await read(`out/${name}`))[0]), name).toBeCloseTo(FITTED / 4, 5);
  });

  test('two renders with one process id share a folder', async () => {
    save('h.wav', taps(1));
    const samePid = ['--import', 'data:text/javascript,Object.defineProperty(process, "pid", { value: 1 })', CLI];
    const children = ['a', 'b'].map((name) =>
      spawn(process.execPath, [...samePid, 'render', '-', 'h.wav', `${name}.wav`], { cwd }),
    );
    const bytes = encodeWav({ channels: [noise(500_000, 1, 0.5)], sampleRate: 48000 });
    for (const { stdin } of children) stdin.write(bytes.subarray(0, -4));
    await soon(temporaries).toHaveLength(2);
    for (const { stdin } of children) stdin.end(bytes.subarray(-4));
    expect(await Promise.all(children.map(async (child) => (await once(child, 'exit'))[0]))).toEqual([0, 0]);
  });
});
