// What survives a reload. Storage is a convenience: whatever it does, the page goes on.
import { deleteDB, type IDBPDatabase, openDB } from 'idb';
import { isOwnImpulse, type OwnImpulse, ownImpulses } from '../impulses/library.js';
import { Cell } from './cell.js';
import { notify, notifyError } from './notices.js';
import { restore, settings, snapshot } from './settings.js';

const DATABASE = 'worklet-convolver';

/** The database's version is the format's, so an older page cannot open, and spoil, what a newer one wrote. */
const FORMAT_VERSION = 1;

/** Another tab can hold an open request up for ever. */
const PATIENCE_MILLISECONDS = 3000;

const UNSAVED = 'The page works, but your changes will not survive a reload.';

/** The audio file that the visitor chose as a source. */
export const sourceFile = new Cell<File | undefined>(undefined);

let database: IDBPDatabase | undefined;

/** Restores what was stored, and from then on stores each change. Never rejects. */
export async function recall(): Promise<void> {
  try {
    database = await inTime(open());
    await read(database);
  } catch (error) {
    notify(`${whyUnreadable(error)} ${UNSAVED}`);
    close();
  }
  for (const setting of Object.values(settings)) {
    setting.onChange(() => write((store) => store.put('state', snapshot(settings), 'settings')));
  }
  sourceFile.onChange((file) => write((store) => store.put('state', file, 'sourceFile')));
  let stored = ownImpulses.value;
  ownImpulses.onChange((wanted) => {
    const absentFrom = (list: OwnImpulse[]) => (entry: OwnImpulse) => !list.includes(entry);
    for (const entry of wanted.filter(absentFrom(stored))) write((store) => store.put('impulses', entry));
    for (const { id } of stored.filter(absentFrom(wanted))) write((store) => store.delete('impulses', id));
    stored = wanted;
  });
}

/** Deletes all that is stored, and starts the page afresh. */
export async function forgetAll(): Promise<void> {
  close();
  try {
    await inTime(deleteDB(DATABASE));
    location.reload();
  } catch (error) {
    notifyError("Nothing was removed. Close this page's other tabs, or clear the site's data in the browser", error);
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
      close();
      notify(`Another tab has cleared or upgraded the storage. ${UNSAVED}`);
    },
  });
}

function close(): void {
  database?.close();
  database = undefined;
}

async function read(store: IDBPDatabase): Promise<void> {
  const values: unknown = (await store.get('state', 'settings')) ?? {};
  const file: unknown = await store.get('state', 'sourceFile');
  const records: unknown[] = await store.getAll('impulses');
  ownImpulses.value = records.filter(isOwnImpulse).sort((a, b) => a.order - b.order);
  if (file instanceof File) sourceFile.value = file;
  if (!restore(settings, values) || ownImpulses.value.length < records.length) {
    notify('Some stored data was damaged and was skipped. "Forget everything" clears it.');
  }
}

async function write(change: (store: IDBPDatabase) => Promise<unknown>): Promise<void> {
  try {
    if (database) await change(database);
  } catch {
    notify(`Storage is full or failing: remove some impulse responses, or free some disk space. ${UNSAVED}`);
  }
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
