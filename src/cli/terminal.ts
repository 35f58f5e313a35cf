const CLEAR_LINE = '\r\u001b[K';
let shownPercent = -1;

/** Text that may hold a file's name, made safe to print as one line. */
export function oneLine(text: string): string {
  return text.replace(/\p{Cc}+/gu, ' ');
}

/** Writes an error or a warning as one line. */
export function report(message: string): void {
  hideProgress();
  process.stderr.write(`worklet-convolver: ${oneLine(message)}\n`);
}

/** Only a terminal shows progress, so logs and pipes stay clean. */
export function showProgress(fraction: number): void {
  const percent = Math.floor(100 * fraction);
  if (!process.stderr.isTTY || percent === shownPercent) return;
  shownPercent = percent;
  process.stderr.write(`${CLEAR_LINE}Rendering ${percent}%`);
}

export function hideProgress(): void {
  if (shownPercent >= 0) process.stderr.write(CLEAR_LINE);
  shownPercent = -1;
}

export function print(lines: string[]): void {
  process.stdout.write(`${lines.map(oneLine).join('\n')}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}
