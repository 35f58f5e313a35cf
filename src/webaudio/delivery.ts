import type { Reply } from '../../worklet/messages.js';
import { checkChannels } from '../common/checks.js';
import { abortable, progressPart, runInTurns } from '../common/turns.js';
import type { Impulse, Progress } from '../common/types.js';
import type { Backend } from '../kernels/kernels.js';
import { compilePlan } from '../plan/encode.js';
import { type FilterPlan, planFittingFilter, planSpectra } from '../plan/filter-plan.js';
import { outlineOf } from '../plan/outline.js';
import { ChangeLog } from './change-log.js';
import { condition } from './impulse-input.js';
import { type Load, type NodeSettings, routingFor } from './load-request.js';
import type { ProcessorPort } from './processor-port.js';
import { newSpectraId, releaseSpectra, sendSpectra } from './send.js';

/** Spectra on the audio thread, and the filter that is to be made of them. */
interface Sent {
  id: number;
  planned: FilterPlan;
  levels: number[];
  gainDb: number;
}

/** Takes impulses to one processor, and keeps track of those that it has taken. */
export class Delivery {
  readonly port: ProcessorPort;
  readonly settings: NodeSettings;
  readonly log: ChangeLog;
  backend: Backend = 'scalar';
  #calls = 0;

  constructor(port: ProcessorPort, settings: NodeSettings) {
    this.port = port;
    this.settings = settings;
    const { mode, latencyFrames } = settings;
    const plan = { mode, latencyFrames, bytes: 0, stages: [] };
    this.log = new ChangeLog(settings.context, { plan, tailFrames: latencyFrames, leadInFrames: 0, gainDb: 0 });
  }

  /** The `order` of a change that is being asked for. */
  nextOrder(): number {
    return this.#calls++;
  }

  /** Resolves once the processor is there. */
  async greet(): Promise<void> {
    this.backend = (await this.port.ask({ type: 'hello' })).backend ?? this.backend;
  }

  /** Resolves once the processor holds the change. `signals` stop it until the processor may have taken it. */
  async deliver(impulse: Impulse, load: Load, signals: (AbortSignal | undefined)[]): Promise<void> {
    const { port, settings } = this;
    const routing = routingFor(settings, impulse, load.routes);
    if (load.shared && settings.mode === 'zero-latency') {
      const { id, layout, levels, gainDb } = load.shared;
      const planned = planFittingFilter(layout, routing, settings, impulse.leadInFrames);
      return this.#commit({ id, planned, levels, gainDb }, load, signals);
    }
    const id = newSpectraId();
    try {
      const sent = await abortable(signals, async (signal) => {
        const part = (from: number, to: number): Progress =>
          progressPart({ signal, onProgress: load.onProgress }, from, to);
        const { sampleRate } = settings.context;
        const {
          impulse: { channels, leadInFrames = 0 },
          gainDb,
        } = await condition(impulse, load.level, routing.routes, sampleRate, part(0.3, 0.6));
        checkChannels(channels);
        const outline = await runInTurns(outlineOf(channels), { signal });
        const layout = planSpectra(outline, routing.routes, settings, leadInFrames);
        const planned = planFittingFilter(layout, routing, settings, leadInFrames);
        return {
          id,
          planned,
          gainDb: load.shared?.gainDb ?? gainDb,
          levels: await sendSpectra(port, id, layout, channels, part(0.6, 1)),
        };
      });
      await this.#commit(sent, load, signals);
    } finally {
      releaseSpectra(port, id);
    }
  }

  async #commit(sent: Sent, { change, when }: Load, signals: (AbortSignal | undefined)[]): Promise<void> {
    const { id, planned, levels } = sent;
    const compiled = compilePlan(planned, levels);
    let reply: Reply;
    do reply = await this.port.askInTurn({ type: 'commit', id, compiled, change }, [], signals);
    while (!reply.placed);
    const { plan, tailFrames, leadInFrames } = planned;
    this.log.add(
      { plan, tailFrames, leadInFrames, gainDb: sent.gainDb },
      { ...change, when, frame: reply.placed.frame },
      reply.placed.startedOrder,
    );
    this.backend = reply.backend ?? this.backend;
  }
}
