// What the page shows at one moment, as a value that a job can keep while the visitor goes on.
import { settings } from '../state/settings.js';
import { readingOf, takeFiles, titleOf } from './library.js';
import { matchingOf } from './own-settings.js';
import type { Matching, Recipe } from './prepare.js';

export interface Choice {
  title: string;
  /** The titles of its impulse, and of the one that is blended with it. */
  titles: string[];
  recipeAt(sampleRate: number): Promise<Recipe>;
}

/** The files that are chosen, and how they are read. While this stays the same, a change is a turn of a knob. */
export function choiceKey(): string {
  const readings = [settings.impulseId.value, settings.blendId.value].map(readingOf);
  return JSON.stringify(readings.map(({ ids, layout }) => [ids, layout]));
}

/** How the chosen impulse is levelled, and the one that is blended with it. */
export function matchings(): Matching[] {
  return [settings.impulseId.value, settings.blendId.value].filter(Boolean).map(matchingOf);
}

export function takeChoice(): Choice {
  const [main, blend] = [settings.impulseId.value, settings.blendId.value].filter(Boolean).map(takeFiles);
  const [matching, blendMatching] = matchings();
  const blending = {
    mix: settings.blendPercent.value / 100,
    align: settings.blendAligned.value,
    matching: blendMatching,
  };
  const base = {
    trimOnset: settings.trimOnset.value,
    minimumPhase: settings.minimumPhase.value,
    matching,
  };
  const knobs = {
    stretch: settings.sizePercent.value / 100,
    decay: settings.decayPercent.value / 100,
    highDecay: settings.highDecayPercent.value / 100,
    reverse: settings.reverse.value,
    lengthFraction: settings.lengthPercent.value / 100,
    preDelaySeconds: settings.preDelayMilliseconds.value / 1000,
  };
  const key = JSON.stringify([choiceKey(), base, blending]);
  return {
    title: titleOf(settings.impulseId.value) ?? 'The impulse response',
    titles: [settings.impulseId.value, settings.blendId.value].flatMap((id) => titleOf(id) ?? []),
    recipeAt: async (sampleRate) => ({
      ...base,
      ...knobs,
      baseKey: `${key} ${sampleRate}`,
      sampleRate,
      main: await main(sampleRate),
      blend: blend && { ...(await blend(sampleRate)), ...blending },
    }),
  };
}
