// From files and settings to the taps that the convolver gets. Runs in a worker.
import {
  blendImpulses,
  type Impulse,
  normalizeImpulse,
  resampleImpulse,
  shapeImpulse,
} from 'worklet-convolver/impulse';
import { applyLayout, asTrueStereo, type Layout, routesOf } from './layouts.js';

export interface Ingredient {
  files: Impulse[];
  layout: Layout;
}

export interface Recipe {
  main: Ingredient;
  blend?: Ingredient & { mix: number; align: boolean };
  trimOnset: boolean;
  reverse: boolean;
  lengthFraction: number;
  preDelaySeconds: number;
  isMatched: boolean;
  contextRate: number;
}

export interface Prepared {
  /** At the file's own rate, to be exported or taken to another rate. */
  shaped: Impulse;
  /** At the context's rate. */
  live: Impulse;
}

/** The part of a shortened impulse that fades, so that its tail does not stop dead. */
const FADE_FRACTION = 0.25;

export async function prepare(recipe: Recipe): Promise<Prepared> {
  const { trimOnset, reverse, lengthFraction, preDelaySeconds, isMatched } = recipe;
  const whole = shapeImpulse(await combine(recipe), { trimOnset });
  const lengthSeconds = Math.ceil(lengthFraction * whole.channels[0].length) / whole.sampleRate;
  const fadeOutSeconds = lengthFraction < 1 ? FADE_FRACTION * lengthSeconds : 0;
  const shaped = levelled(shapeImpulse(whole, { lengthSeconds, fadeOutSeconds, reverse, preDelaySeconds }), isMatched);
  return { shaped, live: await resampleImpulse(shaped, recipe.contextRate) };
}

async function combine({ main, blend, isMatched }: Recipe): Promise<Impulse> {
  const { sampleRate } = main.files[0];
  const first = await laidOut(main, sampleRate);
  if (!blend) return first;
  const both = [first, await laidOut(blend, sampleRate)].map((impulse) => levelled(impulse, isMatched));
  const [a, b] = both.some(({ channels }) => channels.length === 4) ? both.map(asTrueStereo) : both;
  return blendImpulses(a, b, { mix: blend.mix, align: blend.align });
}

async function laidOut({ files, layout }: Ingredient, sampleRate: number): Promise<Impulse> {
  return applyLayout(await Promise.all(files.map((file) => resampleImpulse(file, sampleRate))), layout);
}

function levelled(impulse: Impulse, isMatched: boolean): Impulse {
  return isMatched ? normalizeImpulse(impulse, 'loudness', { routes: routesOf(impulse) }) : impulse;
}
