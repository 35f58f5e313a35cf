// From taps to a compiled filter: the same steps for the node, `Convolver` and the command line.
import { asPart, type Steps } from '../common/steps.js';
import type { Heap } from '../memory/heap.js';
import { type CompiledPlan, compilePlan } from '../plan/encode.js';
import { type FilterPlan, planFittingFilter, planSpectra } from '../plan/filter-plan.js';
import type { SpectraLayout } from '../plan/layout.js';
import { outlineOf } from '../plan/outline.js';
import type { Routing } from '../plan/routes.js';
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

/** What a filter is for, and what it is told of its impulse. */
export interface Purpose {
  routing: Routing;
  timing: Timing;
  leadInFrames?: number | undefined;
}

/** The taps must be finite. A plan that is too large is refused before anything is transformed. */
export function* buildSteps(
  heap: Heap,
  channels: readonly Float32Array[],
  { routing, timing, leadInFrames }: Purpose,
): Steps<Built> {
  const layout = planSpectra(yield* asPart(outlineOf(channels), 0, 0), routing.routes, timing, leadInFrames);
  const planned = planFittingFilter(layout, routing, timing, leadInFrames);
  return { planned, compiled: compilePlan(planned), spectra: yield* spectraSteps(heap, layout, channels) };
}

/** The same, for spectra that were made beforehand. */
export function compileOn(layout: SpectraLayout, { routing, timing, leadInFrames }: Purpose): Compiled {
  const planned = planFittingFilter(layout, routing, timing, leadInFrames);
  return { planned, compiled: compilePlan(planned) };
}
