// The render command against ffmpeg's afir filter, file to file.
import { execFileSync } from 'node:child_process';
import { appendFileSync, closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onPath } from '../scripts/browsers.js';
import { encodeFrames, wavHeader } from '../src/formats/audio/wav-writer.js';
import { noise, sampledErrorDb } from '../test/signals.js';
import { impulse } from './built.js';
import { type Report, table } from './report.js';
import { race, requireExact } from './timing.js';

const MINUTE = 60 * 48000;
const CLI = resolve('dist/cli.js');
const PRINT_PEAK_KIB = 'data:text/javascript,process.on("exit", () => console.log(process.resourceUsage().maxRSS))';

/** The left channel of the first 400,000 frames of a stereo float WAV file. */
function leftStart(path: string): Float32Array {
  const bytes = Buffer.alloc(4e6);
  const file = openSync(path, 'r');
  readSync(file, bytes);
  closeSync(file);
  const data = bytes.indexOf('data') + 8;
  return new Float32Array(400_000).map((_, frame) => bytes.readFloatLE(data + 8 * frame));
}

/** On Linux a child's peak starts at its parent's size, so a small process stands between. */
function peakMegabytes(cwd: string, input: string, ...flags: string[]): number {
  const between =
    'require("node:child_process").execFileSync(process.execPath, JSON.parse(process.argv[1]), { stdio: "inherit" })';
  const args = ['--import', PRINT_PEAK_KIB, CLI, 'render', input, 'h.wav', 'out.wav', '--force', ...flags];
  const kib = execFileSync(process.execPath, ['-e', between, JSON.stringify(args)], { cwd, stdio: 'pipe' });
  return Math.round((Number(kib) * 1024) / 1e6);
}

function flacMegabytes(cwd: string): number {
  execFileSync('ffmpeg', ['-v', 'error', '-i', '10.wav', '10.flac'], { cwd });
  return peakMegabytes(cwd, '10.flac');
}

export async function command(): Promise<Report> {
  const cwd = mkdtempSync(join(tmpdir(), 'worklet-convolver-'));
  try {
    const [x, h] = [
      [noise(MINUTE, 1), noise(MINUTE, 2)],
      [noise(144_000, 3, 0.001), noise(144_000, 4, 0.001)],
    ];
    writeFileSync(join(cwd, 'h.wav'), impulse.encodeWav({ channels: h, sampleRate: 48000 }));
    const minute = new Uint8Array(8 * MINUTE);
    encodeFrames(x, MINUTE, 'f32', minute);
    for (const minutes of [1, 10, 60]) {
      writeFileSync(
        join(cwd, `${minutes}.wav`),
        wavHeader({ sampleRate: 48000, channels: 2, frames: minutes * MINUTE, encoding: 'f32' }),
      );
      for (let count = 0; count < minutes; count++) appendFileSync(join(cwd, `${minutes}.wav`), minute);
    }

    const render = (minutes: number) => () =>
      execFileSync(process.execPath, [CLI, 'render', `${minutes}.wav`, 'h.wav', 'out.wav', '--force'], {
        cwd,
        stdio: 'pipe',
      });
    const afir = () =>
      execFileSync(
        'ffmpeg',
        [
          '-v',
          'error',
          '-y',
          '-i',
          '10.wav',
          '-i',
          'h.wav',
          '-lavfi',
          'afir=gtype=none',
          '-c:a',
          'pcm_f32le',
          'out.wav',
        ],
        { cwd },
      );
    const jobs = [render(1), render(10), ...(onPath('ffmpeg') ? [afir] : [])];
    for (const job of jobs) {
      job();
      const y = leftStart(join(cwd, 'out.wav'));
      // Some versions of afir double the level.
      const errors = (job === afir ? [1, 2] : [1]).map((gain) =>
        sampledErrorDb(y, [{ x: x[0], h: h[0], gain }], 0, 100),
      );
      requireExact(job === afir ? 'afir' : 'render', Math.min(...errors), job === afir ? -100 : -120);
    }
    const [one, ten, theirs] = await race(jobs, 5);
    const [hourMegabytes, loudMegabytes] = [[], ['--wet', '10']].map((flags) => peakMegabytes(cwd, '60.wav', ...flags));

    const clips = Array.from({ length: 200 }, (_, index) => `clip-${index}.wav`);
    for (const clip of clips)
      writeFileSync(
        join(cwd, clip),
        impulse.encodeWav({ channels: x.map((side) => side.subarray(0, 48000)), sampleRate: 48000 }),
      );
    const run = (...args: string[]) => execFileSync(process.execPath, [CLI, 'render', ...args, '--force'], { cwd });
    const [batch, loop] = await race(
      [() => run(...clips, 'h.wav', '--out-dir', 'wet'), () => clips.map((clip) => run(clip, 'h.wav', 'out.wav'))],
      1,
    );
    return {
      text: `${table(
        ['Stereo float32 through a 3 s impulse', 'Seconds'],
        [
          ['`render`, one minute', one / 1000],
          ['`render`, ten minutes', ten / 1000],
          ["ffmpeg's `afir`, ten minutes", theirs ? theirs / 1000 : 'not installed'],
          ['200 one-second clips, with `--out-dir`', batch / 1000],
          ['The same, one command each', loop / 1000],
        ],
      )}\n\nAn hour of stereo peaks at ${Math.round(hourMegabytes)} MB, and at ${Math.round(loudMegabytes)} MB where it has to be turned down.${onPath('ffmpeg') ? ` Ten minutes of FLAC peak at ${flacMegabytes(cwd)} MB.` : ''}`,
    };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
