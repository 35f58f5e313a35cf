// Two files as one thing, with a left and a right. Whatever changes a pair changes it for both.
import { settings } from '../state/settings.js';
import type { OwnEntry } from './entry.js';
import { isPaired } from './layouts.js';
import { findPartner, isLeftOf } from './side-names.js';

const { layouts, leftSides, partners } = settings;

export const pairingCells = [layouts, leftSides, partners];

/** The file that is, or could be, the other side: by the visitor's choice for either file, and else by their names. */
export function otherSideOf(own: OwnEntry, candidates: OwnEntry[]): OwnEntry | undefined {
  const chosen = partners.value;
  const claimed =
    candidates.find(({ id }) => id === chosen[own.id]) ?? candidates.find(({ id }) => chosen[id] === own.id);
  if (claimed || chosen[own.id] === '') return claimed;
  const isFree = ({ id }: OwnEntry): boolean =>
    chosen[id] !== '' && !candidates.some((other) => other.id === chosen[id]);
  const named = findPartner(
    own.name,
    candidates.filter(({ folder }) => folder === own.folder),
  );
  return named && isFree(named) && !candidates.some(({ id }) => chosen[id] === named.id) ? named : undefined;
}

/** Two mono files that are named for the sides are a pair. Stereo ones may as well be two positions. */
export function playTogether(own: OwnEntry, other: OwnEntry): boolean {
  const chosen = [own, other].map(({ id }) => layouts.value[id]);
  return chosen.some((layout) => layout && isPaired(layout)) || (own.channelCount === 1 && !chosen.includes('plain'));
}

/** Left first: as the visitor has set, or the paths say. Else the one that chose the other is the left, or the older. */
export function inOrder(own: OwnEntry, other: OwnEntry): [left: OwnEntry, right: OwnEntry] {
  const [side, otherSide] = [own, other].map(({ id }) => leftSides.value[id]);
  const [chose, wasChosen] = [partners.value[own.id] === other.id, partners.value[other.id] === own.id];
  const isLeft =
    (chose && wasChosen && side !== otherSide ? side : undefined) ??
    isLeftOf(`${own.folder}/${own.name}`, `${other.folder}/${other.name}`) ??
    (chose === wasChosen ? own.order < other.order : chose);
  return isLeft ? [own, other] : [other, own];
}

/** From now on no name matters to this pair. */
export function pair(left: OwnEntry, right: OwnEntry): void {
  const layout = left.channelCount === 1 ? 'sides' : 'pair';
  partners.value = { ...partners.value, [left.id]: right.id, [right.id]: left.id };
  leftSides.value = { ...leftSides.value, [left.id]: true, [right.id]: false };
  layouts.value = { ...layouts.value, [left.id]: layout, [right.id]: layout };
}

/** Each of these then plays alone, whatever its name. */
export function unpair(ids: string[]): void {
  partners.value = { ...partners.value, ...Object.fromEntries(ids.map((id) => [id, ''])) };
  playApart(ids);
}

/** The same, but they can still be offered as a pair. */
export function playApart(ids: string[]): void {
  layouts.value = { ...layouts.value, ...Object.fromEntries(ids.map((id) => [id, 'plain' as const])) };
}
