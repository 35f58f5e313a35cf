import type { Request } from '../../worklet/messages.js';
import { type Compiled, compileOn } from '../engine/build.js';
import type { Backend } from '../kernels/kernels.js';
import { type Description, HeldChanges } from './held-changes.js';
import type { Source } from './impulse-input.js';
import { type Load, type NodeSettings, routingFor } from './load-request.js';
import { preparedDisposedError } from './prepared.js';
import type { ProcessorPort } from './processor-port.js';
import { type Uploaded, withSpectra } from './upload.js';

/** Spectra on the audio thread, and the filter that is to be made of them. */
type Sent = Compiled & Uploaded;

type Signals = (AbortSignal | undefined)[];

/** Sends changes of impulse to one processor. */
export class ChangeSender {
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

  /** Resolves once the processor has been constructed. */
  async ping(): Promise<void> {
    this.backend = (await this.port.ask({ type: 'hello' })).backend ?? this.backend;
  }

  /** Resolves once the processor holds the change. `signals` can abort it only until the commit is sent. */
  async send(source: Source | null, load: Load, signals: Signals): Promise<void> {
    const { port, settings } = this;
    const { prepared, request, onProgress } = load;
    const commit = (uploaded: Uploaded): Promise<true | undefined> => {
      const { layout, leadInFrames } = uploaded;
      const routing = routingFor(settings, layout.levels.length, load.routes);
      const compiled = compileOn(layout, { routing, timing: settings, leadInFrames });
      return this.#commit({ ...uploaded, ...compiled }, load, signals);
    };
    if (!source) await this.#commit(null, load, signals);
    else if (prepared && settings.mode === 'zero-latency') {
      if (!(await commit(prepared.uploaded))) throw preparedDisposedError();
    } else await withSpectra(port, source, request, { signals, onProgress }, commit);
  }

  /** Undefined if the spectra are gone. */
  async #commit(sent: Sent | null, { change, when, endsDryPath }: Load, signals: Signals): Promise<true | undefined> {
    const { held } = this;
    const { order } = change;
    const { plan, tailFrames, leadInFrames } = sent?.planned ?? this.#noImpulse;
    // The entry is added first, because a report on the change can come before the reply.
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
        const { frame, backend, isGone } = await this.port.askInTurn(request, [], signals);
        this.backend = backend ?? this.backend;
        if (isGone) break;
        if (frame === undefined) continue;
        entry.frame = frame;
        if (endsDryPath) this.settings.hasDry = false;
        return true;
      }
      held.follow({ order, state: 'ended' });
      return undefined;
    } catch (error) {
      held.follow({ order, state: 'ended' });
      throw error;
    }
  }
}
