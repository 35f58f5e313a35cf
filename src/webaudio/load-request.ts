// Checks a call that changes a node's impulse, before any work is done on it.

import { type Change, TRANSITIONS } from '../changes/change.js';
import { checkChoice, checkOptions, checkRoutes, checkSeconds, PROGRESS } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { MAX_PORTS } from '../common/limits.js';
import { progressPart } from '../common/turns.js';
import { type Impulse, LEVELS, type Level, type Progress, type Route } from '../common/types.js';
import type { ImpulseSource } from '../impulse/source.js';
import { checkFeasible } from '../plan/filter-plan.js';
import { FOREVER } from '../plan/records.js';
import { hasDryPath, type Routing, resolveRouting } from '../plan/routes.js';
import { checkMadeFor, type Timing } from '../plan/timing.js';
import { asDecodedImpulse, type FileReader, snapshotOf, tapsAt } from './impulse-input.js';
import { borrowSpectra, type SharedSpectra } from './shared-spectra.js';
import type { ImpulseInput, NodeImpulse, SetImpulseOptions } from './types.js';

const DEFAULT_FADE_SECONDS = 0.03;
const CHANGE_OPTIONS = ['routes', 'normalize', 'transition', 'fadeSeconds', ...PROGRESS] as const;

/** What a node was made with. */
export interface NodeSettings extends Timing {
  context: BaseAudioContext;
  inputs: number;
  outputs: number;
  routes?: Route[];
  normalize: Level;
  /** False for good once the processor has had routes with no dry path. */
  hasDry: boolean;
  /** Whether the node is bypassed, or its `dry` is not 0. */
  isDryInUse(): boolean;
  readFile: FileReader;
}

/** A checked request. Whoever has it gives back its `shared` spectra. */
export interface Load extends Progress {
  change: Change;
  /** For a scheduled change: its time as it was given, which a cancel compares with. */
  when?: number;
  level: Level;
  routes: Route[] | undefined;
  /** Its routes leave the node no dry path, from when the processor takes it. */
  endsDryPath: boolean;
  shared: SharedSpectra | undefined;
  /** The taps as they were at the call, or those of the file. */
  read(signal: AbortSignal): Impulse | null | Promise<Impulse>;
}

/** When a change is to come, and whether it is the node's first. */
export type Place = Pick<Change, 'origin' | 'frame' | 'order'> & Partial<Change>;

/** The first frame at or after a context time. The margin forgives the rounding in `frame / sampleRate`. */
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
  place: Place,
): Load {
  const { context } = settings;
  const options = checkOptions(given, [
    ...CHANGE_OPTIONS,
    ...(place.origin === 'scheduled' ? [] : (['when'] as const)),
  ]);
  const { signal, onProgress, transition = 'ring-out', fadeSeconds = DEFAULT_FADE_SECONDS } = options;
  signal?.throwIfAborted();
  const change: Change = {
    transition: checkChoice('transition', transition, TRANSITIONS),
    fadeFrames: Math.min(Math.round(checkSeconds('fadeSeconds', fadeSeconds) * context.sampleRate), FOREVER),
    ...place,
  };
  const level = checkChoice('normalize', options.normalize ?? settings.normalize, LEVELS);
  const routes = checkEarlyRoutes(options.routes, settings) ?? settings.routes;
  const endsDryPath = routes !== undefined && !hasDryPath(settings.inputs, settings.outputs, routes);
  if (endsDryPath && settings.hasDry && settings.isDryInUse()) {
    throw invalidArgument(
      'These routes leave no dry path, as in a crossover or a decoder, and the node is bypassed or its dry is not 0. End that first, and wire a dry path of your own beside the node.',
    );
  }
  const load = { change, level, routes, endsDryPath, signal, onProgress };
  if (input === null) return { ...load, shared: undefined, read: () => null };
  const shared = borrowSpectra(input, context);
  try {
    if (shared && options.normalize !== undefined)
      throw invalidArgument('A prepared impulse has its level already. Give normalize to prepareImpulse.');
    if (shared && settings.mode === 'zero-latency')
      checkMadeFor(shared.latencyFrames, settings, 'The impulse was prepared', 'Prepare it');
    const decoded = shared?.impulse ?? asDecodedImpulse(input as ImpulseInput);
    if (decoded) routingFor(settings, decoded, routes);
    const snapshot = decoded && !shared ? snapshotOf(decoded) : decoded;
    const read: Load['read'] = (signal) =>
      snapshot ??
      settings.readFile(input as ImpulseSource, context.sampleRate, progressPart({ signal, onProgress }, 0, 0.3));
    return { ...load, level: shared ? 'none' : level, shared, read };
  } catch (error) {
    shared?.giveBack();
    throw error;
  }
}

/** Also refuses an impulse that is too long for the node. */
export function routingFor(settings: NodeSettings, impulse: Impulse, routes: Route[] | undefined): Routing {
  const routing = resolveRouting(impulse.channels.length, settings.inputs, settings.outputs, routes);
  checkFeasible(tapsAt(settings.context.sampleRate, impulse), routing.routes, settings);
  return routing;
}
