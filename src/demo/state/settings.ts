import type { Mode } from 'worklet-convolver';
import { LAYOUTS, type Layout } from '../impulses/layouts.js';
import { Cell } from './cell.js';

export type SourceKind = 'built-in' | 'file' | 'microphone';
export type InputChoice = 'input-1' | 'input-2' | 'sum' | 'stereo';

/** A cell that survives a reload. */
export class Setting<Value> extends Cell<Value> {
  readonly initial: Value;
  readonly accepts: (stored: unknown) => boolean;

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

function table<Value>(accepts: (value: unknown) => boolean): Setting<Record<string, Value>> {
  return new Setting({}, (stored) => isTable(stored) && Object.values(stored).every(accepts));
}

export function isTable(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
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

/** What the controls show of the chosen impulse. Each impulse has its own: see impulses/own-settings.ts. */
export const impulseSettings = { ...shapeSettings, matchLoudness: new Setting(true), mixPercent: within(100, 0, 100) };

export type ImpulseSettings = { [Name in keyof typeof impulseSettings]: (typeof impulseSettings)[Name]['value'] };

/** By impulse id. These are the same in every tab. */
export const sharedSettings = {
  byImpulse: table<Partial<ImpulseSettings>>(isTable),
  layouts: table<Layout>((name) => typeof name === 'string' && name in LAYOUTS),
  /** The other file of a pair, or empty if the visitor chose none. */
  partners: table<string>((id) => typeof id === 'string'),
  /** Whether a file is the left of its pair. */
  leftSides: table<boolean>((isLeft) => typeof isLeft === 'boolean'),
  /** Which measurements a correction is made from. */
  averaged: table<boolean>((isUsed) => typeof isUsed === 'boolean'),
};

/** The names and units here are the stored format: see docs/maintainers/development.md before changing one. */
export const storedSettings = {
  /** Whether impulses/migrate.ts has run. */
  isMigrated: new Setting(false),
  impulseId: new Setting('hall'),
  ...sharedSettings,
  measuredSpeakers: oneOf('both', 'each'),
  mode: oneOf<Mode>('zero-latency', 'single-fft'),
  source: oneOf<SourceKind>('built-in', 'file', 'microphone'),
  loop: new Setting(true),
  deviceId: new Setting(''),
  outputId: new Setting(''),
  input: oneOf<InputChoice>('input-1', 'input-2', 'sum', 'stereo'),
  processorOn: new Setting(true),
  gainDb: within(0, -40, 12),
  muted: new Setting(false),
  foldOpen: new Setting(false),
};

export const settings = { ...storedSettings, ...impulseSettings };

/** A change of any of these means a new impulse or a new node. The choice comes first, as the next ones follow it. */
export const filterSettings = {
  impulseId: settings.impulseId,
  ...shapeSettings,
  matchLoudness: settings.matchLoudness,
  layouts: settings.layouts,
  partners: settings.partners,
  leftSides: settings.leftSides,
  mode: settings.mode,
};

type Group = Record<string, Pick<Setting<unknown>, 'value' | 'restore'>>;

export function snapshot(group: Group): Record<string, unknown> {
  return Object.fromEntries(Object.entries(group).map(([name, { value }]) => [name, value]));
}

/** Takes every valid value in `stored`, and returns whether all that it had were valid. */
export function restore(group: Group, stored: unknown): boolean {
  if (!isTable(stored)) return false;
  return Object.entries(stored)
    .map(([name, value]) => !Object.hasOwn(group, name) || group[name].restore(value))
    .every(Boolean);
}
