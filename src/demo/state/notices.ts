import { Cell } from './cell.js';

/** What has gone wrong since the visitor last tried something new. */
export const notices = new Cell<string[]>([]);

export function notify(text: string): void {
  if (!notices.value.includes(text)) notices.value = [...notices.value, text];
}

export function clearNotices(): void {
  notices.value = [];
}

/** Shows a failure, after a word on what it was a failure of. */
export function notifyError(subject: string, error: unknown): void {
  notify(`${subject}: ${error instanceof Error ? error.message : String(error)}`);
}

export function notifyDamage(): undefined {
  notify('Some stored data was damaged and was skipped. "Forget everything" clears it.');
}
