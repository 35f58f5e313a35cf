// The library's own rule for an impulse's level. Runs in a worker.
import type { Impulse } from 'worklet-convolver/impulse';
import { runNow } from '../../common/steps.js';
import { excessSteps } from '../../impulse/gain.js';
import { applyLayout, type Layout, layoutsFor, routesOf } from './layouts.js';

/** For a file so loud that `'auto'` matches its loudness: by how much that turns it down. It is 0 for any other. */
export function judge({ impulse, layout }: { impulse: Impulse; layout: Layout | undefined }): number {
  const laidOut = applyLayout([impulse], layoutsFor(impulse.channels.length, false, layout)[0]);
  const [auto, loudness] = (['auto', 'loudness'] as const).map((level) =>
    runNow(excessSteps(laidOut, level, routesOf(laidOut))),
  );
  return auto > 1 && auto === loudness ? 20 * Math.log10(auto) : 0;
}
