// The visitor's own impulses. Only a short entry for each is held in memory: its taps are read when they are wanted.
import type { IDBPDatabase, IDBPObjectStore } from 'idb';
import { Cell } from '../state/cell.js';
import { onOtherTabChange, readDatabase, store, tellOtherTabs } from '../state/database.js';
import { notifyDamage } from '../state/notices.js';
import { entryOf, isStoredImpulse, type OwnEntry, type StoredImpulse } from './entry.js';

export type NewImpulse = Omit<StoredImpulse, 'id' | 'order'>;

export const ownEntries = new Cell<OwnEntry[]>([]);

const ENTRY_KEYS = IDBKeyRange.bound(['entry'], ['entry', []]);
const READS_AT_ONCE = 4;

let entriesById = new Map<string, OwnEntry>();

/** Impulses that storage has not taken yet, and the ids that it has not yet deleted. */
const unstored = new Map<string, { entry: OwnEntry; impulse: StoredImpulse }>();
const undeleted = new Set<string>();

/** Counts this tab's changes, so that a reading of the entries can tell that it is out of date. */
let changes = 0;
let hasAskedToPersist = false;
/** The highest that this tab has seen. A removed impulse keeps its place, for Undo. */
let lastOrder = 0;

/** Lists what is stored. An impulse whose entry is missing, or from before 0.4.0, gets a new one. */
export async function recallImpulses(database: IDBPDatabase): Promise<void> {
  const made: OwnEntry[] = [];
  const list = async (ids: IDBValidKey[]): Promise<void> => {
    for (let id = ids.pop(); id !== undefined; id = ids.pop()) {
      const impulse: unknown = await database.get('impulses', id).catch(() => null);
      // Another tab may have removed it meanwhile.
      if (impulse === undefined) continue;
      const entry = isStoredImpulse(impulse) ? await entryOf(impulse).catch(notifyDamage) : notifyDamage();
      if (entry) made.push(entry);
      // If this fails, the entry is only made again at the next start.
      if (entry) database.put('state', entry, ['entry', id]).catch(() => {});
    }
  };
  const unlisted = await readEntries(database);
  await Promise.all(Array.from({ length: READS_AT_ONCE }, () => list(unlisted)));
  publish([...ownEntries.value, ...made]);
  onOtherTabChange('impulses', () => readDatabase(readEntries).catch(notifyDamage));
}

/** Returns the ids of the impulses that need a new entry. */
async function readEntries(database: IDBPDatabase): Promise<IDBValidKey[]> {
  const before = changes;
  const [ids, read] = await Promise.all([
    database.getAllKeys('impulses'),
    database.getAll('state', ENTRY_KEYS).catch(() => []),
  ]);
  if (changes !== before) return readEntries(database);
  const unlisted = new Set(ids);
  const entries = (read as OwnEntry[]).filter((entry) => typeof entry?.name === 'string' && unlisted.delete(entry.id));
  publish([...entries, ...[...unstored.values()].map(({ entry }) => entry)]);
  return [...unlisted, ...entries.filter(({ excessDb }) => excessDb === undefined).map(({ id }) => id)];
}

function publish(entries: OwnEntry[]): void {
  entriesById = new Map(entries.filter(({ id }) => !undeleted.has(id)).map((entry) => [entry.id, entry]));
  ownEntries.value = [...entriesById.values()].sort((a, b) => a.order - b.order);
  lastOrder = Math.max(lastOrder, ownEntries.value.at(-1)?.order ?? 0);
}

export function findOwn(id: string): OwnEntry | undefined {
  return entriesById.get(id);
}

/** The same taps under the same name and folder. */
export function areSame(a: OwnEntry | undefined, b: OwnEntry): boolean {
  return a?.name === b.name && a.folder === b.folder && a.digest === b.digest;
}

export async function readImpulse(id: string): Promise<StoredImpulse> {
  const impulse: unknown =
    unstored.get(id)?.impulse ??
    (await readDatabase((database) => database.get('impulses', id)).catch(() => undefined));
  if (isStoredImpulse(impulse)) return impulse;
  throw new Error('It is no longer stored, or cannot be read. Remove it, and add its file again.');
}

/** Unless it `allowsCopy`, a file that is in the list already is not added again. */
export async function addImpulse(
  given: NewImpulse,
  { allowsCopy = false } = {},
): Promise<{ entry: OwnEntry; isNew: boolean }> {
  // Random, because two tabs share one store.
  const id = `own-${crypto.getRandomValues(new Uint32Array(2)).join('-')}`;
  const impulse = { ...given, id, order: lastOrder + 1 };
  const entry = await entryOf(impulse);
  const known = allowsCopy ? undefined : ownEntries.value.findLast((other) => areSame(entry, other));
  if (known) return { entry: known, isNew: false };
  put(impulse, entry);
  publish([...ownEntries.value, entry]);
  // Without this a browser may clear the site's data when space runs low.
  if (!hasAskedToPersist) navigator.storage?.persist?.().catch(() => {});
  hasAskedToPersist = true;
  return { entry, isNew: true };
}

export async function renameImpulse(entry: OwnEntry, name: string): Promise<void> {
  const renamed = { ...entry, name };
  put({ ...(await readImpulse(entry.id)), name, kind: entry.kind }, renamed);
  publish([...ownEntries.value, renamed]);
}

/** Deletes impulses. The function that it returns brings them back. For one that has been added again since, it gives the new id. */
export async function removeImpulses(entries: OwnEntry[]): Promise<() => Map<string, string>> {
  const impulses = await Promise.all(entries.map(({ id }) => readImpulse(id).catch(() => undefined)));
  for (const { id } of entries) {
    unstored.delete(id);
    undeleted.add(id);
    void change(id, '', (state, taps) => [state.delete(['entry', id]), taps.delete(id)]).then(() =>
      undeleted.delete(id),
    );
  }
  publish(ownEntries.value);
  const kept = entriesById;
  return () => {
    const since = ownEntries.value.filter(({ id }) => !kept.has(id));
    const newIds = new Map<string, string>();
    const back = entries.filter((entry, index) => {
      const [again, impulse] = [since.find((other) => areSame(entry, other)), impulses[index]];
      if (again) newIds.set(entry.id, again.id);
      else if (impulse) put(impulse, entry);
      return impulse && !again;
    });
    publish([...ownEntries.value, ...back]);
    return newIds;
  };
}

function put(impulse: StoredImpulse, entry: OwnEntry): void {
  const { id, name } = entry;
  undeleted.delete(id);
  unstored.set(id, { entry, impulse });
  void change(id, name, (state, taps) => [state.put(entry, ['entry', id]), taps.put(impulse)]).then(() =>
    unstored.delete(id),
  );
}

type ObjectStore = Pick<IDBPObjectStore<unknown, string[], string, 'readwrite'>, 'put' | 'delete'>;

/** An impulse and its entry change together. */
async function change(
  id: string,
  name: string,
  requests: (state: ObjectStore, taps: ObjectStore) => Promise<unknown>[],
): Promise<void> {
  changes++;
  await store(id, name, (database) => {
    const transaction = database.transaction(['state', 'impulses'], 'readwrite');
    const write = async (): Promise<unknown> =>
      Promise.all(requests(transaction.objectStore('state'), transaction.objectStore('impulses')));
    return Promise.all([write(), transaction.done]);
  });
  changes++;
  tellOtherTabs('impulses');
}
