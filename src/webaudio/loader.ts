import type { Reply } from '../../worklet/messages.js';
import {
  checkChannels,
  checkChoice,
  checkOptions,
  checkProgress,
  checkRoutes,
  checkSeconds,
} from '../common/checks.js';
import { MAX_PORTS } from '../common/limits.js';
import { abortable, nextTask, progressPart } from '../common/turns.js';
import { type Impulse, LEVELS, type Level, type Plan, type Progress, type Route } from '../common/types.js';
import type { Backend } from '../kernels/kernels.js';
import type { Change } from '../mixer/voices.js';
import { compilePlan } from '../plan/encode.js';
import { checkFeasible, type FilterPlan, planFittingFilter, planSpectra, type Timing } from '../plan/filter-plan.js';
import { FOREVER } from '../plan/records.js';
import { type Routing, resolveRouting } from '../plan/routes.js';
import { asDecodedImpulse, condition, readFile, snapshotOf, tapsAt } from './impulse-input.js';
import type { ProcessorPort } from './processor-port.js';
import { newSpectraId, releaseSpectra, sendSpectra } from './send.js';
import { borrowSpectra, type SharedSpectra } from './shared-spectra.js';
import type { ImpulseInput, PreparedImpulse, SetImpulseOptions } from './types.js';

const DEFAULT_FADE_SECONDS = 0.03;
const SUPERSEDED = Symbol();

/** What a node was made with. */
export interface NodeSettings extends Timing {
  context: BaseAudioContext;
  inputs: number;
  outputs: number;
  routes?: Route[];
  normalize: Level;
}

/** A checked request. */
interface Load {
  change: Change;
  level: Level;
  routes: Route[] | undefined;
  shared: SharedSpectra | undefined;
  signals: (AbortSignal | undefined)[];
  onProgress: Progress['onProgress'];
}

/** Spectra on the audio thread, and the filter that is to be made of them. */
interface Sent {
  id: number;
  planned: FilterPlan;
  levels: number[];
  leadInFrames: number;
}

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

/**
 * Takes impulses to one processor. One load works at a time and is let finish, so that a stream of them is heard.
 * Behind it only the newest waits. Every promise settles.
 */
export class Loader {
  plan: Plan;
  tailFrames = 0;
  leadInFrames = 0;
  backend: Backend = 'scalar';
  private readonly port: ProcessorPort;
  readonly settings: NodeSettings;
  #working: Promise<unknown> | undefined;
  #waiting: AbortController | undefined;

  constructor(port: ProcessorPort, settings: NodeSettings) {
    this.port = port;
    this.settings = settings;
    this.plan = { mode: settings.mode, latencyFrames: 0, bytes: 0, stages: [] };
  }

  /** Resolves once the processor is there. */
  async greet(): Promise<void> {
    this.backend = (await this.port.ask({ type: 'hello' })).backend ?? this.backend;
  }

