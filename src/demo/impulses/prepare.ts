// From files and settings to the taps that the convolver gets. Runs in a worker.

import {
  blendImpulses,
  type Impulse,
  minimumPhase,
  normalizeImpulse,
  resampleImpulse,
  shapeImpulse,
} from 'worklet-convolver/impulse';
import { responseChangeDb } from './describe.js';
import { applyLayout, asTrueStereo, type Layout, routesOf } from './layouts.js';

export interface Ingredient {
  files: Impulse[];
  layout: Layout;
}

/** What is done before the knobs. It can be slow, so the last result is kept. */
export interface BaseRecipe {
  main: Ingredient;
  blend?: Ingredient & { mix: number; align: boolean };
  trimOnset: boolean;
  minimumPhase: boolean;
  isMatched: boolean;
  /** The same for equal base recipes. */
  baseKey: string;
}

export interface Recipe extends BaseRecipe {
  stretch: number;
  decay: number;
  highDecay: number;
  reverse: boolean;
  lengthFraction: number;
  preDelaySeconds: number;
  sampleRate: number;
}

export interface Prepared {
  /** What the visitor should know of how the shaping came out. */
  warnings: string[];
  /** At the file's own rate, to be exported or taken to another rate. */
  shaped: Impulse;
  /** At the recipe's rate. */
  live: Impulse;
}

/** The part of a shortened impulse that fades, so that its tail does not stop dead. */
const FADE_FRACTION = 0.25;

let base: { key: string; impulse: Impulse; warnings: string[] } | undefined;

export async function prepare(recipe: Recipe): Promise<Prepared> {
  const { stretch, decay, highDecay, reverse, lengthFraction, preDelaySeconds } = recipe;
  if (base?.key !== recipe.baseKey) base = { key: recipe.baseKey, ...(await prepareBase(recipe)) };
  const warnings = [...base.warnings];
  let whole = shapeImpulse(base.impulse, { stretch });
  try {
    whole = shapeImpulse(whole, { decay, highDecay });
  } catch {
    warnings.push('This impulse response has no decay to measure, so Decay and High decay do nothing.');
  }
  const lengthSeconds = Math.ceil(lengthFraction * whole.channels[0].length) / whole.sampleRate;
  const fadeOutSeconds = lengthFraction < 1 ? FADE_FRACTION * lengthSeconds : 0;
  const shaped = levelled(
    shapeImpulse(whole, { lengthSeconds, fadeOutSeconds, reverse, preDelaySeconds }),
    recipe.isMatched,
  );
  return { warnings, shaped, live: await resampleImpulse(shaped, recipe.sampleRate) };
}

async function prepareBase(recipe: BaseRecipe): Promise<{ impulse: Impulse; warnings: string[] }> {
  const combined = await combine(recipe);
  if (recipe.minimumPhase) return { impulse: minimumPhase(combined), warnings: [] };
  const impulse = shapeImpulse(combined, { trimOnset: recipe.trimOnset });
  const changeDb = recipe.trimOnset ? responseChangeDb(combined, impulse) : 0;
  const warning = `Trimming changes this filter's response by up to ${changeDb.toFixed(1)} dB. Minimum phase takes the delay out and keeps the response.`;
  return { impulse, warnings: changeDb > 1 ? [warning] : [] };
}

async function combine({ main, blend, isMatched }: BaseRecipe): Promise<Impulse> {
  const { sampleRate } = main.files[0];
  const first = await laidOut(main, sampleRate);
  if (!blend) return first;
  const both = [first, await laidOut(blend, sampleRate)].map((impulse) => levelled(impulse, isMatched));
  const [a, b] = both.some(({ channels }) => channels.length === 4) ? both.map(asTrueStereo) : both;
  return blendImpulses(a, b, { mix: blend.mix, align: blend.align });
}

export async function laidOut({ files, layout }: Ingredient, sampleRate: number): Promise<Impulse> {
  return applyLayout(await Promise.all(files.map((file) => resampleImpulse(file, sampleRate))), layout);
}

function levelled(impulse: Impulse, isMatched: boolean): Impulse {
  return isMatched ? normalizeImpulse(impulse, 'loudness', { routes: routesOf(impulse) }) : impulse;
}
