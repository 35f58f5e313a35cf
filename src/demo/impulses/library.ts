// The impulses on offer: the presets, and the visitor's own.
import { type Impulse, loadImpulse } from 'worklet-convolver/impulse';
import { settings } from '../state/settings.js';
import { isPaired, type Layout, layoutsFor } from './layouts.js';
import { findPartner, isLeftOf } from './pairs.js';
import type { Ingredient } from './prepare.js';
import { type OwnEntry, ownEntries, readImpulse } from './store.js';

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
const held = new Map<string, Impulse>();

export function allEntries(): Entry[] {
  return [...PRESETS, ...ownEntries.value];
}

export function nameOf(id: string): string | undefined {
  return allEntries().find((entry) => entry.id === id)?.name;
}

export function pathOf({ folder, name }: Entry): string {
  return folder ? `${folder}/${name}` : name;
}

export function findOwn(id: string): OwnEntry | undefined {
  return ownEntries.value.find((entry) => entry.id === id);
}

/** How one entry can be read, and is. */
export interface Reading {
  offered: Layout[];
  layout: Layout;
  /** The files that could be its other side, and the one that is. */
  candidates: OwnEntry[];
  partner: OwnEntry | undefined;
  /** The files that it is made of, left first. */
  ids: string[];
}

export function readingOf(id: string): Reading {
  const own = findOwn(id);
  if (!own) return { offered: ['plain'], layout: 'plain', candidates: [], partner: undefined, ids: [id] };
  const candidates = ownEntries.value.filter(
    (other) => other !== own && other.channelCount === own.channelCount && own.channelCount <= 2,
  );
  const partner =
    candidates.find((other) => other.id === settings.partners.value[id]) ??
    findPartner(
      own.name,
      candidates.filter(({ folder }) => folder === own.folder),
    );
  const offered = layoutsFor(own.channelCount, partner !== undefined, own.layout);
  const layout = offered.includes(settings.layouts.value[id]) ? settings.layouts.value[id] : offered[0];
  const ids =
    partner && isPaired(layout) ? (isLeftOf(own.name, partner.name) ? [id, partner.id] : [partner.id, id]) : [id];
  return { offered, layout, candidates, partner, ids };
}

/** An entry's taps and how to read them. An equaliser is built at `sampleRate`. */
export async function ingredientOf(
  { ids, layout }: Pick<Reading, 'ids' | 'layout'>,
  sampleRate: number,
  signal?: AbortSignal,
): Promise<Ingredient> {
  const files = ids.map(async (id) => {
    const key = `${id} ${sampleRate}`;
    const file = held.get(key) ?? (await readFile(id, sampleRate, signal));
    held.delete(key);
    held.set(key, file);
    for (const oldest of [...held.keys()].slice(0, -HELD_FILES)) held.delete(oldest);
    return file;
  });
  return { files: await Promise.all(files), layout };
}

async function readFile(id: string, assumeSampleRate: number, signal: AbortSignal | undefined): Promise<Impulse> {
  if (PRESETS.some((preset) => preset.id === id)) return loadImpulse(`presets/${id}.wav`, { signal });
  const { equaliser, channels, sampleRate, leadInFrames } = await readImpulse(id);
  return equaliser && sampleRate !== assumeSampleRate
    ? loadImpulse(equaliser, { assumeSampleRate, signal })
    : { channels, sampleRate, leadInFrames };
}
