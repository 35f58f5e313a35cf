import { writeFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { FileError } from './files.js';

const CLEAR_LINE = '\r\u001b[K';
let shownProgress = '';

/** Text that may hold a file's name, made safe to print as one line. */
function oneLine(text: string): string {
  return text.replace(/\p{Cc}+/gu, ' ');
}

/** Writes an error or a warning as one line. */
export function report(message: string): void {
  hideProgress();
  process.stderr.write(`worklet-convolver: ${oneLine(message)}\n`);
}

/** Only a terminal shows progress, so logs and pipes stay clean. */
export function showProgress(text: string): void {
  if (!process.stderr.isTTY || text === shownProgress) return;
  shownProgress = text;
  process.stderr.write(CLEAR_LINE + text);
}

export function hideProgress(): void {
  if (shownProgress !== '') process.stderr.write(CLEAR_LINE);
  shownProgress = '';
}

/** Resolves once the data is out. A reader such as `head` may close the pipe early, which ends the command quietly. */
export async function writeStdout(data: string | Uint8Array): Promise<void> {
  try {
    // To a file, Node's own stream takes a write that was cut short for a whole one.
    if (!(process.stdout instanceof Socket)) return writeFileSync(1, data);
    await new Promise<void>((resolve, reject) =>
      process.stdout.write(data, (error) => (error ? reject(error) : resolve())),
    );
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EPIPE') process.exit();
    throw new FileError('stdout', error);
  }
}

export function print(lines: string[]): Promise<void> {
  return writeStdout(`${lines.map(oneLine).join('\n')}\n`);
}

export function printJson(value: unknown): Promise<void> {
  return writeStdout(`${JSON.stringify(value, null, 2)}\n`);
}
