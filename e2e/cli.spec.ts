// The built command, run as a user runs it.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { onPath } from '../scripts/browsers.js';
import { ambisonicHeadphones } from '../src/binaural/ambisonic-headphones.js';
import { wavHeader } from '../src/formats/audio/wav-writer.js';
import { encodeWav } from '../src/impulse/encode-wav.js';
import { loadAudio } from '../src/impulse/load.js';
import { frequencyResponse } from '../src/impulse/response.js';
import { syntheticRoom } from '../test/acoustics.js';
import { earsOf, encoded } from '../test/ambisonics.js';
import { corpusPath, hasCorpus } from '../test/corpus.js';
import { flacParts } from '../test/files/coded-files.js';
import { sofaFile } from '../test/files/sofa-files.js';
import { headAt, headResponses, USUAL_DIRECTIONS } from '../test/heads.js';
import { direct, errorDb, noise, peak, sampledErrorDb, unitImpulse } from '../test/signals.js';
import { CLI, COMMAND, cli, cwd, save, shell, useFreshFolders } from './command.js';

useFreshFolders();

/** At the exact gain, unless `args` say otherwise. */
async function render(...args) {
  const { status, stderr } = cli('render', '--normalize', 'none', ...args, 'out.wav', '--force');
  expect(status, stderr).toBe(0);
  const rendered = await loadAudio(join(cwd, 'out.wav'));
  expect(stderr.replace(/.*(for --normalize|taken as true stereo).*\n/g, '')).toMatch(
    rendered.channels.some((samples) => peak(samples) > 1.000002) ? /^.*past full scale.*\n$/ : /^$/,
  );
  return rendered;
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
    ['render x.wav x.wav out.wav --wet 1e39', /--wet is 1e\+39/],
    ['render x.wav x.wav out.wav --wet 3e38', /too loud for float32/],
    ['render x.wav x.wav out.wav --ir-channel 3', /--ir-channel is 3.*1 to 2/],
    ['render x.wav x.wav out.wav --layout hesuvi', /7 or 14/],
    ['render x.wav x.wav out.wav --ir-right three.wav', /2 and 3 channel/],
    ['render - x.wav out.wav', /stdin: It is empty/],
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
  test.skip(process.platform === 'win32', 'Windows has no signal that pauses a process, or that it can catch');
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
  expect([magic, ...(await once(child, 'exit')), readdirSync(cwd)]).toEqual([
    'RF64',
    null,
    'SIGINT',
    ['h.wav', 'long.wav'],
  ]);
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

test('render streams between two ffmpegs, and from a pipe to a file', async () => {
  test.skip(!onPath('ffmpeg') || !onPath('bash'), 'needs ffmpeg and bash');
  const [x, h] = [[noise(200_001, 1), noise(200_001, 2)], noise(3000, 3, 0.01)];
  save('x.wav', x);
  save('h.wav', [h]);
  const decode = 'ffmpeg -v warning -i x.wav -c:a pcm_f32le -f wav -';
  for (const rest of ['- | ffmpeg -v error -y -i - -c:a pcm_f32le out.wav', 'out.wav --force']) {
    expect(shell(`${decode} 2>/dev/null | ${COMMAND} render - h.wav ${rest}`)).toMatchObject({ status: 0, stderr: '' });
    const { channels } = await loadAudio(join(cwd, 'out.wav'));
    expect(channels[1].length).toBe(203_000);
    expect(sampledErrorDb(channels[1], [{ x: x[1], h }])).toBeLessThan(-120);
  }
  expect(readdirSync(cwd)).toEqual(['h.wav', 'out.wav', 'x.wav']);
});

test('render writes to stdout while its stdin is still open, and refuses a stream that is cut off', async () => {
  save('h.wav', [Float32Array.of(0.5)]);
  const child = spawn(process.execPath, [CLI, 'render', '-', 'h.wav', '-'], { cwd });
  let received = 0;
  child.stdout.on('data', (bytes) => {
    received += bytes.length;
  });
  child.stdin.write(encodeWav({ channels: [noise(200_000, 1)], sampleRate: 48000 }).subarray(0, 400_000));
  await expect.poll(() => received).toBeGreaterThan(300_000);
  child.stdin.end();
  expect(String(await once(child.stderr, 'data'))).toMatch(/stdin: .*states 200000 frames/);
  expect((await once(child, 'exit'))[0]).toBe(1);
});

test('render streams a FLAC input', async () => {
  const x = Array.from(noise(20_000, 1), (sample) => Math.floor(sample * 2 ** 15) / 2 ** 15);
  writeFileSync(join(cwd, 'x.flac'), Buffer.concat(flacParts([x], 16)));
  save('h.wav', [Float32Array.of(0.5, 0.25)], 44100);
  expect(errorDb((await render('x.flac', 'h.wav')).channels[0], direct(x, [0.5, 0.25]))).toBeLessThan(-120);
});

test('a batch goes on past bad files, names each, and never writes two inputs to one output', async () => {
  mkdirSync(join(cwd, 'other'));
  save('a.wav', [Float32Array.of(1, 1)]);
  save('b.wav', [Float32Array.of(2), Float32Array.of(3)]);
  save('c.wav', [Float32Array.of(4)]);
  save('other/a.wav', [Float32Array.of(9)]);
  save('h.wav', [Float32Array.of(1, 0.5)]);
  writeFileSync(join(cwd, 'bad.wav'), 'RIFF');
  const { status, stderr } = cli(
    'render',
    'a.wav',
    'bad.wav',
    'b.wav',
    'other/a.wav',
    'c.wav',
    'h.wav',
    '--out-dir',
    'out/new',
    '--force',
    '--normalize',
    'none',
  );
  expect([
    status,
    ...stderr
      .trim()
      .split('\n')
      .filter((line) => !line.includes('full scale')),
  ]).toEqual([
    1,
    expect.stringMatching(/bad\.wav: .*cut off/),
    expect.stringMatching(/other\/a\.wav: .*overwrite the output of a\.wav/),
    expect.stringMatching(/2 of 5 files failed/),
  ]);
  for (const [name, expected] of Object.entries({ a: [1, 1.5, 0.5], b: [3, 1.5], c: [4, 2] })) {
    expect(errorDb((await loadAudio(join(cwd, `out/new/${name}.wav`))).channels.at(-1), expected)).toBeLessThan(-120);
  }
  expect(cli('render', 'a.wav', 'h.wav', '--out-dir', '.', '--force').stderr).toMatch(
    /overwrite a\.wav, which is being read/,
  );
});

test('render takes each layout, a file for the right side, and one channel', async () => {
  const saveLevels = (name, ...levels) =>
    save(
      name,
      levels.map((level) => Float32Array.of(level)),
    );
  saveLevels('x.wav', 1, 10);
  saveLevels('one.wav', 2);
  saveLevels('two.wav', 3, 4);
  saveLevels('four.wav', 1, 2, 3, 4);
  saveLevels('seven.wav', 1, 2, 3, 4, 5, 6, 7);
  for (const [args, expected] of [
    ['one.wav --ir-right one.wav', [2, 20]],
    ['x.wav --ir-right two.wav', [31, 50]],
    ['four.wav --ir-channel 3', [3, 30]],
    ['four.wav --layout true-stereo', [31, 42]],
    ['four.wav --layout ambix', [1.5, -5]],
    ['four.wav --layout fuma', [0.5 * (Math.SQRT2 + 3), 5 * (Math.SQRT2 - 3)]],
    ['seven.wav --layout hesuvi', [21, 12]],
  ]) {
    const { channels } = await render('x.wav', ...args.split(' '));
    expect(
      errorDb(
        channels.map(([first]) => first),
        expected,
      ),
      args,
    ).toBeLessThan(-120);
  }
});

test('--force writes through a symbolic link and keeps the mode, and a full stdout is an error', () => {
  test.skip(!existsSync('/dev/full'), 'needs links, modes and /dev/full');
  save('x.wav', [Float32Array.of(1)]);
  writeFileSync(join(cwd, 'target.wav'), 'old');
  chmodSync(join(cwd, 'target.wav'), 0o600);
  symlinkSync('target.wav', join(cwd, 'link.wav'));
  expect(cli('render', 'x.wav', 'x.wav', 'link.wav', '--force').status).toBe(0);
  const { mode, size } = statSync(join(cwd, 'target.wav'));
  expect([lstatSync(join(cwd, 'link.wav')).isSymbolicLink(), mode & 0o777, size > 44]).toEqual([true, 0o600, true]);
  for (const args of [['info', 'x.wav', '--json'], ['render', 'x.wav', 'x.wav', '-'], ['--help']]) {
    const full = spawnSync(process.execPath, [CLI, ...args], {
      cwd,
      encoding: 'utf8',
      stdio: ['ignore', openSync('/dev/full', 'w'), 'pipe'],
    });
    expect([full.status, full.stderr]).toEqual([1, expect.stringMatching(/stdout: no space/)]);
  }
});

test('a FLAC file where there is no WebAssembly gets an error, and the process lives to report it', () => {
  writeFileSync(join(cwd, 'h.flac'), Buffer.concat(flacParts([[0.5]], 16)));
  const { status, stderr } = spawnSync(process.execPath, ['--jitless', CLI, 'info', 'h.flac'], {
    cwd,
    encoding: 'utf8',
  });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/h\.flac: The FLAC decoder needs WebAssembly/)]);
});

