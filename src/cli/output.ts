import { chmodSync, lstatSync, readlinkSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { constants } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { checkChoice } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import type { Impulse } from '../common/types.js';
import { encodeFrames, type WavEncoding, wavDataBytes, wavHeader, wavPadBytes } from '../formats/audio/wav-writer.js';
import { isBFormat } from '../impulse/checks.js';
import { peakOf } from '../kernels/geometry.js';
import { aboutFile } from './files.js';
import type { Signal } from './signal.js';
import { hideProgress, report, writeStdout } from './terminal.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const ENCODINGS: Record<string, WavEncoding> = { 32: 'f32', 24: 's24', 16: 's16' };

export const OUTPUT_FLAGS = { bits: { type: 'string' }, force: { type: 'boolean' } } as const;

/** Where and how a WAV file is to be written. A path of `-` is stdout. */
export interface Output {
  path: string;
  force: boolean;
  encoding: WavEncoding;
  namesSpeakers?: boolean;
  isBFormat?: boolean;
}

export function encodingOf({ bits = '32' }: { bits?: string }): WavEncoding {
  return ENCODINGS[checkChoice('--bits', bits, Object.keys(ENCODINGS))];
}

/** Refuses an output that cannot be written, before any work is done for it. */
export function checkOutput(path: string, flags: { bits?: string; force?: boolean }): Output {
  const output = { path, force: flags.force ?? false, encoding: encodingOf(flags) };
  if (path === '-' && process.stdout.isTTY)
    throw invalidArgument('stdout is a terminal. Pipe it to a program, or name a file.');
  if (/\.(flac|mp3|ogg|opus|m4a|aac|aiff?|caf)$/i.test(path))
    throw invalidArgument(`${path} would hold a WAV file. End its name in .wav.`);
  if (path !== '-') checkVacant(output);
  return output;
}

function checkVacant({ path, force }: Output): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isFile())
    throw invalidArgument(`${path} is not a plain file. Name a WAV file to write, or - for stdout.`);
  if (stats && !force) throw invalidArgument(`${path} exists. Pass --force to overwrite it.`);
}

/** The file that writing to `path` changes, which need not exist yet. */
export function targetOf(path: string): string {
  const isDangling = !statSync(path, { throwIfNoEntry: false });
  if (!isDangling) return realpathSync(path);
  return lstatSync(path, { throwIfNoEntry: false })
    ? targetOf(resolve(dirname(path), readlinkSync(path)))
    : resolve(path);
}

export function writeImpulse(output: Output, impulse: Impulse): Promise<void> {
  const { channels, sampleRate } = impulse;
  return writeWav(
    { ...output, namesSpeakers: true, isBFormat: isBFormat(impulse) },
    { sampleRate, channels: channels.length, frames: channels[0].length, pieces: [channels] },
  );
}

/** A file is written under a temporary name beside its target, and takes that one's place, and mode, only when it is whole. */
export async function writeWav(output: Output, signal: Signal): Promise<void> {
  if (output.path === '-') {
    await writePieces(output, signal, false, writeStdout);
    return;
  }
  const target = targetOf(output.path);
  const temporary = join(dirname(target), `.worklet-convolver-${process.pid}.tmp`);
  const stop = (signal: (typeof SIGNALS)[number]): void => {
    rmSync(temporary, { force: true });
    hideProgress();
    process.exit(128 + constants.signals[signal]);
  };
  for (const signal of SIGNALS) process.once(signal, stop);
  try {
    const mode = statSync(target, { throwIfNoEntry: false })?.mode;
    const file = await open(temporary, 'wx', mode);
    try {
      const header = await writePieces(output, signal, signal.frames === undefined, (bytes) => file.writeFile(bytes));
      if (signal.frames === undefined) await file.write(header, 0, header.length, 0);
    } finally {
      await file.close();
    }
    checkVacant(output);
    // The umask may have narrowed it.
    if (mode !== undefined) chmodSync(temporary, mode);
    renameSync(temporary, target);
  } catch (error) {
    if (lstatSync(temporary, { throwIfNoEntry: false })) rmSync(temporary);
    throw (error as NodeJS.ErrnoException).errno === undefined ? error : aboutFile(output.path, error);
  } finally {
    for (const signal of SIGNALS) process.off(signal, stop);
  }
}

/** Warns of samples past full scale, and returns the header as it should have been. */
async function writePieces(
  { path, encoding, namesSpeakers, isBFormat }: Output,
  { sampleRate, channels, frames: stated = Infinity, pieces }: Signal,
  isResizable: boolean,
  write: (bytes: Uint8Array) => Promise<void>,
): Promise<Uint8Array> {
  const shapeFor = (frames: number) => ({ sampleRate, channels, frames, encoding, namesSpeakers, isBFormat });
  const levels = { peak: 0, clipped: 0 };
  // One buffer is filled while the other is on its way out.
  const buffers = [new Uint8Array(0), new Uint8Array(0)];
  let writing = write(wavHeader(shapeFor(stated), isResizable));
  let written = 0;
  try {
    for await (const piece of pieces) {
      const frames = piece[0].length;
      const size = wavDataBytes(shapeFor(frames));
      buffers.reverse();
      if (buffers[0].length < size) buffers[0] = new Uint8Array(size);
      const { peak, clipped } = encodeFrames(piece, frames, encoding, buffers[0]);
      levels.peak = Math.max(levels.peak, peak, ...(encoding === 'f32' ? piece.map(peakOf) : []));
      levels.clipped += clipped;
      await writing;
      writing = write(buffers[0].subarray(0, size));
      // A failure is met at the next await, which may be some time away.
      writing.catch(() => {});
      written += frames;
    }
    await writing;
    // In a stream of unstated length, a pad byte would count as part of a sample.
    if (isResizable || stated < Infinity) await write(new Uint8Array(wavPadBytes(shapeFor(written))));
  } finally {
    await Promise.allSettled([writing]);
  }
  const peakDb = (20 * Math.log10(levels.peak)).toFixed(2);
  if (levels.clipped > 0) {
    report(
      `warning: ${path}: ${levels.clipped} samples clipped, with a peak of +${peakDb} dBFS. Lower the level, try --normalize peak-response, or use --bits 32.`,
    );
  } else if (Number(peakDb) > 0) {
    report(
      `warning: ${path}: the peak is +${peakDb} dBFS, past full scale, and a player will clip it. Lower the level, or try --normalize.`,
    );
  }
  return wavHeader(shapeFor(written), isResizable);
}
