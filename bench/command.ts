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
function peakMegabytes(cwd: string, input: string): number {
  const between =
    'require("node:child_process").execFileSync(process.execPath, JSON.parse(process.argv[1]), { stdio: "inherit" })';
  const args = ['--import', PRINT_PEAK_KIB, CLI, 'render', input, 'h.wav', 'out.wav', '--force'];
  const kib = execFileSync(process.execPath, ['-e', between, JSON.stringify(args)], { cwd, stdio: 'pipe' });
  return Math.round((Number(kib) * 1024) / 1e6);
}

/** Ten minutes as people keep them. The noise is turned down first, so that the FLAC is about as compressed as music is. */
const KEPT_FORMS = [
  ['24-bit WAV', 's24.wav', ['-c:a', 'pcm_s24le']],
  ['24-bit FLAC', 's24.flac', ['-af', 'volume=2^-6', '-sample_fmt', 's32']],
] as const;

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
    for (const minutes of [1, 10]) {
      writeFileSync(
        join(cwd, `${minutes}.wav`),
        wavHeader({ sampleRate: 48000, channels: 2, frames: minutes * MINUTE, encoding: 'f32' }),
      );
      for (let count = 0; count < minutes; count++) appendFileSync(join(cwd, `${minutes}.wav`), minute);
    }

    const run = (...args: string[]) =>
      execFileSync(process.execPath, [CLI, 'render', ...args, '--force'], { cwd, stdio: 'pipe' });
    const ffmpeg = (...args: string[]) => execFileSync('ffmpeg', ['-v', 'error', '-y', ...args], { cwd });
    const hasFfmpeg = Boolean(onPath('ffmpeg'));
    const inputs = [
      ['One minute of float32 WAV', '1.wav'],
      ['Ten minutes of float32 WAV', '10.wav'],
    ];
    for (const [label, name, flags] of hasFfmpeg ? KEPT_FORMS : []) {
      ffmpeg('-i', '10.wav', ...flags, name);
      inputs.push([`Ten minutes of ${label}`, name]);
    }
    const rows = [];
    for (const [label, input] of inputs) {
      if (hasFfmpeg) ffmpeg('-i', input, '-t', '10', '-c:a', 'pcm_f32le', 'start.wav');
      const start = leftStart(join(cwd, hasFfmpeg ? 'start.wav' : input));
      const afir = () =>
        ffmpeg('-i', input, '-i', 'h.wav', '-lavfi', 'afir=gtype=none', '-c:a', 'pcm_f32le', 'out.wav');
      const jobs = [() => run(input, 'h.wav', 'out.wav'), ...(hasFfmpeg ? [afir] : [])];
      for (const job of jobs) {
        job();
        const y = leftStart(join(cwd, 'out.wav'));
        // Some versions of afir double the level.
        const errors = (job === afir ? [1, 2] : [1]).map((gain) =>
          sampledErrorDb(y, [{ x: start, h: h[0], gain }], 0, 100),
        );
        requireExact(job === afir ? 'afir' : 'render', Math.min(...errors), job === afir ? -100 : -120);
      }
      const [ours, theirs] = await race(jobs, 5);
      rows.push([label, ours / 1000, theirs / ours]);
    }
    const columns = ['Stereo through a 3 s impulse', '`render`, s', "Times faster than ffmpeg's `afir`"];
    return { text: `${table(columns, rows)}\n\nTen minutes of WAV peak at ${peakMegabytes(cwd, '10.wav')} MB.` };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
