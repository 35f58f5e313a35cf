import type { Request } from '../../worklet/messages.js';
import { checkChannels } from '../common/checks.js';
import { abortable, progressPart, runInTurns } from '../common/turns.js';
import type { Impulse, Progress } from '../common/types.js';
import { buildSteps, type Compiled, compileOn } from '../engine/build.js';
import type { Backend } from '../kernels/kernels.js';
import { type Description, HeldChanges } from './held-changes.js';
import { condition } from './impulse-input.js';
import { type Load, type NodeSettings, routingFor } from './load-request.js';
import type { ProcessorPort } from './processor-port.js';
import { newSpectraId, pageHeap, releaseSpectra, sendSpectra } from './send.js';

/** Spectra on the audio thread, and the filter that is to be made of them. */
interface Sent extends Compiled {
  id: number;
  gainDb: number;
}

type Signals = (AbortSignal | undefined)[];

/** Takes impulses to one processor. */
export class Delivery {
  readonly port: ProcessorPort;
  readonly settings: NodeSettings;
  readonly held: HeldChanges;
  backend: Backend = 'scalar';
  readonly #noImpulse: Description;

  constructor(port: ProcessorPort, settings: NodeSettings) {
    this.port = port;
    this.settings = settings;
    const { mode, latencyFrames } = settings;
    const plan = { mode, latencyFrames, bytes: 0, stages: [] };
    this.#noImpulse = { plan, tailFrames: latencyFrames, leadInFrames: 0, gainDb: 0 };
    this.held = new HeldChanges(settings.context, this.#noImpulse);
    port.onReport = (report) => this.held.follow(report);
  }

  /** Resolves once the processor is there. */
  async greet(): Promise<void> {
    this.backend = (await this.port.ask({ type: 'hello' })).backend ?? this.backend;
  }

  /** Resolves once the processor holds the change. `signals` stop it until the processor may have taken it. */
  async deliver(impulse: Impulse | null, load: Load, signals: Signals): Promise<void> {
    const { port, settings } = this;
    if (!impulse) return this.#commit(null, load, signals);
    const routing = routingFor(settings, impulse, load.routes);
    const { shared, level, onProgress } = load;
    if (shared && settings.mode === 'zero-latency') {
      const { id, layout, gainDb } = shared;
      const filter = compileOn(layout, { routing, timing: settings, leadInFrames: impulse.leadInFrames });
      return this.#commit({ id, gainDb, ...filter }, load, signals);
    }
    const id = newSpectraId();
    try {
      const sent = await abortable(signals, async (signal) => {
        const part = (from: number, to: number): Progress => progressPart({ signal, onProgress }, from, to);
        const ready = await condition(impulse, level, routing.routes, settings.context.sampleRate, part(0.3, 0.6));
        const { channels, leadInFrames } = ready.impulse;
        checkChannels(channels);
        const building = buildSteps(await pageHeap(), channels, { routing, timing: settings, leadInFrames });
        const { spectra, planned, compiled } = await runInTurns(building, part(0.6, 0.8));
        await sendSpectra(port, id, spectra, part(0.8, 1));
        return { id, planned, compiled, gainDb: shared?.gainDb ?? ready.gainDb };
      });
      await this.#commit(sent, load, signals);
    } finally {
      releaseSpectra(port, id);
    }
  }

  async #commit(sent: Sent | null, { change, when, endsDryPath }: Load, signals: Signals): Promise<void> {
    const { held } = this;
    const { order } = change;
    const { plan, tailFrames, leadInFrames } = sent?.planned ?? this.#noImpulse;
    // A report on it can come before the reply.
    const entry = {
      plan,
      tailFrames,
      leadInFrames,
      gainDb: sent?.gainDb ?? 0,
      order,
      when,
      frame: Math.max(change.frame, held.now),
    };
    held.add(entry);
    const request: Request = {
      type: 'commit',
      impulse: sent && { id: sent.id, compiled: sent.compiled },
      change,
      endsDryPath,
    };
    try {
      for (;;) {
        const { frame, backend } = await this.port.askInTurn(request, [], signals);
        this.backend = backend ?? this.backend;
        if (frame === undefined) continue;
        entry.frame = frame;
        if (endsDryPath) this.settings.hasDry = false;
        return;
      }
    } catch (error) {
      held.follow({ order, state: 'ended' });
      throw error;
    }
  }
}
