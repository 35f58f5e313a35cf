// The built command, run as a user runs it.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { expect, test } from '@playwright/test';
import { onPath } from '../scripts/browsers.js';
import { wavHeader } from '../src/formats/audio/wav-writer.js';
import { encodeWav } from '../src/impulse/encode-wav.js';
import { loadAudio } from '../src/impulse/load.js';
import { corpusPath, hasCorpus } from '../test/corpus.js';
import { direct, errorDb, noise, peak, sampledErrorDb, unitImpulse } from '../test/signals.js';

const CLI = resolve('dist/cli.js');
let cwd: string;
test.beforeEach(() => {
  cwd = mkdtempSync(join(tmpdir(), 'worklet-convolver-'));
});
test.afterEach(() => rmSync(cwd, { recursive: true }));

const cli = (...args) => spawnSync(process.execPath, [CLI, ...args], { cwd, encoding: 'utf8' });
const save = (name, channels, sampleRate = 48000) =>
  writeFileSync(join(cwd, name), encodeWav({ channels, sampleRate }));

async function render(...args) {
  expect(cli('render', ...args, 'out.wav', '--force')).toMatchObject({ status: 0, stderr: '' });
  return loadAudio(join(cwd, 'out.wav'));
}

/** A long silent WAV file that takes no room on the disk. */
function saveSparse(name, frames) {
  const header = wavHeader({ sampleRate: 48000, channels: 2, frames, encoding: 's16' });
  writeFileSync(join(cwd, name), header);
  truncateSync(join(cwd, name), header.length + 4 * frames);
}

for (const mode of ['zero-latency', 'single-fft']) {
  test(`render is exact and lined up in ${mode}, with true stereo, wet, dry and the tail`, async () => {
    const x = [noise(70_000, 1), noise(70_000, 2)];
    const h = [3, 4, 5, 6].map((seed) => noise(20_000, seed, 0.01));
    save('x.wav', x);
    save('h.wav', h);
    const { channels } = await render('x.wav', 'h.wav', '--mode', mode, '--wet', '-0.5', '--dry', '0.25');
    for (const side of [0, 1]) {
      expect(channels[side].length).toBe(89_999);
      const paths = [
        { x: x[0], h: h[side], gain: -0.5 },
        { x: x[1], h: h[2 + side], gain: -0.5 },
        { x: x[side], h: [0.25] },
      ];
      expect(sampledErrorDb(channels[side], paths)).toBeLessThan(-120);
    }
  });
}

test('render matches the oracle for a guitar in a basement, and ffmpeg reads it (corpus)', async () => {
  test.skip(!hasCorpus || !onPath('ffmpeg'), 'needs the corpus and ffmpeg');
  const paths = ['dry/guitar.wav', 'ir/room-museum-basement.wav'].map(corpusPath);
  const [dry, room] = await Promise.all(paths.map((path) => loadAudio(path)));
  await render(...paths);
  const { stdout } = spawnSync('ffmpeg', ['-v', 'error', '-i', 'out.wav', '-f', 'f32le', '-'], {
    cwd,
    maxBuffer: 2 ** 26,
  });
  const interleaved = new Float32Array(new Uint8Array(stdout).buffer);
  expect(interleaved.length).toBe(2 * (dry.channels[0].length + room.channels[0].length - 1));
  for (const side of [0, 1]) {
    const y = interleaved.filter((_, index) => index % 2 === side);
    expect(sampledErrorDb(y, [{ x: dry.channels[0], h: room.channels[side] }])).toBeLessThan(-120);
  }
});

test('render levels and resamples the impulse, and can cut the tail', async () => {
  save('x.wav', [unitImpulse(0, 2000)]);
  save('h.wav', [unitImpulse(441, 5000, 0.1)], 44100);
  const { channels, sampleRate } = await render('x.wav', 'h.wav', '--normalize', 'energy', '--no-tail');
  const [y] = channels;
  expect([channels.length, y.length, sampleRate, y.indexOf(peak(y))]).toEqual([1, 2000, 48000, 480]);
  expect(y.reduce((sum, sample) => sum + sample)).toBeCloseTo(1, 3);
});

test('render drops the lead-in of a resampled impulse, and keeps the dry signal in step', async () => {
  save('x.wav', [unitImpulse(500, 2000)]);
  save('h.wav', [Float32Array.of(1)], 44100);
  const [y] = (await render('x.wav', 'h.wav', '--dry', '1')).channels;
  expect([y.indexOf(peak(y)), peak(y) > 1.8]).toEqual([500, true]);
});

test('render takes a text input and a headerless impulse, given their rates', async () => {
  writeFileSync(join(cwd, 'x.txt'), '0.5\n0.25\n0.125\n');
  writeFileSync(join(cwd, 'h.bin'), Float32Array.of(1, -0.5));
  const { channels } = await render(
    'x.txt',
    'h.bin',
    '--input-rate',
    '8000',
    '--ir-rate',
    '8000',
    '--ir-format',
    'f32le',
  );
  expect(errorDb(channels[0], direct([0.5, 0.25, 0.125], [1, -0.5]))).toBeLessThan(-120);
  expect(cli('render', 'x.txt', 'h.bin', 'new.wav').stderr).toMatch(/x\.txt .*--input-rate/);
  expect(cli('info', 'h.bin').stderr).toMatch(/h\.bin .*--ir-format.*--ir-rate/);
});

