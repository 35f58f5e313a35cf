import type { Mode } from 'worklet-convolver';
import { LAYOUTS, type Layout } from '../impulses/layouts.js';
import { Cell } from './cell.js';

export type SourceKind = 'built-in' | 'file' | 'microphone';
export type InputChoice = 'input-1' | 'input-2' | 'sum' | 'stereo';

/** A cell that survives a reload. */
export class Setting<Value> extends Cell<Value> {
  private readonly initial: Value;
  private readonly accepts: (stored: unknown) => boolean;

  constructor(initial: Value, accepts = (stored: unknown): boolean => typeof stored === typeof initial) {
    super(initial);
    this.initial = initial;
    this.accepts = accepts;
  }

  get isInitial(): boolean {
    return this.value === this.initial;
  }

  reset(): void {
    this.value = this.initial;
  }

  /** Takes a value from storage, which may hold anything. Returns whether it was valid. */
  restore(stored: unknown): boolean {
    const isValid = this.accepts(stored);
    if (isValid) this.value = stored as Value;
    return isValid;
  }
}

function oneOf<Value>(...choices: Value[]): Setting<Value> {
  return new Setting(choices[0], (stored) => choices.includes(stored as Value));
}

function within(initial: number, least: number, most: number): Setting<number> {
  return new Setting(initial, (stored) => typeof stored === 'number' && stored >= least && stored <= most);
}

function table<Value extends string>(accepts: (value: string) => boolean): Setting<Record<string, Value>> {
  return new Setting(
    {},
    (stored) =>
      typeof stored === 'object' &&
      stored !== null &&
      Object.values(stored).every((value) => typeof value === 'string' && accepts(value)),
  );
}

/** What the fold under the plots holds. */
export const shapeSettings = {
  trimOnset: new Setting(false),
  reverse: new Setting(false),
  minimumPhase: new Setting(false),
  decayPercent: within(100, 10, 200),
  highDecayPercent: within(100, 10, 100),
  sizePercent: within(100, 50, 200),
  lengthPercent: within(100, 1, 100),
  preDelayMilliseconds: within(0, 0, 250),
  /** Empty for no blend. */
  blendId: new Setting(''),
  blendPercent: within(50, 0, 100),
  blendAligned: new Setting(true),
};

/** Returns whether any shaping was in use. */
export function resetShaping(): boolean {
  const inUse = Object.values(shapeSettings).filter((setting) => !setting.isInitial);
  for (const setting of inUse) setting.reset();
  return inUse.length > 0;
}

/** A change of any of these means a new impulse or a new node. */
export const filterSettings = {
  ...shapeSettings,
  impulseId: new Setting('hall'),
  /** By impulse id. */
  layouts: table<Layout>((name) => name in LAYOUTS),
  /** The other file of a pair, by impulse id, where the visitor chose it. */
  partners: table<string>(() => true),
  matchLoudness: new Setting(true),
  mode: oneOf<Mode>('zero-latency', 'single-fft'),
};

/** The names and units here are the stored format: see docs/page.md before changing one. */
export const settings = {
  ...filterSettings,
  source: oneOf<SourceKind>('built-in', 'file', 'microphone'),
  loop: new Setting(true),
  deviceId: new Setting(''),
  input: oneOf<InputChoice>('input-1', 'input-2', 'sum', 'stereo'),
  processorOn: new Setting(true),
  mixPercent: within(100, 0, 100),
  gainDb: within(0, -40, 12),
  muted: new Setting(false),
  foldOpen: new Setting(false),
};

type Group = Record<string, Pick<Setting<unknown>, 'value' | 'restore'>>;

export function snapshot(group: Group): Record<string, unknown> {
  return Object.fromEntries(Object.entries(group).map(([name, { value }]) => [name, value]));
}

/** Takes every valid value in `stored`, and returns whether all that it had were valid. */
export function restore(group: Group, stored: unknown): boolean {
  if (typeof stored !== 'object' || stored === null) return false;
  return Object.entries(stored)
    .map(([name, value]) => !Object.hasOwn(group, name) || group[name].restore(value))
    .every(Boolean);
}
