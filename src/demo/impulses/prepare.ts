// From files and settings to the taps that the convolver gets. Runs in a worker.

import { blendImpulses, type Impulse, minimumPhase, resampleImpulse, shapeImpulse } from 'worklet-convolver/impulse';
import { runNow } from '../../common/steps.js';
import { type Levelled, levelSteps } from '../../impulse/level.js';
import { responseChangeDb } from './describe.js';
import { applyLayout, asTrueStereo, type Layout, routesOf } from './layouts.js';

export interface ImpulseFiles {
  files: Impulse[];
  layout: Layout;
}

/** Matched, exact unless the library's rule finds it too loud, or exact because the visitor said so. */
export type Matching = 'loudness' | 'auto' | 'none';

/** What is done before the knobs. It can be slow, so the last result is kept. */
export interface BaseRecipe {
  main: ImpulseFiles;
  blend?: ImpulseFiles & { mix: number; align: boolean; matching: Matching };
  trimOnset: boolean;
  minimumPhase: boolean;
  matching: Matching;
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
  // Each step copies and checks every tap, which a visitor who turns a knob would wait for.
  let whole = stretch === 1 ? base.impulse : shapeImpulse(base.impulse, { stretch });
  try {
    if (decay !== 1 || highDecay !== 1) whole = shapeImpulse(whole, { decay, highDecay });
    if (decay > 1) warnings.push('A longer decay keeps the length. Raise Size for a longer tail.');
  } catch {
    warnings.push('This impulse response has no decay to measure, so Decay and High decay do nothing.');
  }
  const lengthSeconds = Math.ceil(lengthFraction * whole.channels[0].length) / whole.sampleRate;
  const fadeOutSeconds = lengthFraction < 1 ? FADE_FRACTION * lengthSeconds : 0;
  const isCutOrMoved = lengthFraction < 1 || reverse || preDelaySeconds > 0;
  const unlevelled = isCutOrMoved
    ? shapeImpulse(whole, { lengthSeconds, fadeOutSeconds, reverse, preDelaySeconds })
    : whole;
  const matching = matchingOfWhole(recipe);
  const { impulse: shaped, gainDb } = levelled(unlevelled, matching);
  if (matching === 'auto' && gainDb < -0.05)
    warnings.push(`At its exact gain this would be loud, so it is turned down by ${(-gainDb).toFixed(1)} dB.`);
  const live = shaped.sampleRate === recipe.sampleRate ? shaped : await resampleImpulse(shaped, recipe.sampleRate);
  return { warnings, shaped, live };
}

/** Each part of a blend has come in at its own level, which matching the whole would undo. */
function matchingOfWhole({ matching, blend }: BaseRecipe): Matching {
  if (!blend || blend.matching === matching) return matching;
  return [matching, blend.matching].includes('none') ? 'none' : 'auto';
}

async function prepareBase(recipe: BaseRecipe): Promise<{ impulse: Impulse; warnings: string[] }> {
  const combined = await combine(recipe);
  if (recipe.minimumPhase) return { impulse: minimumPhase(combined), warnings: [] };
  const impulse = shapeImpulse(combined, { trimOnset: recipe.trimOnset });
  const changeDb = recipe.trimOnset ? responseChangeDb(combined, impulse) : 0;
  const warning = `Trimming changes this filter's response by up to ${changeDb.toFixed(1)} dB. Minimum phase takes the delay out and keeps the response.`;
  return { impulse, warnings: changeDb > 1 ? [warning] : [] };
}

async function combine({ main, blend, matching }: BaseRecipe): Promise<Impulse> {
  const { sampleRate } = main.files[0];
  const first = await laidOut(main, sampleRate);
  if (!blend) return first;
  const both = [levelled(first, matching).impulse, levelled(await laidOut(blend, sampleRate), blend.matching).impulse];
  const [a, b] = both.some(({ channels }) => channels.length === 4) ? both.map(asTrueStereo) : both;
  return blendImpulses(a, b, { mix: blend.mix, align: blend.align });
}

export async function laidOut({ files, layout }: ImpulseFiles, sampleRate: number): Promise<Impulse> {
  return applyLayout(await Promise.all(files.map((file) => resampleImpulse(file, sampleRate))), layout);
}

/** The result has no mark that it is levelled, because shaping may change that. */
function levelled(given: Impulse, matching: Matching): Levelled {
  const { impulse, gainDb } = runNow(levelSteps(given, matching, routesOf(given)));
  return { impulse: { ...impulse, levelled: false }, gainDb };
}
