// Renders inputs to their outputs, and keeps those within full scale.
import { invalidArgument } from '../common/error.js';
import { FULL_SCALE, inDbfs } from '../formats/audio/wav-writer.js';
import { peakOf } from '../kernels/geometry.js';
import type { FileFilter } from './file-filter.js';
import { type FileFlags, isPlainFile } from './files.js';
import { openInput } from './input.js';
import { reportLevels } from './levels.js';
import type { Output } from './output.js';
import type { Signal } from './signal.js';
import { hideProgress, report, showProgress } from './terminal.js';
import { warnOfPeak, wouldClip, writeWav } from './write-wav.js';

/** Where the highest peak goes, if it has to be turned down. */
const FITTED_PEAK = 10 ** (-1 / 20);

export interface Job {
  inputPath: string;
  output: Output;
  /** For the progress line. */
  label: string;
}

/** Stops the writing of a file, whose peak has been found to be past full scale. */
const PAST_FULL_SCALE = Symbol();

/**
 * Most renders fit, so each is written as it comes. One that does not is only measured. Then `finish` renders them all again,
 * with one gain, which needs no more memory or room on the disk than the first time.
 */
export class Renderer {
  readonly #flags: FileFlags;
  readonly #filterFor: (input: Signal) => Promise<FileFilter>;
  readonly #isExact: boolean;
  /** The jobs that `finish` may have to do again. */
  readonly #repeatable: Job[] = [];
  #peak = 0;

  /** If it `isExact`, nothing is turned down. */
  constructor(flags: FileFlags, filterFor: (input: Signal) => Promise<FileFilter>, isExact: boolean) {
    this.#flags = flags;
    this.#filterFor = filterFor;
    this.#isExact = isExact;
  }

  async render(job: Job): Promise<void> {
    const { inputPath, output } = job;
    const isStream = output.path === '-' || !isPlainFile(inputPath);
    const mayTurnDown = !isStream && !this.#isExact;
    const takesAnyPeak = output.encoding === 'f32' && !mayTurnDown;
    let peak = 0;
    const watch = async function* ({ pieces, sampleRate }: Signal): AsyncGenerator<Float32Array[]> {
      let frames = 0;
      for await (const piece of pieces) {
        peak = Math.max(peak, ...piece.map(peakOf));
        if (peak <= FULL_SCALE || takesAnyPeak) yield piece;
        else if (isStream) throw streamWouldClip(piece, frames, sampleRate);
        frames += piece[0].length;
      }
      if (peak > FULL_SCALE && !takesAnyPeak) throw PAST_FULL_SCALE;
    };
    try {
      await this.#write(job, 1, watch);
      warnOfPeak(output, peak);
      // What is there now is this render's own.
      if (mayTurnDown) this.#repeatable.push({ ...job, output: { ...output, force: true } });
    } catch (error) {
      if (error !== PAST_FULL_SCALE) throw error;
      if (!mayTurnDown) throw wouldClip(output, peak, 'leave out --normalize none');
      this.#peak = Math.max(this.#peak, peak);
      this.#repeatable.push(job);
    }
    reportLevels();
  }

  /** Turns the outputs down, if any did not fit. `attempt` runs each job, and may go on past a failure. */
  async finish(attempt: (job: Job, run: () => Promise<void>) => Promise<void>): Promise<void> {
    if (this.#peak === 0) return;
    const gain = FITTED_PEAK / this.#peak;
    const jobs = this.#repeatable;
    const what = jobs.length === 1 ? jobs[0].output.path : `all ${jobs.length} files`;
    report(
      `${what}: turned down by ${(-20 * Math.log10(gain)).toFixed(2)} dB, for a peak of -1 dBFS in place of ${inDbfs(this.#peak)}.`,
    );
    for (const job of jobs) await attempt(job, () => this.#write(job, gain, ({ pieces }) => pieces));
  }

  async #write(
    { inputPath, output, label }: Job,
    gain: number,
    watch: (signal: Signal) => Signal['pieces'],
  ): Promise<void> {
    const input = await openInput(inputPath, this.#flags);
    try {
      const filtered = withProgress(label, (await this.#filterFor(input))(input, gain));
      await writeWav(
        output,
        { ...filtered, pieces: watch(filtered) },
        output.encoding === 's16' ? { bits: 0x2545f491 } : undefined,
      );
    } finally {
      input.close();
      hideProgress();
    }
  }
}

/** `piece` comes after `frames` frames. */
function streamWouldClip(piece: Float32Array[], frames: number, sampleRate: number): Error {
  const first = piece[0].findIndex((_, frame) => piece.some((samples) => Math.abs(samples[frame]) > FULL_SCALE));
  const peak = inDbfs(Math.max(...piece.map(peakOf)));
  return invalidArgument(
    `The output would clip at ${((frames + first) / sampleRate).toFixed(3)} s, with a peak of ${peak} or more, and a stream cannot be turned down afterwards. Use --bits 32, lower --wet and --dry, or name files.`,
  );
}

function withProgress(label: string, signal: Signal): Signal {
  const { frames, sampleRate } = signal;
  const pieces = async function* (): AsyncGenerator<Float32Array[]> {
    let done = 0;
    for await (const piece of signal.pieces) {
      yield piece;
      done += piece[0].length;
      showProgress(
        `${label} ${frames ? `${Math.floor((100 * done) / frames)}%` : `${Math.floor(done / sampleRate)} s`}`,
      );
    }
  };
  return { ...signal, pieces: pieces() };
}