test('render writes integers, and warns with the figure when they clip', async () => {
  save('x.wav', [Float32Array.of(0.25, 1, -1)]);
  save('h.wav', [Float32Array.of(2)]);
  const { status, stderr } = cli('render', 'x.wav', 'h.wav', 'out.wav', '--bits', '24');
  expect([status, stderr]).toEqual([0, expect.stringMatching(/2 samples clipped.*\+6\.02 dBFS/)]);
  expect(errorDb((await loadAudio(join(cwd, 'out.wav'))).channels[0], [0.5, 1, -1])).toBeLessThan(-120);
});

test('every error is one line with a failing status, and leaves the folder as it was', () => {
  save('x.wav', [noise(100, 1), noise(100, 2)]);
  save(
    'three.wav',
    [1, 2, 3].map((seed) => noise(10, seed)),
  );
  writeFileSync(join(cwd, 'kept.wav'), 'kept');
  writeFileSync(join(cwd, 'cut.wav'), readFileSync(join(cwd, 'x.wav')).subarray(0, 300));
  const before = readdirSync(cwd);
  for (const [args, message] of [
    ['', /No command/],
    ['mix', /"mix" is not a command/],
    ['render x.wav', /INPUT IMPULSE OUTPUT/],
    ['render x.wav x.wav kept.wav', /kept\.wav exists.*--force/],
    ['render gone.wav x.wav out.wav', /gone\.wav: no such file/],
    ['render x.wav . out.wav', /folder/],
    ['render cut.wav x.wav out.wav', /cut\.wav: .*cut off/],
    ['render x.wav kept.wav out.wav', /kept\.wav/],
    ['render x.wav three.wav out.wav', /3 channel/],
    ['render x.wav x.wav gone/out.wav', /gone\/out\.wav: no such file/],
    ['render x.wav x.wav out.mp3', /\.wav/],
    ['render x.wav x.wav out.wav --wet loud', /--wet is "loud"/],
    ['render x.wav x.wav out.wav --bits 12', /--bits/],
    ['render x.wav x.wav out.wav --loud', /--loud/],
    ['render x.wav x.wav out.wav --mode single-fft --fft-size 128', /cannot hold/],
    ['plan 0', /taps is 0/],
    ['plan 1e9', /2\^23/],
  ]) {
    const { status, stdout, stderr } = cli(...args.split(' ').filter(Boolean));
    expect({ args, status, stdout, lines: stderr.split('\n') }).toEqual({
      args,
      status: 1,
      stdout: '',
      lines: [expect.stringMatching(message), ''],
    });
  }
  expect([readdirSync(cwd), readFileSync(join(cwd, 'kept.wav'), 'utf8')]).toEqual([before, 'kept']);
});

test('output past 4 GB starts as RF64 in a temporary file, which an interrupt removes', async () => {
  saveSparse('long.wav', 600_000_000);
  save('h.wav', [Float32Array.of(1)]);
  const child = spawn(process.execPath, [CLI, 'render', 'long.wav', 'h.wav', 'out.wav'], { cwd });
  const temporary = () =>
    readdirSync(cwd).filter((name) => name.endsWith('.tmp') && statSync(join(cwd, name)).size > 4);
  await expect.poll(temporary, { intervals: [10], timeout: 30_000 }).toHaveLength(1);
  child.kill('SIGSTOP');
  const magic = readFileSync(join(cwd, temporary()[0])).toString('ascii', 0, 4);
  child.kill('SIGINT');
  child.kill('SIGCONT');
  expect([magic, ...(await once(child, 'exit')), readdirSync(cwd)]).toEqual(['RF64', 130, null, ['h.wav', 'long.wav']]);
});

test('info and plan report as text and as JSON, and --help has examples', () => {
  save('h.wav', [Float32Array.of(1, 1, 1, 1)]);
  const info = JSON.parse(cli('info', 'h.wav', '--json').stdout);
  expect(info).toMatchObject({
    sampleRate: 48000,
    channels: 1,
    frames: 4,
    plans: { 'single-fft': { stages: [{ fftSize: 256 }] } },
  });
  expect(cli('info', 'h.wav').stdout).toMatch(/peak gain +12\.04 dB.*zero-latency.*single-fft/s);
  expect(JSON.parse(cli('plan', '4096', '--json').stdout)).toMatchObject({ fftSize: 32768, unboundedFftSize: 65536 });
  expect(cli('plan', '512').stdout).toMatch(/4096 +3585 +14\.853 .*the choice/);
  expect(cli('--version').stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
  expect(cli('render', '--help')).toMatchObject({ status: 0, stdout: expect.stringContaining('Examples') });
});
