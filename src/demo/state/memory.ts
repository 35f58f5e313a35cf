// The settings and the source file, across reloads and beside other tabs.
import { migrateSettings } from '../impulses/migrate.js';
import { followChoice } from '../impulses/own-settings.js';
import { recallImpulses } from '../impulses/store.js';
import { Cell } from './cell.js';
import { onOtherTabChange, openDatabase, readDatabase, store, tellOtherTabs, YOUR_SETTINGS } from './database.js';
import { notifyDamage } from './notices.js';
import { isTable, restore, settings, sharedSettings, snapshot, storedSettings } from './settings.js';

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
    await recallImpulses(database);
  });
  shareSettings();
  if (recalled && !settings.isMigrated.value) {
    migrateSettings(recalled);
    settings.isMigrated.value = true;
  }
  followChoice();
  sourceFile.onChange((file) =>
    store('sourceFile', file?.name ?? '', (database) => database.put('state', file, 'sourceFile')),
  );
}

/** Stores each change of a setting, and takes over what other tabs set on impulses. */
function shareSettings(): void {
  /** Each setting as this tab last knew it to be stored. */
  const known = snapshot(storedSettings);
  for (const [name, setting] of Object.entries(storedSettings)) {
    setting.onChange(() =>
      store(`setting ${name}`, YOUR_SETTINGS, async (database) => {
        const transaction = database.transaction('state', 'readwrite');
        const write = async (): Promise<unknown> => {
          const read: unknown = await transaction.store.get('settings').catch(() => undefined);
          const values = isTable(read) ? read : {};
          const { value } = setting;
          values[name] = isTable(value) ? merged(known[name], value, values[name] ?? value) : value;
          await transaction.store.put(values, 'settings');
          return value;
        };
        [known[name]] = await Promise.all([write(), transaction.done]);
        if (name in sharedSettings) tellOtherTabs('settings');
      }),
    );
  }
  onOtherTabChange('settings', async () => {
    const values: unknown = await readDatabase((database) => database.get('state', 'settings')).catch(notifyDamage);
    for (const [name, setting] of Object.entries(sharedSettings)) {
      if (!isTable(values) || !isTable(values[name])) continue;
      const value = merged(known[name], setting.value, values[name]);
      known[name] = values[name];
      if (!isSame(value, setting.value)) setting.restore(value);
    }
  });
}

function isSame(a: unknown, b: unknown): boolean {
  return isTable(a) && isTable(b) ? Object.keys({ ...a, ...b }).every((key) => isSame(a[key], b[key])) : a === b;
}

/** Takes from `mine` only what differs from `before`, field by field, so that what another tab has changed stands. */
function merged(before: unknown, mine: unknown, theirs: unknown): unknown {
  if (!isTable(mine) || !isTable(theirs)) return isSame(mine, before) ? theirs : mine;
  const keys = Object.keys({ ...theirs, ...mine });
  const fields = keys.map((key) => [key, merged(isTable(before) ? before[key] : undefined, mine[key], theirs[key])]);
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
}
