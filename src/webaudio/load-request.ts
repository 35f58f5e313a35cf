// Checks a call that changes a node's impulse, before any work is done on it.

import { type Change, TRANSITIONS } from '../changes/change.js';
import { checkChoice, checkOptions, checkRoutes, checkSeconds, PROGRESS } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { MAX_PORTS } from '../common/limits.js';
import { progressPart } from '../common/turns.js';
import { LEVELS, type Level, type Progress, type Route } from '../common/types.js';
import { checkFeasible, planFilterWithinLimit, planSpectra } from '../plan/filter-plan.js';
import { MAX_COUNT } from '../plan/records.js';
import { hasDryPath, type Routing, resolveRouting } from '../plan/routes.js';
import { checkMadeFor, type Timing } from '../plan/timing.js';
import { type CaptureSettings, capture, type Source, tapsAt } from './impulse-input.js';
import { type PreparedReference, retainPrepared } from './prepared.js';
import type { ImpulseInput, NodeImpulse, SetImpulseOptions } from './types.js';
import { isUploaded, type SpectraRequest } from './upload.js';

const DEFAULT_FADE_SECONDS = 0.03;
const CHANGE_OPTIONS = ['routes', 'normalize', 'transition', 'fadeSeconds', ...PROGRESS] as const;

/** What a node was made with. */
export interface NodeSettings extends Timing, CaptureSettings {
  inputs: number;
  outputs: number;
  routes?: Route[];
  normalize: Level;
  /** False for good once the processor has had routes with no dry path. */
  hasDry: boolean;
  /** Whether the node is bypassed, or its `dry` is not 0. */
  isDryInUse(): boolean;
}

/** A checked call. Its owner must release `prepared`. */
export interface Load extends Progress {
  change: Change;
  /** For a scheduled change: its time as it was given, which a cancel compares with. */
  when?: number;
  routes: Route[] | undefined;
  /** True if its routes have no dry path. The node loses its own when the processor takes the change. */
  endsDryPath: boolean;
  request: SpectraRequest;
  prepared: PreparedReference | undefined;
  /** Fetches and decodes, which need not wait in the node's queue. Null is no impulse. */
  read(signal: AbortSignal): Promise<Source | null>;
}

/** When a change is to come, and whether it is the node's first. */
export type ChangeTime = Pick<Change, 'origin' | 'frame' | 'order'> & Partial<Change>;

/** The first frame at or after a context time. The margin allows for the rounding in `frame / sampleRate`. */
export function frameAt(when: number, sampleRate: number): number {
  return Math.max(0, Math.ceil(checkSeconds('when', when) * sampleRate - 1e-4));
}

/** Checks and copies routes whose impulse is not known yet. */
export function checkEarlyRoutes(
  routes: Route[] | undefined,
  { inputs, outputs }: { inputs: number; outputs: number },
): Route[] | undefined {
  return routes === undefined ? undefined : checkRoutes(routes, MAX_PORTS ** 2, inputs, outputs);
}

export function checkLoad(
  settings: NodeSettings,
  input: NodeImpulse,
  given: SetImpulseOptions | undefined,
  time: ChangeTime,
): Load {
  const { context } = settings;
  const options = checkOptions(given, [...CHANGE_OPTIONS, ...(time.origin === 'scheduled' ? [] : (['when'] as const))]);
  const { signal, onProgress, transition = 'ring-out', fadeSeconds = DEFAULT_FADE_SECONDS } = options;
  signal?.throwIfAborted();
  const change: Change = {
    transition: checkChoice('transition', transition, TRANSITIONS),
    fadeFrames: Math.min(Math.round(checkSeconds('fadeSeconds', fadeSeconds) * context.sampleRate), MAX_COUNT),
    ...time,
  };
  const level = checkChoice('normalize', options.normalize ?? settings.normalize, LEVELS);
  const routes = checkEarlyRoutes(options.routes, settings) ?? settings.routes;
  const endsDryPath = routes !== undefined && !hasDryPath(settings.inputs, settings.outputs, routes);
  if (endsDryPath && settings.hasDry && settings.isDryInUse()) {
    throw invalidArgument(
      'These routes leave no dry path, as in a crossover or a decoder, and the node is bypassed or its dry is not 0. End that first, and wire a dry path of your own beside the node.',
    );
  }
  const request = requestFor(settings, level, routes);
  const load = { change, routes, endsDryPath, request, signal, onProgress, prepared: undefined };
  if (input === null) return { ...load, read: async () => null };
  const prepared = retainPrepared(input, context);
  if (prepared) return { ...load, ...checkPrepared(settings, prepared, routes, options.normalize) };

  const captured = capture(input as ImpulseInput, settings);
  if (captured.impulse) request.routesFor(captured.impulse);
  const read = async (signal: AbortSignal): Promise<Source> => {
    const source = await captured.read(progressPart({ signal, onProgress }, 0, 0.15));
    // Files are decoded side by side, so that a slow one holds up no other change.
    if (!captured.impulse && !isUploaded(source, request))
      await source.taps(progressPart({ signal, onProgress }, 0.15, 0.3));
    return source;
  };
  return { ...load, read };
}

function requestFor(settings: NodeSettings, level: Level, routes: Route[] | undefined): SpectraRequest {
  const { context, inputs, outputs, mode, fftSize, latencyFrames, quantumFrames } = settings;
  return {
    context,
    level,
    options: [inputs, outputs, routes, mode, fftSize, latencyFrames, quantumFrames],
    routesFor(impulse) {
      const routing = routingFor(settings, impulse.channels.length, routes);
      checkFeasible(tapsAt(context.sampleRate, impulse), routing.routes, settings);
      return routing.routes;
    },
    layOut(summary, leadInFrames) {
      const routing = routingFor(settings, summary.levels.length, routes);
      const layout = planSpectra(summary, routing.routes, settings, leadInFrames);
      // A plan that is too large is refused before anything is transformed.
      planFilterWithinLimit(layout, routing, settings, leadInFrames);
      return layout;
    },
  };
}

/** If it throws, the reference is released. */
function checkPrepared(
  settings: NodeSettings,
  prepared: PreparedReference,
  routes: Route[] | undefined,
  normalize: Level | undefined,
): Pick<Load, 'prepared' | 'request' | 'read'> {
  try {
    if (normalize !== undefined)
      throw invalidArgument('A prepared impulse has its level already. Give normalize to prepareImpulse.');
    if (settings.mode === 'zero-latency')
      checkMadeFor(prepared.latencyFrames, settings, 'The impulse was prepared', 'Prepare it');
    const { levels, taps } = prepared.uploaded.layout;
    checkFeasible(taps, routingFor(settings, levels.length, routes).routes, settings);
    const { level, routesFor, routes: levellingRoutes } = prepared.levelling;
    const own = requestFor(settings, level, routes);
    const request = { ...own, routesFor, options: [own.options, levellingRoutes] };
    return { prepared, request, read: async () => prepared.source };
  } catch (error) {
    prepared.release();
    throw error;
  }
}

export function routingFor({ inputs, outputs }: NodeSettings, channels: number, routes: Route[] | undefined): Routing {
  return resolveRouting(channels, inputs, outputs, routes);
}
