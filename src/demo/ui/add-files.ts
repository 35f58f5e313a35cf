// Impulse files, picked or dropped anywhere on the page.
import { ConvolverError, type Impulse, type LoadOptions, loadImpulse, type RawFormat } from 'worklet-convolver/impulse';
import { addImpulse } from '../impulses/library.js';
import { clearNotices, notifyError } from '../state/notices.js';
import { settings } from '../state/settings.js';
import { element, onFilesPicked, setShown, setText } from './dom.js';
import { focusChosenImpulse } from './impulse-list.js';

export function acceptImpulseFiles(): void {
  // Batches wait their turn, as there is one dialog to ask questions in.
  let queue = Promise.resolve();
  const enqueue = (files: File[]): void => {
    queue = queue.then(() => addFiles(files));
  };
  onFilesPicked('add-impulses', 'impulse-files', enqueue);
  const highlight = (isOver: boolean): boolean => element('library').classList.toggle('drop-target', isOver);
  addEventListener('dragover', (event) => {
    if (highlight(event.dataTransfer?.types.includes('Files') ?? false)) event.preventDefault();
  });
  addEventListener('dragleave', () => highlight(false));
  addEventListener('drop', (event) => {
    event.preventDefault();
    highlight(false);
    enqueue([...(event.dataTransfer?.files ?? [])]);
  });
}

/** A bad file does not stop the rest. The first good one is chosen. */
async function addFiles(files: File[]): Promise<void> {
  clearNotices();
  const added: string[] = [];
  for (const file of files.toSorted((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }))) {
    try {
      added.push(addImpulse(file.name, await read(file)));
    } catch (error) {
      notifyError(`${file.name} was not added`, error);
    }
  }
  if (added.length === 0) return;
  settings.impulseId.value = added[0];
  focusChosenImpulse();
}

async function read(file: File): Promise<Impulse> {
  try {
    return await loadImpulse(file);
  } catch (error) {
    const code = error instanceof ConvolverError && error.code;
    if (code !== 'needs-format' && code !== 'needs-sample-rate') throw error;
    return loadImpulse(file, await ask(file.name, code === 'needs-format'));
  }
}

async function ask(name: string, needsFormat: boolean): Promise<LoadOptions> {
  const dialog = element<HTMLDialogElement>('ask');
  const lack = needsFormat
    ? 'has no header that the page knows. If it holds raw little-endian samples, give their format and rate'
    : 'does not state its sample rate. Give the rate that it was made for';
  setText('ask-reason', `${name} ${lack}.`);
  setShown('ask-format-field', needsFormat);
  dialog.returnValue = '';
  dialog.showModal();
  await new Promise((resolve) => dialog.addEventListener('close', resolve, { once: true }));
  if (dialog.returnValue !== 'load') throw new Error(`It ${lack}.`);
  return {
    format: needsFormat ? (element<HTMLSelectElement>('ask-format').value as RawFormat) : undefined,
    assumeSampleRate: element<HTMLInputElement>('ask-rate').valueAsNumber,
  };
}
