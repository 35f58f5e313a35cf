// From taps to a compiled filter: the same steps for the node, `Convolver` and the command line.
import type { Steps } from '../common/steps.js';
import type { Heap } from '../memory/heap.js';
import { type CompiledPlan, compilePlan } from '../plan/encode.js';
import { type FilterPlan, planFilterWithinLimit, planSpectra } from '../plan/filter-plan.js';
import type { SpectraLayout } from '../plan/layout.js';
import type { Routing } from '../plan/routes.js';
import { summarizeTaps } from '../plan/tap-summary.js';
import type { Timing } from '../plan/timing.js';
import { type Spectra, spectraSteps } from './spectra.js';

export interface Compiled {
  planned: FilterPlan;
  compiled: CompiledPlan;
}

/** Whoever is given this releases its spectra. */
export interface Built extends Compiled {
  spectra: Spectra;
}

/** What a filter depends on, besides its taps. */
export interface FilterOptions {
  routing: Routing;
  timing: Timing;
  leadInFrames?: number | undefined;
}

/** The taps must be finite. A plan that is too large is refused before anything is transformed. */
export function* buildSteps(
  heap: Heap,
  channels: readonly Float32Array[],
  { routing, timing, leadInFrames }: FilterOptions,
): Steps<Built> {
  const layout = planSpectra(yield* summarizeTaps(channels), routing.routes, timing, leadInFrames);
  const planned = planFilterWithinLimit(layout, routing, timing, leadInFrames);
  return { planned, compiled: compilePlan(planned), spectra: yield* spectraSteps(heap, layout, channels) };
}

/** The same, for spectra that were made beforehand. */
export function compileOn(layout: SpectraLayout, { routing, timing, leadInFrames }: FilterOptions): Compiled {
  const planned = planFilterWithinLimit(layout, routing, timing, leadInFrames);
  return { planned, compiled: compilePlan(planned) };
}