test('sweep, deconvolve and correct lead from a speaker to its correction, in files that others open with no warning', async () => {
  writeFileSync(join(cwd, 'speaker.txt'), 'Preamp: -6 dB\nFilter: ON PK Fc 200 Hz Gain 8 dB Q 2');
  writeFileSync(join(cwd, 'tilt.txt'), '20 0\n20000 -3');
  for (const line of [
    'sweep sweep.wav --seconds 2 --rate 44100',
    'render sweep.wav speaker.txt recording.wav',
    'deconvolve recording.wav sweep.wav measured.wav',
    'correct measured.wav measured.wav correction.wav --target tilt.txt --max-boost 3',
    'render measured.wav correction.wav corrected.wav',
    'convert tilt.txt tilt.wav --curve --bits 24',
  ]) {
    expect(cli(...line.split(' ')), line).toMatchObject({ status: 0, stderr: '' });
  }
  const gainsOf = async (name) => [...frequencyResponse(await loadAudio(join(cwd, name)), [200, 2000])[0].magnitudeDb];
  const [measured, corrected, tilt] = await Promise.all(['measured.wav', 'corrected.wav', 'tilt.wav'].map(gainsOf));
  expect([measured[0], corrected[0] - corrected[1], ...tilt]).toEqual(
    [2, 1, -1, -2].map((gain) => expect.closeTo(gain, 0)),
  );
  for (const name of ['sweep.wav', 'measured.wav', 'correction.wav', 'tilt.wav']) {
    if (onPath('sox'))
      expect(spawnSync('sox', [name, '-n'], { cwd, encoding: 'utf8' })).toMatchObject({ status: 0, stderr: '' });
    if (onPath('ffmpeg'))
      expect(shell(`ffmpeg -v warning -i ${name} -f null -`)).toMatchObject({ status: 0, stderr: '' });
  }
  expect(cli('deconvolve', 'speaker.txt', 'sweep.wav', 'x.wav').status).toBe(1);
  expect(cli('sweep', 'x.wav', '--level', '6').stderr).toMatch(/--level is 6/);
});

