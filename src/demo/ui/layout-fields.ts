// How the chosen impulse is read: its layout, its partner and their sides.
import type { OwnEntry } from '../impulses/entry.js';
import { isPaired, LAYOUTS, type Layout } from '../impulses/layouts.js';
import { findOwn, pathOf, readingOf, titleOf } from '../impulses/library.js';
import { inOrder, pair, pairingCells, playApart, unpair } from '../impulses/pairs.js';
import { ownEntries } from '../impulses/store.js';
import { watch } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { element, onClick, setOptions, setShown, setText } from './dom.js';

const { impulseId, layouts, partners } = settings;

export function showLayoutFields(): void {
  watch([impulseId, ownEntries, ...pairingCells], () => {
    const { offered, layout, candidates, partner, ids } = readingOf(impulseId.value);
    const folder = findOwn(impulseId.value)?.folder;
    const others = candidates.map((entry): [string, string] => [
      entry.id,
      entry.folder === folder ? entry.name : pathOf(entry),
    ]);
    setOptions(
      'layout',
      offered.map((each) => [each, LAYOUTS[each]]),
      layout,
    );
    setShown('layout-field', offered.length > 1 || layout !== 'plain');
    setOptions('partner', [['', 'None'], ...others], partner?.id ?? '');
    setShown('partner-field', candidates.length > 0);
    setText('left-side', `Left: ${titleOf(ids[0])}`);
    setText('right-side', `Right: ${titleOf(ids[1])}`);
    setShown('sides', Boolean(partner));
  });

  const join = (own: OwnEntry, other: OwnEntry): void => {
    unpair([own, other].flatMap(({ id }) => readingOf(id).ids));
    partners.value = { ...partners.value, [own.id]: other.id };
    pair(...inOrder(own, other));
  };
  element('layout').addEventListener('change', () => {
    const layout = element<HTMLSelectElement>('layout').value as Layout;
    const [own, { other, partner, ids }] = [findOwn(impulseId.value), readingOf(impulseId.value)];
    if (partner) playApart(ids);
    else if (own && other && isPaired(layout)) pair(...inOrder(own, other));
    else layouts.value = { ...layouts.value, [impulseId.value]: layout };
  });
  element('partner').addEventListener('change', () => {
    const [own, other] = [impulseId.value, element<HTMLSelectElement>('partner').value].map(findOwn);
    if (own && other) join(own, other);
    else unpair(readingOf(impulseId.value).ids);
  });
  onClick('swap-sides', () => {
    const [left, right] = readingOf(impulseId.value).ids.map(findOwn);
    if (left && right) pair(right, left);
  });
}

/** Call it before a rename, so that the new name neither makes a pair, nor breaks or swaps one. */
export function fixPairing(own: OwnEntry): void {
  const { ids, partner } = readingOf(own.id);
  const [left, right] = ids.map(findOwn);
  if (partner && left && right) pair(left, right);
  else partners.value = { [own.id]: '', ...partners.value };
}
