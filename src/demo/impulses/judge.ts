// The library's own rule for an impulse's level. Runs in a worker.
import type { Impulse } from 'worklet-convolver/impulse';
import { runNow } from '../../common/steps.js';
import { excessSteps } from '../../impulse/gain.js';
import { applyLayout, type Layout, layoutsFor, routesOf } from './layouts.js';

export function judge({ impulse, layout }: { impulse: Impulse; layout: Layout | undefined }): {
  excessDb: number;
  isLoud: boolean;
} {
  const laidOut = applyLayout([impulse], layoutsFor(impulse.channels.length, false, layout)[0]);
  const [auto, loudness] = (['auto', 'loudness'] as const).map((level) =>
    runNow(excessSteps(laidOut, level, routesOf(laidOut))),
  );
  return { excessDb: auto > 1 ? 20 * Math.log10(loudness) : 0, isLoud: auto > 1 && auto === loudness };
}