test('convert shapes, levels and resamples', async () => {
  save('room.wav', [syntheticRoom(0.8, 2)]);
  expect(
    cli(...'convert room.wav out.wav --decay 0.5 --pre-delay 0.1 --normalize peak-response --rate 44100'.split(' '))
      .status,
  ).toBe(0);
  const { sampleRate, analysis } = JSON.parse(cli('info', 'out.wav', '--json').stdout);
  expect([sampleRate, analysis.rt60Seconds, analysis.onsetSeconds, analysis.peakGainDb]).toEqual([
    44100,
    ...[0.4, 0.1, 0].map((value) => expect.closeTo(value, 1)),
  ]);
  expect(cli('convert', 'room.wav', 'new.wav', '--high-decay', '3').stderr).toMatch(/--high-decay is 3/);
});

test('render takes a SOFA file as virtual speakers, or as a direction for mono', async () => {
  writeFileSync(join(cwd, 'head.sofa'), await sofaFile(headAt(USUAL_DIRECTIONS)));
  const signal = noise(2000, 1, 0.1);
  save('mono.wav', [signal]);
  save('right.wav', [new Float32Array(2000), signal]);
  const placed = await render('mono.wav', 'head.sofa', '--azimuth', '-75', '--elevation', '15');
  const speakers = await render('right.wav', 'head.sofa');
  for (const ear of [0, 1]) {
    expect(errorDb(placed.channels[ear], direct(signal, headResponses(-75, 15)[ear]))).toBeLessThan(-120);
    expect(errorDb(speakers.channels[ear], direct(signal, headResponses(-30, 0)[ear]))).toBeLessThan(-120);
  }
  expect(cli('render', 'right.wav', 'head.sofa', 'no.wav', '--azimuth', '5').stderr).toMatch(/place a mono input/);
  expect(cli('info', 'head.sofa').stderr).toMatch(/Only render takes one/);
});

