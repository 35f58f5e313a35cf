// Two files as one impulse, with a left and a right. A pair is stored for both of its files, and names only suggest new ones.
import { settings } from '../state/settings.js';
import type { OwnEntry } from './entry.js';
import { isLeftOf } from './side-names.js';
import { findOwn } from './store.js';

const { layouts, leftSides, partners } = settings;

export const pairingCells = [layouts, leftSides, partners];

export type Pair = [left: OwnEntry, right: OwnEntry];

/** The file that is linked to this one. Their layout says whether the two play together. */
export function linkedTo({ id, channelCount }: OwnEntry): OwnEntry | undefined {
  const other = findOwn(partners.value[id]);
  return other?.channelCount === channelCount && partners.value[other.id] === id ? other : undefined;
}

/** True for a file with no partner, unless the visitor chose that. */
export function isLone(entry: OwnEntry): boolean {
  return !linkedTo(entry) && partners.value[entry.id] !== '';
}

/** Left first, if their paths tell. Otherwise as they are given. */
export function inOrder([a, b]: Pair): Pair {
  return isLeftOf(`${a.folder}/${a.name}`, `${b.folder}/${b.name}`) === false ? [b, a] : [a, b];
}

export function link(pairs: Pair[], playsTogether = (_: Pair): boolean => true): void {
  const [partnerIds, sides, layoutNames] = [{ ...partners.value }, { ...leftSides.value }, { ...layouts.value }];
  for (const pair of pairs) {
    for (const [side, { id, channelCount }] of pair.entries()) {
      partnerIds[id] = pair[1 - side].id;
      sides[id] = side === 0;
      layoutNames[id] = !playsTogether(pair) ? 'plain' : channelCount === 1 ? 'sides' : 'pair';
    }
  }
  [leftSides.value, partners.value, layouts.value] = [sides, partnerIds, layoutNames];
}

/** Gives a file another partner, or none. Whoever loses a partner plays alone. Returns the function that undoes all this. */
export function choosePartner(own: OwnEntry, other: OwnEntry | undefined): () => void {
  const ids = [own, other].flatMap((entry) => (entry ? [entry.id, linkedTo(entry)?.id ?? entry.id] : []));
  const before = pairingCells.map(({ value }) => value);
  partners.value = { ...partners.value, ...Object.fromEntries(ids.map((id) => [id, ''])) };
  if (other) link([inOrder([own, other])]);
  return () => {
    for (const [index, cell] of pairingCells.entries()) {
      const others = Object.entries(cell.value).filter(([id]) => !ids.includes(id));
      cell.restore(
        Object.fromEntries([...others, ...Object.entries(before[index]).filter(([id]) => ids.includes(id))]),
      );
    }
  };
}
