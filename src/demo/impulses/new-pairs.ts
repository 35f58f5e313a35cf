// Pairs files as they are added: those that arrive together, or a lone one with a lone one.
import { endingOf, type OwnEntry } from './entry.js';
import { inOrder, isLone, link, linkedTo, type Pair } from './pairs.js';
import { pairsByName } from './side-names.js';
import { addImpulse, areSame, ownEntries, readImpulse } from './store.js';

/**
 * `arrived` is one batch, with the files that were in the list already. Any copies that a new pair needs join `added`.
 * Returns the entry to choose.
 */
export async function pairArrivals(arrived: OwnEntry[], added: Set<OwnEntry>): Promise<OwnEntry | undefined> {
  const together = pairsOf([...new Set(arrived)]);
  const taken = new Set(together.flat());
  const isNew = (pair: Pair): boolean => pair.some((entry) => added.has(entry));
  const others = [...added, ...ownEntries.value.filter((entry) => !added.has(entry) && isLone(entry)).reverse()];
  const pairs = pairsOf(others.filter((entry) => !taken.has(entry))).filter(isNew);
  // A side that was exported again unchanged is in the list already. Its old pair keeps it, and the new pair gets a copy.
  const loneOrCopy = async (entry: OwnEntry): Promise<OwnEntry> => {
    if (isLone(entry)) return entry;
    const copy = (await addImpulse(await readImpulse(entry.id), { allowsCopy: true })).entry;
    added.add(copy);
    return copy;
  };
  let first = arrived[0];
  for (const [a, b] of together) {
    const listed = ownEntries.value.find((entry) => areSame(entry, a) && areSame(linkedTo(entry), b));
    if (listed && first === a) first = listed;
    const wasChangedByVisitor = !isNew([a, b]) && !isLone(a) && linkedTo(a)?.name !== b.name;
    if (!listed && !wasChangedByVisitor) pairs.push([await loneOrCopy(a), await loneOrCopy(b)]);
  }
  // Stereo files that are named for the sides may as well be two positions, so those are only offered as a pair.
  if (pairs.length > 0) link(pairs.map(inOrder), ([{ channelCount }]) => channelCount === 1);
  return [...added][0] ?? first;
}

/** A file prefers a partner with its own ending. */
function pairsOf(entries: OwnEntry[]): Pair[] {
  const alike = pairsByName(entries, ({ name }) => endingOf(name));
  const taken = new Set(alike.flat());
  return [...alike, ...pairsByName(entries.filter((entry) => !taken.has(entry)))];
}
