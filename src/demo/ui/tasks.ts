import { notifyError } from '../state/notices.js';
import { create, element, onClick } from './dom.js';

/** Long enough for any browser to have started reading the file. */
const DOWNLOAD_MILLISECONDS = 60_000;

/** Runs `task` on a click, one at a time, and shows its failure. A disabled button would drop the keyboard's focus. */
export function onClickTask(id: string, failure: string, task: () => Promise<void>): void {
  const button = element(id);
  onClick(id, async () => {
    if (button.ariaDisabled === 'true') return;
    button.ariaDisabled = 'true';
    await task().catch((error) => notifyError(failure, error));
    button.ariaDisabled = null;
  });
}

/** Shows a progress bar for as long as `task` runs. */
export async function withProgress<Result>(
  id: string,
  task: (onProgress: (fraction: number) => void) => Promise<Result>,
): Promise<Result> {
  const bar = element<HTMLProgressElement>(id);
  Object.assign(bar, { value: 0, hidden: false });
  try {
    return await task((fraction) => {
      bar.value = fraction;
    });
  } finally {
    bar.hidden = true;
  }
}

export function download(file: Blob, fileName: string): void {
  const href = URL.createObjectURL(file);
  create('a', { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MILLISECONDS);
}
