// Shaping, mix and loudness matching belong to each impulse, or pair. The controls show those of the chosen one.
import { watch } from '../state/cell.js';
import { type ImpulseSettings, impulseSettings, restore, type Setting, settings } from '../state/settings.js';
import { findOwn, readingOf, titleOf } from './library.js';
import { pairingCells } from './pairs.js';
import type { Matching } from './prepare.js';
import { ownEntries } from './store.js';

const { impulseId, byImpulse, usualMixPercent } = settings;
const SETTINGS = Object.entries(impulseSettings) as [keyof ImpulseSettings, Setting<unknown>][];

/** A pair has one key, whichever file is its left. */
function keyOf(ids: string[]): string {
  return [...ids].sort().join('+');
}

/** What the visitor has set. A pair with none has those of a file, but never its exact gain: that was allowed for one file. */
function ownSettingsOf(id: string): Partial<ImpulseSettings> {
  const { ids } = readingOf(id);
  const { matchLoudness: _, ...ofFile } = byImpulse.value[ids[0]] ?? byImpulse.value[ids[1]] ?? {};
  return byImpulse.value[keyOf(ids)] ?? ofFile;
}

/** Unless the visitor has said, a loud impulse is matched and any other is exact. The presets are made to be matched. */
export function matchingOf(id: string): Matching {
  const { matchLoudness } = ownSettingsOf(id);
  if (typeof matchLoudness === 'boolean') return matchLoudness ? 'loudness' : 'none';
  return readingOf(id).ids.some((each) => findOwn(each)?.excessDb !== 0) ? 'loudness' : 'auto';
}

/** Its own where it has them. Else it is unshaped, and all wet unless it is matched, so that a correction is never half dry. */
export function settingsOf(id: string): ImpulseSettings {
  const matchLoudness = matchingOf(id) === 'loudness';
  const given = { mixPercent: matchLoudness ? usualMixPercent.value : 100, ...ownSettingsOf(id), matchLoudness };
  if (!titleOf(given.blendId ?? '')) given.blendId = '';
  const values = SETTINGS.map(([name, { accepts, initial }]) => [name, accepts(given[name]) ? given[name] : initial]);
  return Object.fromEntries(values);
}

/** Takes over the settings that earlier versions stored in other places. */
export function migrateSettings(stored: Record<string, unknown>): void {
  // Before 0.3.0, one set served all impulses. It goes to the one that was chosen.
  if (!('byImpulse' in stored)) {
    const values = SETTINGS.map(([name, { initial }]) => [name, stored[name] ?? initial]);
    const isFirstVisit = Object.keys(stored).length === 0;
    byImpulse.value = isFirstVisit ? {} : { [impulseId.value]: Object.fromEntries(values) };
  }
  // Before 0.4.0, each file of a pair had its own. Those of the chosen one stand, or else the first that were set.
  if ('leftSides' in stored) return;
  for (const id of [impulseId.value, ...Object.keys(byImpulse.value)].filter((id) => readingOf(id).partner)) {
    const own = byImpulse.value[id];
    if (own) byImpulse.value = { [keyOf(readingOf(id).ids)]: own, ...byImpulse.value };
  }
  settings.leftSides.value = { ...settings.leftSides.value };
}

export function followChoice(): void {
  let isShowing = false;
  watch([impulseId, ownEntries, byImpulse, ...pairingCells], () => {
    isShowing = true;
    restore(impulseSettings, settingsOf(impulseId.value));
    isShowing = false;
  });
  for (const [name, setting] of SETTINGS) {
    setting.onChange((value) => {
      if (isShowing) return;
      const id = impulseId.value;
      // The mix that it starts with depends on the matching, and must not jump with it.
      const mix = name === 'matchLoudness' && { mixPercent: settings.mixPercent.value };
      const own = { ...mix, ...ownSettingsOf(id), [name]: value };
      if (name === 'mixPercent' && settings.matchLoudness.value) usualMixPercent.restore(value);
      byImpulse.value = { ...byImpulse.value, [keyOf(readingOf(id).ids)]: own };
    });
  }
}
