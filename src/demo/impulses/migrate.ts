// Versions before 0.5.0 found pairs by name at every reading, and let impulses share a mix. This writes down what each one had.
import { type ImpulseSettings, impulseSettings, settings } from '../state/settings.js';
import { isPaired } from './layouts.js';
import { allEntries, pathOf, readingOf } from './library.js';
import { joinedKey, settingsKeyOf } from './own-settings.js';
import { inOrder, link, type Pair } from './pairs.js';
import { pairsByName } from './side-names.js';
import { findOwn, ownEntries } from './store.js';

const { byImpulse, impulseId, layouts, leftSides, partners } = settings;

export function migrateSettings(stored: Record<string, unknown>): void {
  migratePairs();
  const own = { ...byImpulse.value };
  // Before 0.3.0, one set served all impulses. It goes to the one that was chosen.
  if (!('byImpulse' in stored) && Object.keys(stored).length > 0) {
    const values = Object.entries(impulseSettings).map(([name, { initial }]) => [name, stored[name] ?? initial]);
    own[impulseId.value] = Object.fromEntries(values);
  }
  // Before 0.4.0, each file of a pair had its own. Those of the chosen one stand, or else the first that were set.
  for (const id of 'leftSides' in stored ? [] : [impulseId.value, ...Object.keys(own)]) {
    if (own[id]) own[settingsKeyOf(id)] ??= own[id];
  }
  // A pair with no settings had those of a file, but not its exact gain. A matched impulse with no mix had the shared one.
  for (const { id } of allEntries()) {
    const { ids } = readingOf(id);
    const key = joinedKey(ids);
    const { matchLoudness: _, ...ofFile } = own[ids[0]] ?? own[ids[1]] ?? {};
    const had: Partial<ImpulseSettings> =
      own[key] ?? own[keysWithNamesakes(ids).find((other) => own[other]) ?? ''] ?? ofFile;
    const wasMatched = had.matchLoudness ?? ids.some((each) => findOwn(each)?.excessDb !== 0);
    const hadSharedMix = wasMatched && typeof stored.mixPercent === 'number';
    own[key] = { ...(hadSharedMix && { mixPercent: stored.mixPercent as number }), ...had };
  }
  byImpulse.value = own;
}

/** A pair that came again under the same names played each file with the older namesake of its partner. */
function keysWithNamesakes(ids: string[]): string[] {
  return ids.flatMap((id, side) => {
    const partner = findOwn(ids[1 - side]);
    const older = partner && ownEntries.value.find((entry) => pathOf(entry) === pathOf(partner));
    return older && older !== partner ? [joinedKey([id, older.id])] : [];
  });
}

function migratePairs(): void {
  const chosen = partners.value;
  const isMutual = ([a, b]: Pair): boolean => chosen[b.id] === a.id;
  const claims = ownEntries.value.flatMap((entry): Pair[] => {
    const other = findOwn(chosen[entry.id]);
    return other ? [[entry, other]] : [];
  });
  const pairs: Pair[] = [];
  const taken = new Set<string>();
  for (const pair of [...claims.filter(isMutual), ...claims]) {
    if (pair.some(({ id }) => taken.has(id))) continue;
    for (const { id } of pair) taken.add(id);
    const [isLeft, isOtherLeft] = pair.map(({ id }) => leftSides.value[id]);
    const hasSides = isMutual(pair) && isLeft !== undefined && isLeft !== isOtherLeft;
    pairs.push(!hasSides ? inOrder(pair) : isLeft ? pair : [pair[1], pair[0]]);
  }
  // Only ASCII counted as letters in a name.
  const free = ownEntries.value
    .filter(({ id }) => !taken.has(id) && chosen[id] !== '')
    .map((entry) => ({ ...entry, name: entry.name.replace(/\P{ASCII}/gu, (letter) => `#${letter.codePointAt(0)}#`) }));
  link([...pairs, ...pairsByName(free).map(inOrder)], (pair) => {
    const named = pair.map(({ id }) => layouts.value[id]);
    return named.some(isPaired) || (pair[0].channelCount === 1 && !named.includes('plain'));
  });
}
