import { Cell } from './cell.js';

/** What has gone wrong, and is still to be read. */
export const notices = new Cell<string[]>([]);

/** Those that no second try will mend, such as the reasons why files were left out. */
const lasting = new Set<string>();

/** It goes when the visitor next tries something, unless it `lasts` until it is dismissed. */
export function notify(text: string, { lasts = false } = {}): void {
  if (lasts) lasting.add(text);
  if (!notices.value.includes(text)) notices.value = [...notices.value, text];
}

export function clearPassingNotices(): void {
  notices.value = notices.value.filter((text) => lasting.has(text));
}

/** Takes back what was said of one subject. */
export function withdrawNotices(subject: string): void {
  notices.value = notices.value.filter((text) => !text.startsWith(`${subject}:`));
}

export function dismissNotices(): void {
  lasting.clear();
  notices.value = [];
}

/** Shows a failure, after a word on what it was a failure of. */
export function notifyError(subject: string, error: unknown, options?: { lasts: boolean }): void {
  notify(`${subject}: ${error instanceof Error ? error.message : String(error)}`, options);
}

export function notifyDamage(): undefined {
  notify('Some stored data was damaged and was skipped. "Forget everything" clears it.');
}
