import { aboutFile } from './files.js';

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
export function writeStdout(data: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(data, (error?: NodeJS.ErrnoException | null) => {
      if (error?.code === 'EPIPE') process.exit();
      if (error) reject(aboutFile('stdout', error));
      else resolve();
    });
  });
}

export function print(lines: string[]): Promise<void> {
  return writeStdout(`${lines.map(oneLine).join('\n')}\n`);
}

export function printJson(value: unknown): Promise<void> {
  return writeStdout(`${JSON.stringify(value, null, 2)}\n`);
}
