// The impulses on offer: the presets, and the visitor's own.
import { type Impulse, loadImpulse } from 'worklet-convolver/impulse';
import { Cell } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { type Layout, layoutsFor } from './layouts.js';
import type { Ingredient } from './prepare.js';

export interface Entry {
  id: string;
  name: string;
}

/** A file that the visitor added, decoded at its own rate. This is also its stored form. */
export interface OwnImpulse extends Entry, Impulse {
  /** Its place in the list. */
  order: number;
}

export const PRESETS: Entry[] = [
  { id: 'room', name: 'Room' },
  { id: 'hall', name: 'Hall' },
  { id: 'plate', name: 'Plate' },
  { id: 'cabinet', name: 'Guitar cabinet' },
  { id: 'telephone', name: 'Telephone' },
  { id: 'low-pass', name: 'Low-pass' },
];

/** A lone L or R, or the word, at the end of a name. */
const SIDE = /^(.*[\s._-]|)(l|r|left|right)(\.\w+)?$/i;

export const ownImpulses = new Cell<OwnImpulse[]>([]);
const fetchedPresets = new Map<string, Impulse>();

export function allEntries(): Entry[] {
  return [...PRESETS, ...ownImpulses.value];
}

export function nameOf(id: string): string | undefined {
  return allEntries().find((entry) => entry.id === id)?.name;
}

export function findOwn(id: string): OwnImpulse | undefined {
  return ownImpulses.value.find((entry) => entry.id === id);
}

export function isOwnImpulse(record: unknown): record is OwnImpulse {
  const { id, name, order, sampleRate, channels } = Object(record) as Partial<OwnImpulse>;
  const hasTaps = Array.isArray(channels) && channels[0] && channels.every((taps) => taps instanceof Float32Array);
  return (
    Boolean(hasTaps) && typeof id === 'string' && typeof name === 'string' && [order, sampleRate].every(Number.isFinite)
  );
}

/** Returns the new entry's id. */
export function addImpulse(name: string, { channels, sampleRate }: Impulse): string {
  const order = (ownImpulses.value.at(-1)?.order ?? 0) + 1;
  // Random, because two tabs share one store.
  const id = `own-${crypto.getRandomValues(new Uint32Array(2)).join('-')}`;
  ownImpulses.value = [...ownImpulses.value, { id, name, order, channels, sampleRate }];
  return id;
}

/** Removes one of the visitor's impulses, and chooses the one before it. */
export function removeImpulse(id: string): void {
  const entries = allEntries();
  const { [id]: _removed, ...layouts } = settings.layouts.value;
  settings.impulseId.value = entries[entries.findIndex((entry) => entry.id === id) - 1].id;
  if (settings.blendId.value === id) settings.blendId.reset();
  ownImpulses.value = ownImpulses.value.filter((entry) => entry.id !== id);
  settings.layouts.value = layouts;
}

/** The L file and the R file, if `own` is a stereo file whose name makes it one of such a pair. */
function pairOf(own: OwnImpulse): OwnImpulse[] | undefined {
  const stem = SIDE.exec(own.name)?.[1];
  const pair = ['l', 'r'].flatMap(
    (side) =>
      [own, ...ownImpulses.value].find(({ name, channels }) => {
        const match = SIDE.exec(name);
        return channels.length === 2 && match && match[1] === stem && match[2][0].toLowerCase() === side;
      }) ?? [],
  );
  return pair.length === 2 && pair.includes(own) ? pair : undefined;
}

export function layoutChoice(id: string): { offered: Layout[]; chosen: Layout } {
  const own = findOwn(id);
  const offered: Layout[] = own ? layoutsFor(own.channels.length, Boolean(pairOf(own))) : ['plain'];
  const wanted = settings.layouts.value[id];
  return { offered, chosen: offered.includes(wanted) ? wanted : offered[0] };
}

/** An entry's taps and how to read them. A preset is fetched when it is first wanted. */
export async function ingredientOf(id: string, signal: AbortSignal): Promise<Ingredient> {
  const own = findOwn(id);
  const layout = layoutChoice(id).chosen;
  if (own) return { files: (layout === 'pair' && pairOf(own)) || [own], layout };
  if (!nameOf(id)) throw new Error('It is no longer stored. Add its file again.');
  const preset = fetchedPresets.get(id) ?? (await loadImpulse(`presets/${id}.wav`, { signal }));
  fetchedPresets.set(id, preset);
  return { files: [preset], layout };
}
