// The impulses on offer: the presets, and the visitor's own.
import { type Impulse, loadImpulse } from 'worklet-convolver/impulse';
import { notifyError } from '../state/notices.js';
import { settings } from '../state/settings.js';
import { type OwnEntry, type StoredImpulse, tapsOf } from './entry.js';
import { isPaired, type Layout, layoutsFor } from './layouts.js';
import { linkedTo } from './pairs.js';
import type { ImpulseFiles } from './prepare.js';
import { findOwn, ownEntries, readImpulse } from './store.js';

export interface Entry {
  id: string;
  name: string;
  folder?: string;
}

const PRESETS: Entry[] = [
  { id: 'room', name: 'Room' },
  { id: 'hall', name: 'Hall' },
  { id: 'plate', name: 'Plate' },
  { id: 'cabinet', name: 'Guitar cabinet' },
  { id: 'telephone', name: 'Telephone' },
  { id: 'low-pass', name: 'Low-pass' },
];

/** Enough for a pair that is blended with another pair. */
const HELD_FILES = 4;
const held = new Map<string, Promise<HeldFile>>();

/** A file's taps at a rate, which only an equaliser heeds. */
type HeldFile = (sampleRate: number) => Promise<Impulse>;

let titles: { entries: OwnEntry[]; byId: Map<string, string> } | undefined;

export function allEntries(): Entry[] {
  return [...PRESETS, ...ownEntries.value];
}

/** An entry's name, with its folder or a number where another has the same. Undefined if there is no such entry. */
export function titleOf(id: string): string | undefined {
  if (titles?.entries !== ownEntries.value) titles = { entries: ownEntries.value, byId: titlesOf(allEntries()) };
  return titles.byId.get(id);
}

function titlesOf(entries: Entry[]): Map<string, string> {
  const counts = new Map<string, number>();
  const count = (key: string): number => counts.set(key, (counts.get(key) ?? 0) + 1).get(key) as number;
  for (const { name } of entries) count(`name ${name}`);
  return new Map(
    entries.map((entry) => {
      const number = count(`path ${pathOf(entry)}`);
      const title = counts.get(`name ${entry.name}`) === 1 ? entry.name : pathOf(entry);
      return [entry.id, number > 1 ? `${title} (${number})` : title];
    }),
  );
}

export function pathOf({ folder, name }: Omit<Entry, 'id'>): string {
  return folder ? `${folder}/${name}` : name;
}

/** How one entry can be read, and is. */
export interface Reading {
  offered: Layout[];
  layout: Layout;
  /** The files that it is made of, left first. */
  ids: string[];
}

export function readingOf(id: string): Reading {
  const own = findOwn(id);
  const other = own && linkedTo(own);
  const offered = layoutsFor(own?.channelCount ?? 1, other !== undefined, own?.layout);
  const layout = offered.find((each) => each === settings.layouts.value[id]) ?? offered[0];
  if (!other || !isPaired(layout)) return { offered, layout, ids: [id] };
  return { offered, layout, ids: settings.leftSides.value[id] ? [id, other.id] : [other.id, id] };
}

/** Starts reading an entry as it is now. Whatever happens to the list afterwards, the result gives those taps, at any rate. */
export function takeFiles(id: string): (sampleRate: number) => Promise<ImpulseFiles> {
  const { ids, layout } = readingOf(id);
  const files = ids.map((each) => {
    const file = held.get(each) ?? readFile(each);
    held.delete(each);
    held.set(each, file);
    file.catch(() => held.delete(each));
    for (const oldest of [...held.keys()].slice(0, -HELD_FILES)) held.delete(oldest);
    return file;
  });
  return async (sampleRate) => ({
    files: await Promise.all(files.map(async (file) => (await file)(sampleRate))),
    layout,
  });
}

async function readFile(id: string): Promise<HeldFile> {
  const isPreset = PRESETS.some((preset) => preset.id === id);
  const stored: Impulse | StoredImpulse = await (isPreset ? loadImpulse(`presets/${id}.wav`) : readImpulse(id));
  const onRefusal = (error: Error): void =>
    notifyError(`${titleOf(id)} plays as it was stored, because its text is no longer read`, error, { lasts: true });
  const built = new Map<number, Impulse>();
  return async (sampleRate) => {
    const taps = built.get(sampleRate) ?? (await tapsOf(stored, sampleRate, onRefusal));
    built.set(sampleRate, taps);
    return taps;
  };
}
