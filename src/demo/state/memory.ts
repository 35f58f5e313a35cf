// The settings and the source file, across reloads and beside other tabs.
import type { IDBPDatabase } from 'idb';
import { adoptSharedSettings, followChoice } from '../impulses/own-settings.js';
import { recallImpulses } from '../impulses/store.js';
import { Cell } from './cell.js';
import { openDatabase, store } from './database.js';
import { notifyDamage } from './notices.js';
import { isTable, restore, settings, storedSettings } from './settings.js';

/** The audio file that the visitor chose as a source. */
export const sourceFile = new Cell<File | undefined>(undefined);

/** Restores what was stored, and from then on stores each change. Never rejects. */
export async function recall(): Promise<void> {
  let recalled: Record<string, unknown> | undefined;
  await openDatabase(async (database) => {
    // A store that is missing throws here. A record that cannot be read hides only itself.
    database.transaction(['state', 'impulses']);
    const [values = {}, file] = await Promise.all(
      ['settings', 'sourceFile'].map((key) => database.get('state', key).catch(notifyDamage)),
    );
    if (!restore(storedSettings, values)) notifyDamage();
    if (file instanceof File) sourceFile.value = file;
    recalled = isTable(values) ? values : {};
    const id = settings.impulseId.value;
    await recallImpulses(database, [id, settings.byImpulse.value[id]?.blendId ?? recalled.blendId]);
  });
  for (const [name, setting] of Object.entries(storedSettings)) {
    let stored: unknown = setting.value;
    setting.onChange((value: unknown) =>
      store(`setting ${name}`, 'your settings', async (database) => {
        await storeSetting(database, name, stored, value);
        stored = value;
      }),
    );
  }
  if (recalled) adoptSharedSettings(recalled);
  followChoice();
  sourceFile.onChange((file) =>
    store('sourceFile', file?.name ?? '', (database) => database.put('state', file, 'sourceFile')),
  );
}

/** Writes only what changed here, so that what another tab has changed stands. */
async function storeSetting(database: IDBPDatabase, name: string, before: unknown, value: unknown): Promise<void> {
  const transaction = database.transaction('state', 'readwrite');
  const write = async (): Promise<unknown> => {
    const read: unknown = await transaction.store.get('settings').catch(() => undefined);
    const values = isTable(read) ? read : {};
    if (isTable(value) && isTable(before) && isTable(values[name])) {
      const others = Object.entries(values[name]).filter(([key]) => before[key] === value[key]);
      const own = Object.entries(value).filter(([key]) => before[key] !== value[key]);
      values[name] = Object.fromEntries([...others, ...own]);
    } else values[name] = value;
    return transaction.store.put(values, 'settings');
  };
  await Promise.all([write(), transaction.done]);
}