test('a float output past full scale, and a loud filter of its own making, get warnings', () => {
  save('x.wav', [Float32Array.of(0.5)]);
  save('h.wav', [Float32Array.of(4)]);
  expect(cli('render', 'x.wav', 'h.wav', 'loud.wav', '--normalize', 'none')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/peak is \+6.02 dBFS/),
  });
  writeFileSync(join(cwd, 'spl.txt'), 'Freq(Hz) SPL(dB)\n20 75\n20000 75');
  expect(cli('convert', 'spl.txt', 'spl.wav', '--curve', '--normalize', 'none').stderr).toMatch(
    /\+75.0 dB.*--normalize.*correct/,
  );
  expect(cli('convert', 'spl.txt', 'level.wav', '--curve').stderr).toMatch(/^.*turned down by 75.00 dB.*\n$/);
  writeFileSync(join(cwd, 'eq.txt'), 'Filter: ON PK Fc 100 Hz Gain 24 dB Q 10');
  expect(cli('convert', 'eq.txt', 'eq.wav').stderr).toMatch(/\+24.0 dB/);
  expect(cli('render', 'x.wav', 'eq.txt', 'through.wav').stderr).toMatch(/\+24.0 dB/);
  save('one.wav', [Float32Array.of(1)]);
  expect(cli('render', 'x.wav', 'one.wav', 'right.wav', '--ir-right', 'eq.txt').stderr).toMatch(/eq.txt.*\+24.0 dB/);
});

test('correct takes curves, at 48 kHz or at --rate', async () => {
  writeFileSync(join(cwd, 'a.txt'), '* Freq(Hz) SPL(dB) Phase\n20 75 0\n500 75 0\n1000 81 0\n2000 75 0');
  writeFileSync(join(cwd, 'b.csv'), ',frequency,raw\n0,20,75.0\n1,500,75.0\n2,1000,81.0\n3,2000,75.0');
  for (const [sampleRate, flags] of [
    [48000, []],
    [44100, ['--rate', '44100']],
  ]) {
    expect(cli('correct', 'a.txt', 'b.csv', 'out.wav', '--smoothing', '0', '--force', ...flags)).toMatchObject({
      status: 0,
      stderr: '',
    });
    const filter = await loadAudio(join(cwd, 'out.wav'));
    expect([filter.sampleRate, ...frequencyResponse(filter, [100, 1000])[0].magnitudeDb]).toEqual([
      sampleRate,
      expect.closeTo(0, 0.7),
      expect.closeTo(-6, 0.7),
    ]);
  }
  save('room.wav', [Float32Array.of(1)]);
  expect(cli('correct', 'a.txt', 'room.wav', 'mixed.wav').stderr).toMatch(/one kind/);
});

