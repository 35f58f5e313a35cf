// The dialog's list of measurements. A correction is made from those that are ticked, as they were measured.
import type { OwnEntry } from '../impulses/entry.js';
import { titleOf } from '../impulses/library.js';
import { findOwn, ownEntries } from '../impulses/store.js';
import { watch } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { create, element, setShown } from '../ui/dom.js';

const { averaged, impulseId } = settings;

/** What the page has measured, and any file that has been offered as a measurement. */
function listed(): OwnEntry[] {
  return ownEntries.value.filter(({ id, kind }) => kind === 'measurement' || (kind === 'file' && id in averaged.value));
}

export function tickedPositions(): OwnEntry[] {
  return listed().filter(({ id, clipped }) => averaged.value[id] && !clipped);
}

/** What the visitor has unticked stays so. */
function tickOnly(entries: OwnEntry[]): void {
  const unticked = Object.entries(averaged.value).filter(([, isTicked]) => !isTicked);
  averaged.value = Object.fromEntries([...unticked, ...entries.map(({ id }) => [id, true])]);
}

export function untickAll(): void {
  averaged.value = Object.fromEntries(listed().map(({ id }) => [id, false]));
}

/** A new position joins the measured ones of its own width. A file that was chosen may be any room, or a cabinet. */
export function tickAlso(entry: OwnEntry): void {
  const alike = tickedPositions().filter(
    ({ kind, channelCount }) => kind === entry.kind && channelCount === entry.channelCount,
  );
  if (!entry.clipped) tickOnly([...alike, entry]);
  element('measure-positions').querySelector(`[value="${entry.id}"]`)?.scrollIntoView({ block: 'nearest' });
}

/** A room that is chosen in the list, and is not among the ticked, is the one that the visitor means. */
export function tickChosen(): void {
  const chosen = findOwn(impulseId.value);
  const isRoom = chosen && (chosen.kind === 'measurement' || chosen.kind === 'file') && chosen.channelCount <= 2;
  if (isRoom && !chosen.clipped && !(chosen.id in averaged.value)) tickOnly([chosen]);
  else if (Object.keys(averaged.value).length === 0)
    tickOnly(
      listed()
        .filter(({ clipped }) => !clipped)
        .slice(-1),
    );
}

export function showPositions(): void {
  const list = element('measure-positions');
  list.addEventListener('change', ({ target }) => {
    const { value, checked } = target as HTMLInputElement;
    averaged.value = { ...averaged.value, [value]: checked };
  });
  watch([ownEntries, averaged], () => {
    const ticked = tickedPositions();
    const focusedId = list.querySelector<HTMLInputElement>(':focus')?.value;
    const rows = listed().map((entry) => {
      const box = create('input', {
        type: 'checkbox',
        value: entry.id,
        checked: ticked.includes(entry),
        disabled: Boolean(entry.clipped),
      });
      const row = create('label', { className: 'check' });
      row.append(box, create('span', { className: 'clipped', textContent: titleOf(entry.id) }));
      if (entry.clipped) row.append(create('span', { className: 'badge', textContent: 'clipped' }));
      return row;
    });
    list.replaceChildren(...rows);
    setShown('measure-positions-field', rows.length > 0);
    for (const box of list.querySelectorAll('input')) if (box.value === focusedId) box.focus();
  });
}
