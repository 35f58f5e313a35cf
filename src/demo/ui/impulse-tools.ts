// What can be done to the chosen impulse: its layout, its partner, and removing it.
import { isPaired, LAYOUTS, type Layout, layoutsFor } from '../impulses/layouts.js';
import { allEntries, findOwn, nameOf, pathOf, readingOf } from '../impulses/library.js';
import { type OwnEntry, ownEntries, removeImpulses } from '../impulses/store.js';
import { watch } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { element, onClick, setOptions, setShown, setText } from './dom.js';
import { revealImpulse } from './impulse-list.js';

const { impulseId, blendId, layouts, partners } = settings;

let undo: (() => void) | undefined;

/** Says in one line what has just happened to the list. */
export function tellLibrary(text: string, undoIt?: () => void): void {
  undo = undoIt;
  setText('library-status', text);
  setShown('undo-remove', undo !== undefined);
  setShown('library-news', text !== '');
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
    setShown('remove-folder', Boolean(own?.folder));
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
    for (const setting of [impulseId, blendId]) if (known.has(setting.value) && !nameOf(setting.value)) setting.reset();
    known = new Set(entries.map(({ id }) => id));
  });

  // The second click of a double click would fall on the next impulse.
  const onSingleClick = (id: string, action: (own: OwnEntry) => unknown): void =>
    onClick(id, ({ detail }) => {
      const own = findOwn(impulseId.value);
      if (own && detail <= 1) action(own);
    });
  onSingleClick('remove-impulse', (own) => remove([own], own.name));
  onSingleClick('remove-folder', ({ folder }) => {
    const entries = ownEntries.value.filter((entry) => `${entry.folder}/`.startsWith(`${folder}/`));
    return remove(entries, `${entries.length} in ${folder}`);
  });
  onClick('undo-remove', () => undo?.());
}

/** Their layouts are left in the settings, for the sake of Undo. */
async function remove(entries: OwnEntry[], what: string): Promise<void> {
  const [chosen, blended] = [impulseId.value, blendId.value];
  const all = allEntries();
  const before = all[all.indexOf(entries[0]) - 1].id;
  const bringBack = await removeImpulses(entries);
  revealImpulse(before);
  tellLibrary(`Removed ${what}.`, () => {
    bringBack();
    blendId.value ||= blended;
    revealImpulse(chosen);
    tellLibrary('');
  });
}
