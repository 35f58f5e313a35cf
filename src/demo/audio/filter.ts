// Keeps the processor in step with the settings.
import type { Plan } from 'worklet-convolver';
import type { Description } from '../impulses/describe.js';
import { ingredientOf, nameOf } from '../impulses/library.js';
import type { Prepared, Recipe } from '../impulses/prepare.js';
import { runJob } from '../jobs/run-job.js';
import { latestOnly } from '../latest-only.js';
import { Cell, watch } from '../state/cell.js';
import { notifyError } from '../state/notices.js';
import { filterSettings, restore, settings, snapshot } from '../state/settings.js';
import type { Processor } from './processor.js';

export interface Filter extends Prepared {
  name: string;
  plan: Plan;
}

/** What the processor holds now. */
export const filter = new Cell<Filter | undefined>(undefined);

/** The same with its measurements, which come a little later. */
export const describedFilter = new Cell<(Filter & Description) | undefined>(undefined);

export function followSettings(processor: Processor, contextRate: number): void {
  let lastGood: Record<string, unknown> | undefined;
  const apply = latestOnly(async (signal) => {
    // Settings that change together make one run, and storing a new file does not share a task with sending it.
    await new Promise((resolve) => setTimeout(resolve));
    const wanted = snapshot(filterSettings);
    if (signal.aborted || JSON.stringify(wanted) === JSON.stringify(lastGood)) return;
    const name = nameOf(settings.impulseId.value) ?? 'The impulse response';
    const mode = settings.mode.value;
    try {
      const recipe = await currentRecipe(contextRate, signal);
      signal.throwIfAborted();
      const prepared = await runJob('prepare', recipe);
      filter.value = { ...prepared, name, plan: await processor.use(prepared.live, mode) };
      lastGood = wanted;
    } catch (error) {
      if (signal.aborted) return;
      notifyError(`${name} could not be used`, error);
      if (lastGood) restore(filterSettings, lastGood);
      // With nothing to go back to, the default impulse is the best hope.
      else for (const setting of [settings.impulseId, settings.blendId]) setting.reset();
    }
  });
  watch(Object.values(filterSettings), apply);
  filter.onChange(latestOnly(describeFilter));
}

async function describeFilter(): Promise<void> {
  const current = filter.value;
  try {
    describedFilter.value = current && { ...current, ...(await runJob('describe', current.live)) };
  } catch (error) {
    notifyError('The plots could not be drawn', error);
  }
}

async function currentRecipe(contextRate: number, signal: AbortSignal): Promise<Recipe> {
  const blendId = settings.blendId.value;
  const blending = { mix: settings.blendPercent.value / 100, align: settings.blendAligned.value };
  return {
    main: await ingredientOf(settings.impulseId.value, signal),
    blend: blendId ? { ...(await ingredientOf(blendId, signal)), ...blending } : undefined,
    trimOnset: settings.trimOnset.value,
    reverse: settings.reverse.value,
    lengthFraction: settings.lengthPercent.value / 100,
    preDelaySeconds: settings.preDelayMilliseconds.value / 1000,
    isMatched: settings.matchLoudness.value,
    contextRate,
  };
}
