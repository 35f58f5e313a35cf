// Writes WAV files, whole or not at all, and never clipped.
import { randomUUID } from 'node:crypto';
import { chmodSync, lstatSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { invalidArgument } from '../common/error.js';
import { peakOf } from '../common/samples.js';
import type { Impulse } from '../common/types.js';
import {
  type Dither,
  encodeFrames,
  FULL_SCALE,
  inDbfs,
  type WavShape,
  wavDataBytes,
  wavHeader,
  wavPadBytes,
} from '../formats/audio/wav-writer.js';
import { layoutOf } from '../impulse/checks.js';
import type { Signal } from '../render/signal.js';
import { FileError } from './files.js';
import { withCleanUp } from './interrupts.js';
import { checkVacant, type Output, targetOf } from './output.js';
import { report, writeStdout } from './terminal.js';

/** The centre, and left and right. More channels of an impulse are paths or bands, and no speakers. */
const IMPULSE_MASKS = [0, 0x4, 0x3];

/** `cure` lowers the level, for integers that would clip. */
export function writeImpulse(output: Output, impulse: Impulse, cure?: string): Promise<void> {
  const { channels, sampleRate } = impulse;
  const peak = Math.max(...channels.map(peakOf));
  if (peak > FULL_SCALE && output.encoding !== 'f32') throw wouldClip(output, peak, cure);
  warnOfPeak(output, peak);
  const labels = { channelMask: IMPULSE_MASKS[channels.length], layout: layoutOf(impulse) };
  return writeWav(output, {
    sampleRate,
    channels: channels.length,
    ...labels,
    frames: channels[0].length,
    pieces: [channels],
  });
}

export function wouldClip({ path }: Output, peak: number, cure?: string): Error {
  return invalidArgument(
    `${path}: the peak is ${inDbfs(peak)}, which integers would clip. Use --bits 32${cure ? `, or ${cure}` : ''}.`,
  );
}

export function warnOfPeak({ path }: Output, peak: number): void {
  if (peak <= FULL_SCALE) return;
  report(
    `warning: ${path}: the peak is ${inDbfs(peak)}, past full scale, and a player will clip it. Lower the level, or try --normalize.`,
  );
}

/**
 * A file is written under a temporary name beside its target, and takes that one's place, and mode, only when it is whole.
 * For integers, the signal must lie within full scale.
 */
export async function writeWav(output: Output, signal: Signal, dither?: Dither): Promise<void> {
  if (output.path === '-') {
    await writePieces(output, signal, dither, false, writeStdout);
    return;
  }
  const target = targetOf(output.path);
  // Two containers can share a folder and a process id.
  const temporary = join(dirname(target), `.worklet-convolver-${randomUUID()}.tmp`);
  const remove = (): void => {
    if (lstatSync(temporary, { throwIfNoEntry: false })) rmSync(temporary);
  };
  await withCleanUp(remove, async () => {
    try {
      const mode = statSync(target, { throwIfNoEntry: false })?.mode ?? output.mode;
      // If another thread made it, it could appear just after an interrupt had looked for it.
      writeFileSync(temporary, '', { flag: 'wx', mode: mode === undefined ? undefined : mode | 0o600 });
      const file = await open(temporary, 'r+');
      try {
        const isResizable = signal.frames === undefined;
        const header = await writePieces(output, signal, dither, isResizable, (bytes) => file.writeFile(bytes));
        if (isResizable) await file.write(header, 0, header.length, 0);
      } finally {
        await file.close();
      }
      checkVacant(output);
      // The umask may have narrowed it.
      if (mode !== undefined) chmodSync(temporary, mode);
      renameSync(temporary, target);
    } catch (error) {
      remove();
      throw (error as NodeJS.ErrnoException).errno === undefined ? error : new FileError(output.path, error);
    }
  });
}

/** Returns the header as it should have been. */
async function writePieces(
  { encoding }: Output,
  { frames: stated = Infinity, pieces, ...format }: Signal,
  dither: Dither | undefined,
  isResizable: boolean,
  write: (bytes: Uint8Array) => Promise<void>,
): Promise<Uint8Array> {
  const shapeFor = (frames: number): WavShape => ({ ...format, frames, encoding });
  // One buffer is filled while the other is on its way out.
  const buffers = [new Uint8Array(0), new Uint8Array(0)];
  let writing = Promise.resolve();
  const startWriting = (bytes: Uint8Array): void => {
    writing = write(bytes);
    // A failure is met at the next await, which may be some time away.
    writing.catch(() => {});
  };
  let written = 0;
  try {
    startWriting(wavHeader(shapeFor(stated), isResizable));
    for await (const piece of pieces) {
      const frames = piece[0].length;
      const size = wavDataBytes(shapeFor(frames));
      buffers.reverse();
      if (buffers[0].length < size) buffers[0] = new Uint8Array(size);
      encodeFrames(piece, frames, encoding, buffers[0], dither);
      await writing;
      startWriting(buffers[0].subarray(0, size));
      written += frames;
    }
    await writing;
    // In a stream of unstated length, a pad byte would count as part of a sample.
    if (isResizable || stated < Infinity) await write(new Uint8Array(wavPadBytes(shapeFor(written))));
  } finally {
    await Promise.allSettled([writing]);
  }
  return wavHeader(shapeFor(written), isResizable);
}
