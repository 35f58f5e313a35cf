// The page's IndexedDB. Storage is a convenience: whatever it does, the page goes on, and says what is not being saved.
import { deleteDB, type IDBPDatabase, openDB } from 'idb';
import { Cell } from './cell.js';

const DATABASE = 'worklet-convolver';

/** The database's version is the format's, so an older page cannot open, and spoil, what a newer one wrote. */
const FORMAT_VERSION = 1;

/** Another tab can hold an open request up for ever. */
const PATIENCE_MILLISECONDS = 3000;

const NAMES_SHOWN = 5;

/** The name of every change of a setting. */
export const YOUR_SETTINGS = 'your settings';

type Change = (database: IDBPDatabase) => Promise<unknown>;

/** Empty while everything is saved. */
export const unsavedWarning = new Cell('');

let database: IDBPDatabase | undefined;
let whyClosed = '';

/** It opens with the database, because a browser that blocks storage may refuse this too. */
let otherTabs: BroadcastChannel | undefined;

/** Changes that have not been stored, by what they change. Each is tried again after any other that works. */
const unsaved = new Map<string, { name: string; change: Change; hasFailed: boolean }>();

/** Opens the database and reads from it. Never rejects. */
export async function openDatabase(read: Change): Promise<void> {
  try {
    database = await inTime(open());
    otherTabs = new BroadcastChannel(DATABASE);
    await read(database);
  } catch (error) {
    close(whyUnreadable(error));
  }
}

export function tellOtherTabs(changed: 'impulses' | 'settings'): void {
  otherTabs?.postMessage(changed);
}

export function onOtherTabChange(changed: 'impulses' | 'settings', listener: () => void): void {
  otherTabs?.addEventListener('message', ({ data }) => data === changed && listener());
}

export async function readDatabase<Result>(
  read: (database: IDBPDatabase) => Promise<Result>,
): Promise<Result | undefined> {
  return database && connected(read);
}

let reopening: Promise<void> | undefined;

/** Safari closes the connection of a hidden tab. It is opened again, and `work` gets one more try. */
async function connected<Result>(work: (database: IDBPDatabase) => Promise<Result>): Promise<Result> {
  const tried = database;
  if (!tried) throw new Error(whyClosed);
  try {
    return await work(tried);
  } catch (error) {
    if (!/^(?:InvalidState|Unknown|Abort)Error$/.test((error as Error).name)) throw error;
    if (database === tried) {
      reopening ??= inTime(open())
        .then((opened) => {
          // The storage may have been cleared meanwhile.
          (database ?? opened).close();
          database &&= opened;
        })
        .finally(() => {
          reopening = undefined;
        });
    }
    await reopening;
    if (!database) throw error;
    return work(database);
  }
}

/** Resolves once the change is stored, which may be never. A newer change with the same `key` replaces it. */
export function store(key: string, name: string, change: Change): Promise<void> {
  return new Promise((resolve) => {
    unsaved.set(key, { name, hasFailed: false, change: (opened) => change(opened).then(() => resolve()) });
    void attempt(key).then((isStored) => (isStored ? retry() : undefined));
  });
}

async function attempt(key: string): Promise<boolean> {
  const pending = unsaved.get(key);
  if (!pending) return false;
  try {
    await connected(pending.change);
    if (unsaved.get(key) === pending) unsaved.delete(key);
    return true;
  } catch {
    pending.hasFailed = true;
    return false;
  } finally {
    warn();
  }
}

let isRetrying = false;

async function retry(): Promise<void> {
  if (isRetrying) return;
  isRetrying = true;
  for (const [key, { hasFailed }] of [...unsaved]) if (hasFailed) await attempt(key);
  isRetrying = false;
}

function warn(): void {
  const failed = [...unsaved.values()].filter(({ hasFailed, name }) => hasFailed && name).map(({ name }) => name);
  // Two impulses may have one name, and both count.
  const names = failed.filter((name, index) => name !== YOUR_SETTINGS || failed.indexOf(name) === index);
  const more = names.length > NAMES_SHOWN ? `, and ${names.length - NAMES_SHOWN} more` : '';
  const lost =
    names.length > 0
      ? `Not saved, and lost on a reload: ${names.slice(0, NAMES_SHOWN).join(', ')}${more}.`
      : 'Nothing is being saved.';
  const why =
    whyClosed ||
    (names.length > 0 && 'Storage is full or failing: remove some impulse responses, or free some disk space.');
  unsavedWarning.value = why ? `${why} ${lost}` : '';
}

/** Deletes all that is stored, and starts the page afresh. */
export async function forgetAll(): Promise<void> {
  close('Storage is being cleared.');
  try {
    await inTime(deleteDB(DATABASE));
    location.reload();
  } catch (error) {
    const cause = (error as Error).message;
    close(
      `Nothing was removed: ${cause} Close this page's other tabs and reload, or clear the site's data in the browser.`,
    );
  }
}

function open(): Promise<IDBPDatabase> {
  return openDB(DATABASE, FORMAT_VERSION, {
    upgrade(created) {
      created.createObjectStore('state');
      created.createObjectStore('impulses', { keyPath: 'id' });
    },
    blocking(_version, _wanted, { target }) {
      // A connection that opened too late to be used is in the way as well.
      (target as IDBDatabase).close();
      close('Another tab has cleared or upgraded the storage. Reload this one.');
    },
  });
}

function close(reason: string): void {
  database?.close();
  database = undefined;
  whyClosed = reason;
  warn();
}

function inTime<Result>(request: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    request.then(resolve, reject);
    setTimeout(reject, PATIENCE_MILLISECONDS, new Error('Storage did not answer.'));
  });
}

function whyUnreadable(error: unknown): string {
  const { name } = error as Error;
  if (name === 'VersionError') return 'A newer version of this page wrote the stored data, which is left as it is.';
  if (name === 'NotFoundError') return 'Storage is damaged: "Forget everything" repairs it.';
  return 'Storage is blocked: allow this site to keep data, and close its other tabs.';
}
