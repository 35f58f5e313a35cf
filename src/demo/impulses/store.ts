// The visitor's own impulses. Only a short entry for each is held in memory: its taps are read when they are wanted.
import type { IDBPDatabase, IDBPObjectStore } from 'idb';
import { Cell } from '../state/cell.js';
import { readDatabase, store } from '../state/database.js';
import { notifyDamage } from '../state/notices.js';
import { entryOf, isStoredImpulse, type OwnEntry, type StoredImpulse } from './entry.js';

export type NewImpulse = Omit<StoredImpulse, 'id' | 'order'>;

export const ownEntries = new Cell<OwnEntry[]>([]);

const ENTRY_KEYS = IDBKeyRange.bound(['entry'], ['entry', []]);
const PUBLISH_EVERY = 50;

/** Impulses that storage has not taken yet, and the ids that it has not yet deleted. */
const unstored = new Map<string, { entry: OwnEntry; impulse: StoredImpulse }>();
const undeleted = new Set<string>();

const otherTabs = new BroadcastChannel('worklet-convolver');
/** Counts this tab's changes, so that a reading of the entries can tell that it is out of date. */
let changes = 0;
let hasAskedToPersist = false;
/** The highest that this tab has seen. A removed impulse keeps its place, for Undo. */
let lastOrder = 0;

/** Lists what is stored. Impulses whose entries are missing or from an earlier version get new ones: those in `first` now, the rest afterwards. */
export async function recallImpulses(database: IDBPDatabase, first: unknown[]): Promise<void> {
  otherTabs.onmessage = () => readDatabase(readEntries).catch(notifyDamage);
  const unlisted = await readEntries(database);
  const list = async (ids: IDBValidKey[]): Promise<void> => {
    const found: OwnEntry[] = [];
    for (const id of ids) {
      const impulse: unknown = await readDatabase((opened) => opened.get('impulses', id)).catch(() => undefined);
      // It may have been removed while it waited.
      if (impulse === undefined && !ownEntries.value.some((entry) => entry.id === id)) continue;
      const entry = isStoredImpulse(impulse) ? await entryOf(impulse).catch(notifyDamage) : notifyDamage();
      if (entry) found.push(entry);
      // If this fails, the entry is only made again at the next start.
      if (entry) await database.put('state', entry, ['entry', id]).catch(() => {});
      if (found.length === PUBLISH_EVERY) publish([...ownEntries.value, ...found.splice(0)]);
    }
    if (found.length > 0) publish([...ownEntries.value, ...found]);
  };
  const isFirst = (id: IDBValidKey): boolean => unlisted.length <= 10 || first.includes(id);
  await list(unlisted.filter(isFirst));
  void list(unlisted.filter((id) => !isFirst(id)));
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
  const unique = new Map(entries.filter(({ id }) => !undeleted.has(id)).map((entry) => [entry.id, entry]));
  ownEntries.value = [...unique.values()].sort((a, b) => a.order - b.order);
  lastOrder = Math.max(lastOrder, ownEntries.value.at(-1)?.order ?? 0);
}

export async function readImpulse(id: string): Promise<StoredImpulse> {
  const impulse: unknown =
    unstored.get(id)?.impulse ??
    (await readDatabase((database) => database.get('impulses', id)).catch(() => undefined));
  if (isStoredImpulse(impulse)) return impulse;
  throw new Error('It is no longer stored, or cannot be read. Remove it, and add its file again.');
}

/** Returns its id, and whether it is new. The same taps under the same name and folder are not added twice. */
export async function addImpulse(given: NewImpulse): Promise<{ id: string; isNew: boolean }> {
  // Random, because two tabs share one store.
  const id = `own-${crypto.getRandomValues(new Uint32Array(2)).join('-')}`;
  const impulse = { ...given, id, order: lastOrder + 1 };
  const entry = await entryOf(impulse);
  const twin = ownEntries.value.find(
    ({ name, folder, digest }) => name === entry.name && folder === entry.folder && digest === entry.digest,
  );
  if (twin) return { id: twin.id, isNew: false };
  put(impulse, entry);
  publish([...ownEntries.value, entry]);
  // Without this a browser may clear the site's data when space runs low.
  if (!hasAskedToPersist) void navigator.storage?.persist?.();
  hasAskedToPersist = true;
  return { id, isNew: true };
}

export async function renameImpulse(entry: OwnEntry, name: string): Promise<void> {
  const renamed = { ...entry, name };
  put({ ...(await readImpulse(entry.id)), name, kind: entry.kind }, renamed);
  publish([...ownEntries.value, renamed]);
}

/** Deletes impulses, and returns the function that brings them back. */
export async function removeImpulses(entries: OwnEntry[]): Promise<() => void> {
  const impulses = await Promise.all(entries.map(({ id }) => readImpulse(id).catch(() => undefined)));
  for (const { id } of entries) {
    unstored.delete(id);
    undeleted.add(id);
    void change(id, '', (state, taps) => [state.delete(['entry', id]), taps.delete(id)]).then(() =>
      undeleted.delete(id),
    );
  }
  publish(ownEntries.value);
  return () => {
    for (const [index, impulse] of impulses.entries()) if (impulse) put(impulse, entries[index]);
    publish([...ownEntries.value, ...entries.filter((_, index) => impulses[index])]);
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
  otherTabs.postMessage('changed');
}
