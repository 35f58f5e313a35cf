import { onContextEnd } from '../webaudio/context-end.js';
import { holdRender } from '../webaudio/render-hold.js';
import { builtInInsert, engineInsert, type Insert, installed } from './insert.js';
import type { Response } from './response.js';

/** The most inserts that ring on beside the one that has the input. */
const MAX_RINGING = 2;

/** Frees the engine of a node that nothing can reach, and that nothing can hear. */
const unreachable = new FinalizationRegistry<Wiring>((wiring) => wiring.setResponse(undefined));

/**
 * Keeps the right convolver between a compat node's two ends, for as long as the node can be reached or heard.
 *
 *   input (the compat node itself) -> insert -> output
 *
 * In a live context the browser's own convolver plays until the first engine is ready. An insert that gives way rings
 * on, so that no note is lost in the change.
 */
export class Wiring {
  readonly output: GainNode;
  /** Settles once the newest response is in place. */
  ready: Promise<void> = Promise.resolve();
  /** The node, while its output goes somewhere. That keeps it alive, as the browser would. */
  heard: AudioNode | undefined;
  private readonly input: WeakRef<AudioNode>;
  private readonly processorUrl: string | URL | undefined;
  private response: Response | undefined;
  private insert: Insert | undefined;
  private ringing: Insert[] = [];
  private building: AbortController | undefined;
  private stopWatching: (() => void) | undefined;

  constructor(input: AudioNode, processorUrl: string | URL | undefined) {
    this.input = new WeakRef(input);
    this.processorUrl = processorUrl;
    this.output = new GainNode(input.context);
  }

  setResponse(response: Response | undefined): void {
    const { context } = this.output;
    const input = this.input.deref();
    this.building?.abort();
    this.building = undefined;
    this.stopWatching?.();
    unreachable.unregister(this);
    if (!response || !input || context.state === 'closed') {
      this.response = undefined;
      this.swap(undefined);
      this.ready = Promise.resolve();
      return;
    }
    this.response = response;
    unreachable.register(input, this, this);
    this.stopWatching = onContextEnd(context, () => {
      this.heard = undefined;
      this.setResponse(undefined);
    });
    if (this.isLive && !this.insert?.isEngine) this.swap(builtInInsert(context, response), false);

    this.building = new AbortController();
    const { signal } = this.building;
    const built = this.build(response, input.channelInterpretation, signal);
    holdRender(context, built);
    // Existing code never looks at `ready`, so a failure also shows as an unhandled rejection. One that was
    // overtaken follows the newer one.
    this.ready = built.then(() => (signal.aborted ? this.ready : undefined));
  }

  /** Only a mono response cares how its input is mixed up. */
  interpretationChanged(): void {
    if (this.response?.channels.length === 1) this.setResponse(this.response);
  }

  private get isLive(): boolean {
    return !('startRendering' in this.output.context);
  }

  private async build(response: Response, interpretation: ChannelInterpretation, signal: AbortSignal): Promise<void> {
    const { context } = this.output;
    const isInstalled = installed.createBuiltIn !== undefined;
    try {
      const insert = await engineInsert(context, response, interpretation, {
        signal,
        processorUrl: this.processorUrl ?? installed.processorUrl,
      });
      if (signal.aborted) insert.dispose();
      else this.swap(insert, this.isLive);
    } catch (error) {
      if (signal.aborted || context.state === 'closed') return;
      // An app that worked before `install` must not fall silent because of it.
      const playsAlready = this.isLive && !this.insert?.isEngine;
      if (isInstalled && !playsAlready) this.swap(builtInInsert(context, response));
      throw error;
    }
  }

  private swap(insert: Insert | undefined, ringsOn = false): void {
    const input = this.input.deref();
    const old = this.insert;
    this.insert = insert;
    insert?.node.connect(this.output);
    // The compat node's own connect and disconnect act on the output.
    if (input) Reflect.apply(AudioNode.prototype.disconnect, input, []);
    if (input && insert) Reflect.apply(AudioNode.prototype.connect, input, [insert.node]);
    if (old) this.ringing.push(old);
    for (const cut of this.ringing.splice(0, this.ringing.length - (ringsOn ? MAX_RINGING : 0))) cut.dispose();
    if (old && ringsOn) this.disposeAt(old, this.output.context.currentTime + old.seconds);
  }

  /** The context's clock stands still while it is suspended. */
  private disposeAt(insert: Insert, time: number): void {
    if (!this.ringing.includes(insert)) return;
    const secondsLeft = time - this.output.context.currentTime;
    if (secondsLeft > -0.1) setTimeout(() => this.disposeAt(insert, time), 1000 * (secondsLeft + 0.5));
    else this.ringing.splice(this.ringing.indexOf(insert), 1)[0].dispose();
  }
}
