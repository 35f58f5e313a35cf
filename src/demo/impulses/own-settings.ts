// Shaping, mix and loudness matching belong to each impulse. The controls show those of the chosen one.
import { watch } from '../state/cell.js';
import {
  type ImpulseSettings,
  impulseSettings,
  restore,
  type Setting,
  settings,
  snapshot,
  usualSettings,
} from '../state/settings.js';
import { isExact } from './entry.js';
import { findOwn, titleOf } from './library.js';
import { ownEntries } from './store.js';

const { impulseId, byImpulse } = settings;
const SETTINGS = Object.entries(impulseSettings) as [keyof ImpulseSettings, Setting<unknown>][];

/** Its own where it has them. Else it is unshaped, and exact or mixed as the last of its kind was. */
export function settingsOf(id: string): ImpulseSettings {
  const fresh = isExact(findOwn(id)?.kind)
    ? { matchLoudness: findOwn(id)?.loudGainDb !== undefined }
    : snapshot(usualSettings);
  const given: Partial<ImpulseSettings> = { ...fresh, ...byImpulse.value[id] };
  if (!titleOf(given.blendId ?? '')) given.blendId = '';
  const values = SETTINGS.map(([name, { accepts, initial }]) => [name, accepts(given[name]) ? given[name] : initial]);
  return Object.fromEntries(values);
}

/** Versions before 0.3.0 stored one set for all impulses. It goes to the one that was chosen. */
export function adoptSharedSettings(stored: Record<string, unknown>): void {
  if ('byImpulse' in stored) return;
  const values = SETTINGS.map(([name, { initial }]) => [name, stored[name] ?? initial]);
  const isFirstVisit = Object.keys(stored).length === 0;
  byImpulse.value = isFirstVisit ? {} : { [impulseId.value]: Object.fromEntries(values) };
  // Matching that was switched off for an equaliser would leave a room far too loud.
  if (isExact(findOwn(impulseId.value)?.kind)) for (const setting of Object.values(usualSettings)) setting.reset();
}

export function followChoice(): void {
  let isShowing = false;
  watch([impulseId, ownEntries], () => {
    isShowing = true;
    restore(impulseSettings, settingsOf(impulseId.value));
    isShowing = false;
  });
  for (const [name, setting] of SETTINGS) {
    setting.onChange((value) => {
      if (isShowing) return;
      if (!isExact(findOwn(impulseId.value)?.kind)) restore(usualSettings, { [name]: value });
      byImpulse.value = { ...byImpulse.value, [impulseId.value]: snapshot(impulseSettings) };
    });
  }
}
