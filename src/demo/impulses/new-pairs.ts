// Pairs files as they are added: those that arrive together, or a lone one with a lone one.
import type { OwnEntry } from './entry.js';
import { inOrder, isLone, link, type Pair } from './pairs.js';
import { pairsByName } from './side-names.js';
import { addImpulse, ownEntries, readImpulse } from './store.js';

/** `arrived` is one batch, with the files that were in the list already. */
export async function pairArrivals(arrived: OwnEntry[], added: Set<OwnEntry>): Promise<void> {
  const together = pairsOf([...new Set(arrived)]).filter(
    (pair) => pair.some((entry) => added.has(entry)) || pair.every(isLone),
  );
  const taken = new Set(together.flat());
  const others = [...added, ...ownEntries.value.filter((entry) => !added.has(entry) && isLone(entry)).reverse()];
  const pairs = pairsOf(others.filter((entry) => !taken.has(entry))).filter((pair) =>
    pair.some((entry) => added.has(entry)),
  );
  // A side that was exported again unchanged is in the list already. Its old pair keeps it, and the new pair gets a copy.
  const loneOrCopy = async (entry: OwnEntry): Promise<OwnEntry> =>
    isLone(entry) ? entry : (await addImpulse(await readImpulse(entry.id), { allowsCopy: true })).entry;
  for (const [a, b] of together) pairs.push([await loneOrCopy(a), await loneOrCopy(b)]);
  // Stereo files that are named for the sides may as well be two positions, so those are only offered as a pair.
  if (pairs.length > 0) link(pairs.map(inOrder), ([{ channelCount }]) => channelCount === 1);
}

/** A file prefers a partner with its own ending. */
function pairsOf(entries: OwnEntry[]): Pair[] {
  const alike = pairsByName(entries, ({ name }) => /\.\w+$/.exec(name)?.[0].toLowerCase());
  const taken = new Set(alike.flat());
  return [...alike, ...pairsByName(entries.filter((entry) => !taken.has(entry)))];
}
