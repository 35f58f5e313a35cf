// What can be done to the chosen impulse: its layout, its partner, its name, and removing it.
import type { OwnEntry } from '../impulses/entry.js';
import { isPaired, LAYOUTS, type Layout, layoutsFor } from '../impulses/layouts.js';
import { findOwn, pathOf, readingOf, titleOf } from '../impulses/library.js';
import { ownEntries, removeImpulses, renameImpulse } from '../impulses/store.js';
import { watch } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { answerOf, element, onClick, setOptions, setShown, setText } from './dom.js';
import { revealImpulse, shownEntries } from './impulse-list.js';
import { onClickTask } from './tasks.js';

const { impulseId, layouts, partners } = settings;

/** The removals of this visit, the latest last. */
const undos: (() => void)[] = [];

/** Says in one line what has just happened to the list. */
export function tellLibrary(text: string): void {
  setText('library-status', text);
  setShown('undo-remove', undos.length > 0);
  setShown('library-news', text !== '' || undos.length > 0);
}

export function showImpulseTools(): void {
  watch([impulseId, layouts, partners, ownEntries], () => {
    const { offered, layout, candidates, partner } = readingOf(impulseId.value);
    const own = findOwn(impulseId.value);
    setOptions(
      'layout',
      offered.map((each) => [each, LAYOUTS[each]]),
      layout,
    );
    setShown('layout-field', offered.length > 1 || layout !== 'plain');
    setShown('partner-field', candidates.length > 0);
    setOptions(
      'partner',
      [
        ['', 'None'],
        ...candidates.map((entry): [string, string] => [
          entry.id,
          entry.folder === own?.folder ? entry.name : pathOf(entry),
        ]),
      ],
      partner?.id ?? '',
    );
    setShown('remove-impulse', Boolean(own));
    setShown('rename-impulse', Boolean(own));
    setShown('folder-tools', Boolean(own?.folder));
    setShown('remove-pack', Boolean(own?.folder.includes('/')));
  });
  const setLayout = (layout: Layout): void => {
    layouts.value = { ...layouts.value, [impulseId.value]: layout };
  };
  element('layout').addEventListener('change', () => setLayout(element<HTMLSelectElement>('layout').value as Layout));
  element('partner').addEventListener('change', () => {
    const { value } = element<HTMLSelectElement>('partner');
    partners.value = { ...partners.value, [impulseId.value]: value };
    setLayout(
      (value && layoutsFor(findOwn(impulseId.value)?.channelCount ?? 0, true, undefined).find(isPaired)) || 'plain',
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
  onClick('undo-remove', () => undos.pop()?.());
  onClickTask('rename-impulse', 'The name is as it was', rename);
}

async function rename(): Promise<void> {
  const own = findOwn(impulseId.value);
  const field = element<HTMLInputElement>('rename-text');
  field.value = own?.name ?? '';
  field.select();
  const name = (await answerOf('rename')) === 'rename' && field.value.trim();
  if (!own || !name) return;
  // A pair that was found by its names stays one.
  const { partner } = readingOf(own.id);
  if (partner) partners.value = { [partner.id]: own.id, ...partners.value, [own.id]: partner.id };
  await renameImpulse(own, name);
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
  undos.push(() => {
    bringBack();
    revealImpulse(chosen);
    tellLibrary(`Brought back ${what}.`);
  });
  tellLibrary(`Removed ${what}.`);
}