test('convert keeps the mark of B-format', async () => {
  const channels = [Math.SQRT1_2, 0, 1, 0].map((tap) => Float32Array.of(tap));
  writeFileSync(join(cwd, 'left.amb'), encodeWav({ channels, sampleRate: 48000, layout: 'fuma' }));
  save('x.wav', [Float32Array.of(0.5)]);
  cli('convert', 'left.amb', 'copy.amb', '--pre-delay', '0');
  expect((await render('x.wav', 'copy.amb')).channels.map(([sample]) => sample)).toEqual([
    expect.closeTo(0.5, 5),
    expect.closeTo(0, 5),
  ]);
});

test('a batch is finished where its warnings cannot be written', () => {
  test.skip(!existsSync('/dev/full'), 'needs a shell, and a device that is always full');
  for (const name of ['a', 'b', 'c', 'ir']) save(`${name}.wav`, [noise(name === 'ir' ? 1 : 400_000, 1).fill(1, 0, 1)]);
  for (const [folder, ending] of [
    ['piped', '2>&1 | head -1'],
    ['full', '2>/dev/full'],
  ]) {
    const line = `"$0" "$1" render a.wav b.wav c.wav ir.wav --wet 50 --bits 16 --out-dir ${folder} ${ending}`;
    spawnSync('sh', ['-c', line, process.execPath, CLI], { cwd });
    expect(readdirSync(join(cwd, folder)).sort()).toEqual(['a.wav', 'b.wav', 'c.wav']);
  }
});

test('a pattern that the shell has left is expanded', () => {
  mkdirSync(join(cwd, 'album (1999) [live]'));
  for (const name of ['1.wav', '2.wav', 'cover.txt']) save(`album (1999) [live]/${name}`, [Float32Array.of(0.5)]);
  save('h.wav', [Float32Array.of(1)]);
  for (const [folder, top] of [
    ['relative', ''],
    ['absolute', cwd],
  ]) {
    expect(cli('render', join(top, 'album (1999) [live]/*.wav'), 'h.wav', '--out-dir', folder)).toMatchObject({
      status: 0,
      stderr: '',
    });
    expect(readdirSync(join(cwd, folder)).sort()).toEqual(['1.wav', '2.wav']);
  }
  expect(cli('render', 'none/*.wav', 'h.wav', '--out-dir', 'out').stderr).toMatch(/none.\*.wav: no such file/);
});

test('render decodes ambisonics through a SOFA file', async () => {
  const hrtf = headAt(USUAL_DIRECTIONS);
  writeFileSync(join(cwd, 'head.sofa'), await sofaFile(hrtf));
  const gains = encoded(60, 10, 2);
  save(
    'field.wav',
    gains.map((gain) => Float32Array.of(gain)),
  );
  const { impulse } = await ambisonicHeadphones(hrtf, { order: 2 });
  const { channels } = await render('field.wav', 'head.sofa', '--layout', 'ambix');
  for (const [ear, taps] of earsOf(impulse.channels, gains).entries())
    expect(errorDb(channels[ear], taps.subarray(impulse.leadInFrames))).toBeLessThan(-120);
  expect(cli('render', 'field.wav', 'head.sofa', 'other.wav', '--layout', 'fuma').stderr).toMatch(
    /9 channel.*fuma takes 4/,
  );
});
