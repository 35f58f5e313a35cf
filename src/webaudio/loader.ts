import { checkChannels, checkChoice, checkProgress, checkRoutes, checkSeconds } from '../common/checks.js';
import { MAX_PORTS } from '../common/limits.js';
import { abortable, progressPart } from '../common/turns.js';
import type { Impulse, Level, Mode, Plan, Progress, Route } from '../common/types.js';
import { LEVELS } from '../common/types.js';
import type { Backend } from '../kernels/kernels.js';
import type { Change } from '../mixer/voices.js';
import { type CompiledPlan, checkPlanFits, compilePlan } from '../plan/compile.js';
import { resolveRouting } from '../plan/routes.js';
import { asDecodedImpulse, condition, readFile } from './impulse-input.js';
import type { ProcessorPort } from './processor-port.js';
import { sendEngine } from './send.js';
import type { ImpulseInput, SetImpulseOptions } from './types.js';

const DEFAULT_FADE_SECONDS = 0.03;
const SUPERSEDED = Symbol();

/** What a node was made with. */
export interface NodeSettings {
  inputs: number;
  outputs: number;
  mode: Mode;
  fftSize?: number;
  routes?: Route[];
  normalize: Level;
  blockSize: number;
  sampleRate: number;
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

/** Takes impulses to one processor. The newest request wins, and every promise settles. */
export class Loader {
  plan: Plan;
  taps = 1;
  backend: Backend = 'scalar';
  private readonly link: ProcessorPort;
  private readonly settings: NodeSettings;
  private loads = 0;
  private newest: AbortController | undefined;

  constructor(link: ProcessorPort, settings: NodeSettings) {
    this.link = link;
    this.settings = settings;
    this.plan = { mode: settings.mode, latencyFrames: 0, bytes: 0, stages: [] };
  }

  /** Resolves once the processor is there. */
  async greet(): Promise<void> {
    this.backend = (await this.link.ask({ type: 'hello' })).backend ?? this.backend;
  }

  async load(input: ImpulseInput, options: SetImpulseOptions, isFirst = false): Promise<'applied' | 'superseded'> {
    const { link, settings } = this;
    link.closed.throwIfAborted();
    checkProgress(options).signal?.throwIfAborted();

    // A request that is wrong on its face fails here, and leaves the one before it going.
    const change = this.changeFor(options, isFirst);
    const level = checkChoice('normalize', options.normalize ?? settings.normalize, LEVELS);
    const decoded = asDecodedImpulse(input);
    const routes = decoded
      ? this.designFor(decoded, options.routes).routes
      : checkEarlyRoutes(options.routes, settings);
    // The caller is free to reuse its arrays as soon as this call returns.
    const snapshot = decoded && { ...decoded, channels: decoded.channels.map((channel) => channel.slice()) };

    this.newest?.abort(SUPERSEDED);
    this.newest = new AbortController();
    const load = ++this.loads;
    const signals = [link.closed, options.signal, this.newest.signal];
    try {
      const design = await abortable(signals, async (signal) => {
        const progress: Progress = { signal, onProgress: options.onProgress };
        const given = snapshot ?? (await readFile(input, progressPart(progress, 0, 0.3)));
        const checkedRoutes = this.designFor(given, routes).routes;
        const impulse = await condition(
          given,
          level,
          checkedRoutes,
          settings.sampleRate,
          progressPart(progress, 0.3, 0.6),
        );
        const design = this.designFor(impulse, checkedRoutes);
        await sendEngine(link, load, design, impulse.channels, progressPart(progress, 0.6, 1));
        return design;
      });
      for (const signal of signals) signal?.throwIfAborted();
      // Once this is sent the processor will take it, so nothing can call it back.
      const reply = await link.ask({ type: 'commit', load, design, change });
      this.plan = design.plan;
      this.taps = design.taps;
      this.backend = reply.backend ?? this.backend;
    } catch (error) {
      // This fails only if the link is closed, and then the processor has freed everything.
      link.ask({ type: 'cancel', load }).catch(() => {});
      if (error === SUPERSEDED) return 'superseded';
      throw error;
    }
    options.onProgress?.(1);
    return 'applied';
  }

  private changeFor(
    { transition = 'ring-out', fadeSeconds = DEFAULT_FADE_SECONDS, when }: SetImpulseOptions,
    isFirst: boolean,
  ): Change {
    const { sampleRate } = this.settings;
    return {
      transition: isFirst ? 'cut' : checkChoice('transition', transition, ['ring-out', 'crossfade'] as const),
      fadeFrames: Math.min(Math.round(checkSeconds('fadeSeconds', fadeSeconds) * sampleRate), 2 ** 29),
      startFrame: when === undefined ? -1 : frameAt(when, sampleRate),
    };
  }

  /** Plans for the length that an impulse has at the context's rate, and so refuses before any long work. */
  private designFor({ channels, sampleRate }: Impulse, routes = this.settings.routes): CompiledPlan {
    const { settings } = this;
    const taps = Math.ceil((checkChannels(channels) * settings.sampleRate) / sampleRate - 1e-6);
    const routing = resolveRouting(channels.length, settings.inputs, settings.outputs, routes);
    return checkPlanFits(compilePlan(Math.max(1, taps), routing, settings));
  }
}
