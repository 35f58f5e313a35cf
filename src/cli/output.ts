import { existsSync, renameSync, rmSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';
import { invalidArgument } from '../common/error.js';
import {
  encodeFrames,
  type WavShape,
  type WrittenLevels,
  wavDataBytes,
  wavHeader,
  wavPadBytes,
} from '../formats/audio/wav-writer.js';
import { aboutFile } from './files.js';
import { hideProgress, showProgress } from './terminal.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export function checkOutputPath(path: string, force: boolean): void {
  if (!existsSync(path)) return;
  if (!statSync(path).isFile()) throw invalidArgument(`${path} is not a plain file. Name a WAV file to write.`);
  if (!force) throw invalidArgument(`${path} exists. Pass --force to overwrite it.`);
}

/** Writes blocks to a temporary file beside `path`, which takes its place only when it is whole. */
export async function writeWav(
  path: string,
  force: boolean,
  shape: WavShape,
  blocks: Iterable<Float32Array[]>,
): Promise<WrittenLevels> {
  const temporary = join(dirname(path), `.worklet-convolver-${process.pid}.tmp`);
  const stop = (signal: (typeof SIGNALS)[number]): void => {
    rmSync(temporary, { force: true });
    hideProgress();
    process.exit(128 + constants.signals[signal]);
  };
  for (const signal of SIGNALS) process.once(signal, stop);
  try {
    const levels = await writeBlocks(temporary, shape, blocks);
    checkOutputPath(path, force);
    renameSync(temporary, path);
    return levels;
  } catch (error) {
    if (existsSync(temporary)) rmSync(temporary);
    throw (error as NodeJS.ErrnoException).errno === undefined ? error : aboutFile(path, error);
  } finally {
    hideProgress();
  }
}

async function writeBlocks(path: string, shape: WavShape, blocks: Iterable<Float32Array[]>): Promise<WrittenLevels> {
  const header = wavHeader(shape);
  const file = await open(path, 'wx');
  const levels = { peak: 0, clipped: 0 };
  // One buffer is filled while the other is on its way to the disk.
  const buffers = [new Uint8Array(0), new Uint8Array(0)];
  let writing = file.writeFile(header);
  let written = 0;
  try {
    for (const block of blocks) {
      const frames = block[0].length;
      const size = wavDataBytes({ ...shape, frames });
      buffers.reverse();
      if (buffers[0].length < size) buffers[0] = new Uint8Array(size);
      const { peak, clipped } = encodeFrames(block, frames, shape.encoding, buffers[0]);
      levels.peak = Math.max(levels.peak, peak);
      levels.clipped += clipped;
      await writing;
      writing = file.writeFile(buffers[0].subarray(0, size));
      written += frames;
      showProgress(written / shape.frames);
    }
    await writing;
    await file.writeFile(new Uint8Array(wavPadBytes(shape)));
    return levels;
  } finally {
    await Promise.allSettled([writing]);
    await file.close();
  }
}