  async load(
    input: ImpulseInput | PreparedImpulse,
    given: SetImpulseOptions | undefined,
    isFirst = false,
  ): Promise<'applied' | 'superseded'> {
    const { port, settings } = this;
    port.closed.throwIfAborted();
    const options = checkProgress(checkOptions(given, 'ring-out'));
    const { signal, onProgress } = options;
    signal?.throwIfAborted();

    // An invalid request fails here, and leaves the one before it going.
    const change = this.#changeFor(options, isFirst);
    const level = checkChoice('normalize', options.normalize ?? settings.normalize, LEVELS);
    const routes = checkEarlyRoutes(options.routes, settings) ?? settings.routes;
    const shared = borrowSpectra(input, settings.context);
    try {
      const decoded = shared?.impulse ?? asDecodedImpulse(input as ImpulseInput);
      if (decoded) this.#routingFor(decoded, routes);
      const snapshot = decoded && !shared ? snapshotOf(decoded) : decoded;

      this.#waiting?.abort(SUPERSEDED);
      const waiting = new AbortController();
      this.#waiting = waiting;
      const signals = [port.closed, signal];
      const impulse = await abortable([...signals, waiting.signal], async (signal) => {
        const read =
          snapshot ??
          (await readFile(
            input as ImpulseInput,
            settings.context.sampleRate,
            progressPart({ signal, onProgress }, 0, 0.3),
          ));
        // Of several calls in one task, only the last is worth any work.
        if (!isFirst) await nextTask();
        await this.#working;
        return read;
      });
      waiting.signal.throwIfAborted();
      this.#waiting = undefined;
      const work = this.#deliver(impulse, {
        change,
        level: shared ? 'none' : level,
        routes,
        shared,
        signals,
        onProgress,
      });
      this.#working = work.catch(() => {});
      await work;
    } catch (error) {
      if (error === SUPERSEDED) return 'superseded';
      throw error;
    } finally {
      shared?.giveBack();
    }
    onProgress?.(1);
    return 'applied';
  }

  async #deliver(impulse: Impulse, load: Load): Promise<void> {
    const { port, settings } = this;
    const routing = this.#routingFor(impulse, load.routes);
    if (load.shared && settings.mode === 'zero-latency') {
      const { id, layout, levels } = load.shared;
      const planned = planFittingFilter(layout, routing, settings);
      return this.#commit({ id, planned, levels, leadInFrames: impulse.leadInFrames ?? 0 }, load);
    }
    const id = newSpectraId();
    try {
      const sent = await abortable(load.signals, async (signal) => {
        const part = (from: number, to: number): Progress =>
          progressPart({ signal, onProgress: load.onProgress }, from, to);
        const { sampleRate } = settings.context;
        const { channels, leadInFrames = 0 } = await condition(
          impulse,
          load.level,
          routing.routes,
          sampleRate,
          part(0.3, 0.6),
        );
        const planned = planFittingFilter(
          planSpectra(checkChannels(channels), routing.routes, settings),
          routing,
          settings,
        );
        return {
          id,
          planned,
          leadInFrames,
          levels: await sendSpectra(port, id, planned.spectra, channels, part(0.6, 1)),
        };
      });
      await this.#commit(sent, load);
    } finally {
      releaseSpectra(port, id);
    }
  }

  async #commit({ id, planned, levels, leadInFrames }: Sent, { change, signals }: Load): Promise<void> {
    const compiled = compilePlan(planned, levels, leadInFrames);
    let reply: Reply;
    do {
      // Once this is sent the processor may take it, so nothing can call it back.
      for (const signal of signals) signal?.throwIfAborted();
      reply = await this.port.askInTurn({ type: 'commit', id, compiled, change });
    } while (reply.again);
    this.plan = planned.plan;
    this.tailFrames = planned.tailFrames;
    this.leadInFrames = leadInFrames;
    this.backend = reply.backend ?? this.backend;
  }

  #changeFor(
    { transition = 'ring-out', fadeSeconds = DEFAULT_FADE_SECONDS, when }: SetImpulseOptions,
    isFirst: boolean,
  ): Change {
    const { sampleRate } = this.settings.context;
    return {
      transition: isFirst ? 'cut' : checkChoice('transition', transition, ['ring-out', 'crossfade'] as const),
      fadeFrames: Math.min(Math.round(checkSeconds('fadeSeconds', fadeSeconds) * sampleRate), FOREVER),
      startFrame: when === undefined ? -1 : frameAt(when, sampleRate),
    };
  }

  /** Also refuses an impulse that is too long for the node. */
  #routingFor(impulse: Impulse, routes: Route[] | undefined): Routing {
    const { settings } = this;
    const routing = resolveRouting(impulse.channels.length, settings.inputs, settings.outputs, routes);
    checkFeasible(tapsAt(settings.context.sampleRate, impulse), routing.routes, settings);
    return routing;
  }
}
