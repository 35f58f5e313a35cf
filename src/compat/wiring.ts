import { onContextEnd } from '../webaudio/context-end.js';
import { holdRender, isOffline } from '../webaudio/render-hold.js';
import { finalisesEarly, startTrial, whenIdle } from './forgotten.js';
import { builtInInsert, engineInsert, type Insert, installed, isBuiltInBetter } from './insert.js';
import type { Response } from './response.js';

/** The most inserts that ring on beside the one that has the input. */
const MAX_RINGING = 2;

const forgotten = new FinalizationRegistry<Wiring>((wiring) => wiring.letGo());

/**
 * Keeps the right convolver between a compat node's two ends, for as long as the node can be reached or heard.
 *
 *   the compat node itself -> feed -> insert -> output
 *
 * In a live context the browser's own convolver plays until the first engine is ready. An insert that gives way rings
 * on, so that no note is lost in the change. Nothing here holds the compat node, so that it can be finalised.
 */
export class Wiring {
  readonly output: GainNode;
  /** Settles once the newest response is in place. */
  ready: Promise<void> = Promise.resolve();
  private readonly feed: GainNode;
  private readonly input: WeakRef<AudioNode>;
  private readonly processorUrl: string | URL | undefined;
  /** Whether the browser's own convolver plays where that is better. */
  private readonly mayChoose: boolean;
  private interpretation: ChannelInterpretation;
  /** Only while there is an engine for it. */
  private response: Response | undefined;
  private insert: Insert | undefined;
  private ringing: Insert[] = [];
  private building: AbortController | undefined;
  private stopWatching: (() => void) | undefined;

  constructor(input: AudioNode, processorUrl: string | URL | undefined, mayChoose: boolean) {
    this.input = new WeakRef(input);
    this.processorUrl = processorUrl ?? installed.processorUrl;
    this.mayChoose = mayChoose;
    this.interpretation = input.channelInterpretation;
    this.output = new GainNode(input.context);
    this.feed = new GainNode(input.context);
    // The compat node's own connect acts on the output.
    Reflect.apply(AudioNode.prototype.connect, input, [this.feed]);
  }

  setResponse(response: Response | undefined): void {
    const { context } = this.output;
    const input = this.input.deref();
    this.stopEngineWork();
    if (!response || !input || context.state === 'closed') this.swap(undefined);
    else if (this.mayChoose && isBuiltInBetter(context, response)) this.useBuiltIn(response);
    else {
      this.response = response;
      startTrial(context);
      forgotten.register(input, this, this);
      this.stopWatching = onContextEnd(context, () => this.setResponse(undefined));
      if (!isOffline(context) && !this.insert?.isEngine) this.useBuiltIn(response);
      this.building = new AbortController();
      const { signal } = this.building;
      const built = holdRender(context, this.build(response, signal));
      // Existing code never looks at `ready`, so a failure also shows as an unhandled rejection. One that was
      // overtaken follows the newer one.
      this.ready = built.then(() => (signal.aborted ? this.ready : undefined));
    }
  }

  /** Only a mono response cares how its input is mixed up. */
  setInterpretation(interpretation: ChannelInterpretation): void {
    if (interpretation === this.interpretation) return;
    this.interpretation = interpretation;
    if (this.insert?.isEngine === false) this.insert.node.channelInterpretation = interpretation;
    if (this.response?.channels.length === 1) this.setResponse(this.response);
  }

  /** The app can no longer reach the node. An offline context's engines end with its render. */
  letGo(): void {
    const { response, feed, processorUrl } = this;
    if (!response || isOffline(feed.context)) return;
    // A later note may still come, and only the browser knows. Its own node lives for just as long as it must.
    const handOver = (): void => {
      this.stopEngineWork();
      if (this.insert?.isEngine) this.useBuiltIn(response);
    };
    if (finalisesEarly(feed.context)) handOver();
    else
      whenIdle(feed, response.channels[0].length / response.sampleRate, processorUrl).then(
        () => this.setResponse(undefined),
        handOver,
      );
  }

  /** After this, nothing of ours keeps the wiring alive. */
  private stopEngineWork(): void {
    this.stopWatching?.();
    forgotten.unregister(this);
    this.response = undefined;
    this.ready = Promise.resolve();
    // Last, because in a finaliser WebKit runs what waits for the abort before this returns.
    this.building?.abort();
  }

  private useBuiltIn(response: Response): void {
    this.swap(builtInInsert(this.output.context, response, this.interpretation), this.insert?.isEngine);
  }

  private async build(response: Response, signal: AbortSignal): Promise<void> {
    const { context } = this.output;
    const isInstalled = installed.createBuiltIn !== undefined;
    try {
      const insert = await engineInsert(context, response, this.interpretation, {
        signal,
        processorUrl: this.processorUrl,
      });
      if (signal.aborted) insert.dispose();
      else this.swap(insert, true);
    } catch (error) {
      if (signal.aborted || context.state === 'closed') return;
      // An app that worked before `install` must not fall silent because of it.
      if (isInstalled && (isOffline(context) || this.insert?.isEngine)) this.useBuiltIn(response);
      throw error;
    }
  }

  private swap(insert: Insert | undefined, mayRingOn = false): void {
    const { context } = this.output;
    const ringsOn = mayRingOn && !isOffline(context);
    const old = this.insert;
    this.insert = insert;
    if (old) this.feed.disconnect(old.node);
    if (insert) this.feed.connect(insert.node).connect(this.output);

    if (old) this.ringing.push(old);
    for (const cut of this.ringing.splice(0, this.ringing.length - (ringsOn ? MAX_RINGING : 0))) cut.dispose();
    if (old && ringsOn) this.disposeAt(old, context.currentTime + old.seconds);
  }

  /** The context's clock stands still while it is suspended. */
  private disposeAt(insert: Insert, time: number): void {
    if (!this.ringing.includes(insert)) return;
    const { currentTime, state } = this.output.context;
    const secondsLeft = time - currentTime;
    if (secondsLeft > -0.1 && state !== 'closed')
      setTimeout(() => this.disposeAt(insert, time), 1000 * (secondsLeft + 0.5));
    else this.ringing.splice(this.ringing.indexOf(insert), 1)[0].dispose();
  }
}
