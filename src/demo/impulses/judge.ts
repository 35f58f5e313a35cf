// The library's own rule for an impulse's level. Runs in a worker.
import type { Impulse } from 'worklet-convolver/impulse';
import { runNow } from '../../common/steps.js';
import { excessSteps } from '../../impulse/gain.js';
import { applyLayout, type Layout, layoutsFor, routesOf } from './layouts.js';

/** By how much `'auto'` turns an impulse down. It is 0 for one that it leaves exact. */
export function excessDbOf(impulse: Impulse): number {
  return 20 * Math.log10(runNow(excessSteps(impulse, 'auto', routesOf(impulse))));
}

/** The same for a file, as it is first read. */
export function judge({ impulse, layout }: { impulse: Impulse; layout: Layout | undefined }): number {
  return excessDbOf(applyLayout([impulse], layoutsFor(impulse.channels.length, false, layout)[0]));
}
