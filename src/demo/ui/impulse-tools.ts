// What can be done to the chosen impulse: renaming it, and removing it.
import type { OwnEntry } from '../impulses/entry.js';
import { titleOf } from '../impulses/library.js';
import { carrySettings } from '../impulses/own-settings.js';
import { findOwn, ownEntries, removeImpulses, renameImpulse } from '../impulses/store.js';
import { watch } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { answerOf, element, onClick, setShown, setText } from './dom.js';
import { revealImpulse, shownEntries } from './impulse-list.js';
import { onClickTask } from './tasks.js';

const { impulseId } = settings;

/** What can be undone in this visit, the latest last. */
const undos: { what: string; undo(): void }[] = [];

/** Says in one line what has just happened to the list. */
export function tellLibrary(text: string): void {
  setText('library-status', text);
  setShown('undo-remove', undos.length > 0);
  setText('undo-remove', `Undo ${undos.at(-1)?.what}`);
  setShown('library-news', text !== '' || undos.length > 0);
}

/** Tells the `news`, and lets the Undo button call `undo`. Returns a function that does the same, unless that is done. */
export function offerUndo(news: string, what: string, undo: () => void): () => void {
  const offer = {
    what,
    undo(): void {
      if (!undos.includes(offer)) return;
      undos.splice(undos.indexOf(offer), 1);
      undo();
      tellLibrary(`Undid ${what}.`);
    },
  };
  undos.push(offer);
  tellLibrary(news);
  return offer.undo;
}

export function showImpulseTools(): void {
  // A button keeps its place when it does not apply, so that a second click never falls on another.
  watch([impulseId, ownEntries], () => {
    const own = findOwn(impulseId.value);
    const applies = {
      'remove-impulse': own,
      'rename-impulse': own,
      'remove-folder': own?.folder,
      'remove-pack': own?.folder.includes('/'),
    };
    for (const [id, value] of Object.entries(applies)) element<HTMLButtonElement>(id).disabled = !value;
    setShown('impulse-tools', ownEntries.value.length > 0);
    setShown(
      'folder-tools',
      ownEntries.value.some(({ folder }) => folder),
    );
  });

  // Another tab may remove what this one has chosen.
  let known = new Set(ownEntries.value.map(({ id }) => id));
  ownEntries.onChange((entries) => {
    if (known.has(impulseId.value) && !titleOf(impulseId.value)) impulseId.reset();
    known = new Set(entries.map(({ id }) => id));
  });

  // The second click of a double click would fall on the next impulse.
  const onSingleClick = (id: string, action: (own: OwnEntry) => unknown): void =>
    onClick(id, ({ detail }) => {
      const own = findOwn(impulseId.value);
      if (own && detail <= 1) action(own);
    });
  const removeFolder = (folder: string): Promise<void> => {
    const entries = ownEntries.value.filter((entry) => `${entry.folder}/`.startsWith(`${folder}/`));
    return remove(entries, `${entries.length} in ${folder}`);
  };
  onSingleClick('remove-impulse', (own) => remove([own], titleOf(own.id) ?? own.name));
  onSingleClick('remove-folder', ({ folder }) => removeFolder(folder));
  onSingleClick('remove-pack', ({ folder }) => removeFolder(folder.split('/')[0]));
  onClick('undo-remove', () => {
    undos.at(-1)?.undo();
    // The button has gone, and would take the focus with it.
    if (undos.length === 0) revealImpulse(impulseId.value);
  });
  onClickTask('rename-impulse', 'The name is as it was', rename);
}

async function rename(): Promise<void> {
  const own = findOwn(impulseId.value);
  const field = element<HTMLInputElement>('rename-text');
  field.value = own?.name ?? '';
  field.select();
  const name = (await answerOf('rename')) === 'rename' && field.value.trim();
  if (own && name) await renameImpulse(own, name);
}

let isRemoving = false;

/** Their settings are left in place, for the sake of Undo. */
async function remove(entries: OwnEntry[], what: string): Promise<void> {
  if (isRemoving) return;
  const chosen = impulseId.value;
  const shown = shownEntries().map(({ id }) => id);
  const gone = new Set(entries.map(({ id }) => id));
  const at = Math.max(0, shown.indexOf(chosen));
  const before = shown.slice(0, at).findLast((id) => !gone.has(id));
  const after = shown.slice(at).find((id) => !gone.has(id));
  const isSearching = element<HTMLInputElement>('impulse-filter').value.trim() !== '';
  isRemoving = true;
  const bringBack = await removeImpulses(entries).finally(() => {
    isRemoving = false;
  });
  // With no match left, a preset stays chosen, so that one more press removes nothing that is out of sight.
  const next = isSearching ? (after ?? before) : before;
  if (next) revealImpulse(next);
  offerUndo(`Removed ${what}.`, `removing ${what}`, () => {
    const newIds = bringBack();
    carrySettings(newIds);
    revealImpulse(newIds.get(chosen) ?? chosen);
  });
}
