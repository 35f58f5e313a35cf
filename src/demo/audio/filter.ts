// Keeps the processor in step with the settings.
import type { Plan } from 'worklet-convolver';
import { abortable } from '../../common/turns.js';
import { choiceKey, matchings, takeChoice } from '../impulses/choice.js';
import type { Description } from '../impulses/describe.js';
import { readingOf, titleOf } from '../impulses/library.js';
import { settingsKeyOf } from '../impulses/own-settings.js';
import type { Prepared } from '../impulses/prepare.js';
import { ownEntries } from '../impulses/store.js';
import { runJob } from '../jobs/run-job.js';
import { Cell, watch } from '../state/cell.js';
import { notifyError } from '../state/notices.js';
import { filterSettings, restore, settings, snapshot } from '../state/settings.js';
import type { Processor } from './processor.js';

export interface Filter extends Prepared {
  id: string;
  /** Its title when it was chosen. */
  name: string;
  plan: Plan;
}

/** What the processor holds now. */
export const filter = new Cell<Filter | undefined>(undefined);

/** The same with its measurements, which come a little later. */
export const describedFilter = new Cell<(Filter & Description) | undefined>(undefined);

/** False while the processor has yet to catch up with the settings. */
export const isUpToDate = new Cell(false);

/**
 * One change is prepared at a time, and then the newest. A turn of a knob lets the one before it finish, so that a
 * drag is heard as it goes. Another choice of impulse overtakes it.
 */
export function followSettings(processor: Processor, contextRate: number): void {
  const stateKey = (): string => JSON.stringify([choiceKey(), matchings(), snapshot(filterSettings)]);
  let applied: { state: string; choice: string; values: Record<string, unknown>; ids: string[] } | undefined;
  let running: { choice: string; overtaken: AbortController } | undefined;
  let failedState = '';

  const apply = async (signal: AbortSignal): Promise<void> => {
    const ids = [settings.impulseId.value, settings.blendId.value].filter(Boolean).flatMap((id) => readingOf(id).ids);
    const wanted = { state: stateKey(), choice: choiceKey(), values: snapshot(filterSettings), ids };
    const id = settings.impulseId.value;
    const { title: name, recipeAt } = takeChoice();
    const [key, mode] = [settingsKeyOf(id), settings.mode.value];
    try {
      const prepared = await runJob('prepare', await abortable([signal], () => recipeAt(contextRate)), signal);
      signal.throwIfAborted();
      const wasRemoved = applied?.ids.some((id) => !titleOf(id));
      const transition = wasRemoved ? 'cut' : applied?.choice === wanted.choice ? 'crossfade' : 'ring-out';
      filter.value = { ...prepared, id, name, plan: await processor.use(key, prepared.live, mode, transition) };
      applied = wanted;
    } catch (error) {
      if (signal.aborted) return;
      notifyError(`${name} could not be used`, error);
      failedState = wanted.state;
      if (wanted.state !== stateKey()) return;
      // Pairs go back only if it was this entry's that changed. A batch of files may have brought others.
      const { layouts, partners, leftSides, ...others } = applied?.values ?? {};
      if (applied?.ids.every(titleOf)) restore(filterSettings, others.impulseId === id ? applied.values : others);
      // With nothing to go back to, the default impulse is the best hope.
      else if (settings.blendId.value) settings.blendId.reset();
      else settings.impulseId.reset();
    }
  };

  watch([...Object.values(filterSettings), settings.byImpulse, ownEntries], async () => {
    isUpToDate.value &&= stateKey() === applied?.state;
    if (running) return running.choice === choiceKey() ? undefined : running.overtaken.abort();
    failedState = '';
    while (![applied?.state, failedState].includes(stateKey())) {
      running = { choice: choiceKey(), overtaken: new AbortController() };
      // Settings that change together make one run.
      await new Promise((resolve) => setTimeout(resolve));
      if (!running.overtaken.signal.aborted) await apply(running.overtaken.signal);
    }
    running = undefined;
    isUpToDate.value = true;
  });

  let isDescribing = false;
  filter.onChange(async () => {
    if (isDescribing) return;
    isDescribing = true;
    try {
      for (let described: Filter | undefined; filter.value && described !== filter.value; ) {
        described = filter.value;
        describedFilter.value = { ...described, ...(await runJob('describe', described.live)) };
      }
    } catch (error) {
      notifyError('The plots could not be drawn', error);
    }
    isDescribing = false;
  });
}
