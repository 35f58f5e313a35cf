// The one path from a source to spectra on the audio thread, for nodes, prepared impulses and compat.
import { sharedJob } from '../common/shared-job.js';
import { abortable, progressPart, runInTurns } from '../common/turns.js';
import type { Impulse, Level, Progress, Route } from '../common/types.js';
import { spectraSteps } from '../engine/spectra.js';
import { levelSteps } from '../impulse/level.js';
import { resampleSteps } from '../impulse/resample.js';
import type { SpectraLayout } from '../plan/layout.js';
import { summarizeTaps, type TapSummary } from '../plan/tap-summary.js';
import type { Source } from './impulse-input.js';
import type { ProcessorPort } from './processor-port.js';
import { newSpectraId, pageHeap, releaseSpectra, sendSpectra } from './send-spectra.js';

/** How to turn a source into spectra. */
export interface SpectraRequest {
  context: BaseAudioContext;
  level: Level;
  /** All else that `routesFor` and `layOut` depend on, as plain data. */
  options: unknown;
  /** The routes to level the impulse by. This and `layOut` throw for an impulse that does not fit. */
  routesFor(impulse: Impulse): Route[] | undefined;
  layOut(summary: TapSummary, leadInFrames: number): SpectraLayout;
}

/** Spectra that were sent to the audio thread. They stay there for as long as a filter or a prepared impulse holds them. */
export interface Uploaded {
  id: number;
  layout: SpectraLayout;
  leadInFrames: number;
  gainDb: number;
}

/** A context remembers this many uploads. Each takes a few kilobytes here. */
const MAX_REMEMBERED = 256;

const uploads = new WeakMap<BaseAudioContext, Map<unknown, Promise<Uploaded>>>();

function keyOf({ digest }: Source, { level, options }: SpectraRequest): string | undefined {
  return digest && JSON.stringify([digest, level, options]);
}

/** Whether the source's taps will probably not be needed. */
export function isUploaded(source: Source, request: SpectraRequest): boolean {
  return uploads.get(request.context)?.has(keyOf(source, request)) ?? false;
}

/**
 * Calls `hold` with the source's spectra: those of an earlier load, or else new ones. `hold` gives undefined if the audio thread
 * has freed them meanwhile, and they are then made again.
 */
export async function withSpectra<Result>(
  port: ProcessorPort,
  source: Source,
  request: SpectraRequest,
  { signals, onProgress }: { signals: (AbortSignal | undefined)[]; onProgress: Progress['onProgress'] },
  hold: (uploaded: Uploaded) => Promise<Result | undefined>,
): Promise<Result> {
  const key = keyOf(source, request);
  const known = (key && uploads.get(request.context)) || new Map<unknown, Promise<Uploaded>>();
  if (key) uploads.set(request.context, known);
  if (known.size > MAX_REMEMBERED) known.delete(known.keys().next().value);
  const id = newSpectraId();
  let hasUploaded = false;
  try {
    for (;;) {
      const uploaded = await abortable(signals, (signal) =>
        sharedJob(known, key, signal, () => {
          hasUploaded = true;
          // An abort must end the job at once, because others may be waiting for it.
          return abortable([signal], () => upload(port, id, source, request, { signal, onProgress }));
        }),
      );
      const job = known.get(key);
      const result = await hold(uploaded);
      if (result !== undefined) return result;
      if (known.get(key) === job) known.delete(key);
    }
  } finally {
    if (hasUploaded) releaseSpectra(port, id);
  }
}

async function upload(
  port: ProcessorPort,
  id: number,
  source: Source,
  request: SpectraRequest,
  progress: Progress,
): Promise<Uploaded> {
  const given = await source.taps({ signal: progress.signal });
  const { impulse, gainDb } = await condition(given, request, progressPart(progress, 0.3, 0.6));
  const { channels, leadInFrames = 0 } = impulse;
  const layout = request.layOut(await runInTurns(summarizeTaps(channels), { signal: progress.signal }), leadInFrames);
  const spectra = await runInTurns(spectraSteps(await pageHeap(), layout, channels), progressPart(progress, 0.6, 0.8));
  await sendSpectra(port, id, spectra, progressPart(progress, 0.8, 1));
  return { id, layout, leadInFrames, gainDb };
}

/** Levels first and resamples after, so that a file is equally loud in every context. */
async function condition(
  given: Impulse,
  { context, level, routesFor }: SpectraRequest,
  progress: Progress,
): Promise<{ impulse: Impulse; gainDb: number }> {
  const routes = routesFor(given);
  const { impulse, gainDb } = await runInTurns(levelSteps(given, level, routes), progressPart(progress, 0, 0.3));
  const resampling = resampleSteps(impulse, context.sampleRate);
  return { impulse: await runInTurns(resampling, progressPart(progress, 0.3, 1)), gainDb };
}
