// Shaping, mix and loudness matching belong to each impulse, or pair. The controls show those of the chosen one.
import { watch } from '../state/cell.js';
import { type ImpulseSettings, impulseSettings, restore, type Setting, settings } from '../state/settings.js';
import { readingOf, titleOf } from './library.js';
import { pairingCells } from './pairs.js';
import type { Matching } from './prepare.js';
import { findOwn, ownEntries } from './store.js';

const { impulseId, byImpulse } = settings;
const SETTINGS = Object.entries(impulseSettings) as [keyof ImpulseSettings, Setting<unknown>][];

/** A pair has one key, whichever file is its left. */
export function joinedKey(ids: string[]): string {
  return [...ids].sort().join('+');
}

/** Where an entry's settings are in `byImpulse`. */
export function settingsKeyOf(id: string): string {
  return joinedKey(readingOf(id).ids);
}

/** What the visitor has set, or else the default. */
export function settingAt<Name extends keyof ImpulseSettings>(key: string, name: Name): ImpulseSettings[Name] {
  const value = byImpulse.value[key]?.[name];
  return (impulseSettings[name].accepts(value) ? value : impulseSettings[name].initial) as ImpulseSettings[Name];
}

/** Unless the visitor has said, presets and loud files are matched, and the library's rule decides for any other. */
export function matchingOf(id: string): Matching {
  const chosen = byImpulse.value[settingsKeyOf(id)]?.matchLoudness;
  if (typeof chosen === 'boolean') return chosen ? 'loudness' : 'none';
  const files = readingOf(id).ids.map(findOwn);
  return files.some((file) => file?.isLoud ?? file?.excessDb !== 0) ? 'loudness' : 'auto';
}

/** How much louder a loud entry is at its exact gain than matched, in whole dB. It is 0 for any other. */
export function excessDbOf(id: string): number {
  return Math.round(Math.max(...readingOf(id).ids.map((each) => findOwn(each)?.excessDb ?? 0)));
}

/** Gives files that were removed and added again the settings that they had, unless they have new ones. */
export function carrySettings(newIds: Map<string, string>): void {
  const newKeyOf = (key: string): string => joinedKey(key.split('+').map((id) => newIds.get(id) ?? id));
  const carried = Object.entries(byImpulse.value).map(([key, own]) => [newKeyOf(key), own]);
  byImpulse.value = { ...Object.fromEntries(carried), ...byImpulse.value };
}

export function followChoice(): void {
  let isShowing = false;
  watch([impulseId, ownEntries, byImpulse, ...pairingCells], () => {
    isShowing = true;
    const key = settingsKeyOf(impulseId.value);
    restore(impulseSettings, {
      ...Object.fromEntries(SETTINGS.map(([name]) => [name, settingAt(key, name)])),
      ...(!titleOf(settingAt(key, 'blendId')) && { blendId: '' }),
      matchLoudness: matchingOf(impulseId.value) === 'loudness',
    });
    isShowing = false;
  });
  for (const [name, setting] of SETTINGS) {
    setting.onChange((value) => {
      const key = settingsKeyOf(impulseId.value);
      if (!isShowing) byImpulse.value = { ...byImpulse.value, [key]: { ...byImpulse.value[key], [name]: value } };
    });
  }
}
