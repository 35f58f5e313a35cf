// Renders inputs to their outputs, and keeps those within full scale.
import { rmSync, statSync } from 'node:fs';
import { invalidArgument } from '../common/error.js';
import { peakOf } from '../common/samples.js';
import { FULL_SCALE, inDbfs } from '../formats/audio/wav-writer.js';
import type { FileFilter } from '../render/file-filter.js';
import type { Signal } from '../render/signal.js';
import { FileError, type FileFlags, isPlainFile } from './files.js';
import { openInput } from './input.js';
import { interruptible } from './interrupts.js';
import { reportLevels } from './levels.js';
import { type Output, targetOf } from './output.js';
import { hideProgress, report, showProgress } from './terminal.js';
import { findWildSamples, WILD_LEVEL } from './wild-samples.js';
import { warnOfPeak, wouldClip, writeWav } from './write-wav.js';

/** Where the highest peak goes, if it has to be turned down. */
const FITTED_PEAK = 10 ** (-1 / 20);

export interface Job {
  inputPath: string;
  output: Output;
  /** For the progress line. */
  label: string;
}

interface Measured extends Job {
  /** At a gain of 1. A job that fits has been written. */
  peak: number;
  /** Set for an input on another scale, which is refused unless all are like it. */
  refusal?: Error | undefined;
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
  readonly #measured: Measured[] = [];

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
      if (mayTurnDown) this.#measured.push({ ...job, peak });
    } catch (error) {
      if (error !== PAST_FULL_SCALE) throw error;
      if (!mayTurnDown) throw wouldClip(output, peak, 'leave out --normalize none');
      const wild = peak > WILD_LEVEL ? await findWildSamples(inputPath, this.#flags) : undefined;
      if (wild?.areStray) throw new FileError(inputPath, wild.error);
      this.#measured.push({ ...job, peak, refusal: wild?.error });
    }
    reportLevels();
  }

  /** Turns the outputs down, if any did not fit. `attempt` runs each job, and may go on past a failure. */
  async finish(attempt: (job: Job, run: () => Promise<void>) => Promise<void>): Promise<void> {
    const usual = this.#measured.filter(({ refusal }) => !refusal);
    const jobs = usual.length > 0 ? usual : this.#measured;
    for (const job of this.#measured) if (!jobs.includes(job)) await attempt(job, () => Promise.reject(job.refusal));
    const peak = jobs.reduce((highest, job) => Math.max(highest, job.peak), 0);
    if (peak <= FULL_SCALE) return;
    const gain = FITTED_PEAK / peak;
    const what = jobs.length === 1 ? jobs[0].output.path : `all ${jobs.length} files`;
    report(
      `${what}: turned down by ${(-20 * Math.log10(gain)).toFixed(2)} dB, for a peak of -1 dBFS in place of ${inDbfs(peak)}.`,
    );
    // Those that were written have the wrong gain. They go first, so that however this ends, all that are there have one gain.
    for (const { output } of jobs.filter((job) => job.peak <= FULL_SCALE)) {
      const target = targetOf(output.path);
      output.mode = statSync(target, { throwIfNoEntry: false })?.mode;
      rmSync(target, { force: true });
    }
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
    for await (const piece of interruptible(signal.pieces)) {
      yield piece;
      done += piece[0].length;
      showProgress(
        `${label} ${frames ? `${Math.floor((100 * done) / frames)}%` : `${Math.floor(done / sampleRate)} s`}`,
      );
    }
  };
  return { ...signal, pieces: pieces() };
}
