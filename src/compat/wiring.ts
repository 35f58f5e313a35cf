import { onContextEnd } from '../webaudio/context-end.js';
import { holdRender, isOffline } from '../webaudio/render-hold.js';
import { Activity } from './activity.js';
import { builtInInsert, engineInsert, type Insert, installed, isBuiltInBetter, secondsOf } from './insert.js';
import type { Response } from './response.js';
import { StereoLatch } from './stereo-latch.js';

/** The most inserts that ring on beside the one that has the input. */
const MAX_RINGING = 2;

const POLL_MILLISECONDS = 250;

/** The browser's convolver stays in reserve for an engine's first seconds, so that a node for one note builds it only once. */
const RESERVE_SECONDS = 20;

/** The silence after which an engine rests. It is longer where the browser's convolver has to be built again. */
const SHORT_REST_SECONDS = 2;
const LONG_REST_SECONDS = 20;

/**
 * Keeps the right convolver between a compat node's two ends.
 *
 *   the compat node itself -> feed -> insert -> activity meter -> output
 *
 * Browsers never collect a running worklet, nor anything that it leads to. So in a live context a node rests on the browser's
 * own convolver while it is silent, and then nothing of ours keeps it alive. That one also plays while an engine loads. An
 * insert that gives way rings on, so that no note is lost in the change.
 */
export class Wiring {
  readonly output: GainNode;
  /** Settles once the newest response is in place. */
  ready: Promise<void> = Promise.resolve();
  private readonly context: BaseAudioContext;
  private readonly feed: GainNode;
  /** Made for the first response that is for the engine, in a live context. */
  private activity: Activity | undefined;
  private readonly processorUrl: string | URL | undefined;
  /** Whether the browser's own convolver plays where that is better. */
  private readonly mayChoose: boolean;
  /** Only if it is for the engine. */
  private response: Response | undefined;
  private insert: Insert | undefined;
  private ringing: Insert[] = [];
  /** The browser's convolver for the same response, behind a closed gate, and the context time at which it is given up. */
  private reserve: { insert: Insert; until: number } | undefined;
  private latch: StereoLatch | undefined;
  /** Set from when an engine is asked for until the node rests. */
  private engineWork: AbortController | undefined;
  private timer: ReturnType<typeof setInterval> | undefined;

  constructor(input: AudioNode, processorUrl: string | URL | undefined, mayChoose: boolean) {
    const { context, channelInterpretation } = input;
    this.context = context;
    this.processorUrl = processorUrl ?? installed.processorUrl;
    this.mayChoose = mayChoose;
    this.output = new GainNode(context);
    this.feed = new GainNode(context, { channelInterpretation });
    // The compat node's own connect acts on the output.
    Reflect.apply(AudioNode.prototype.connect, input, [this.feed]);
  }

  setResponse(response: Response | undefined): void {
    const { context } = this;
    this.stopEngineWork();
    this.dropReserve();
    clearInterval(this.timer);
    this.response = undefined;
    this.ready = Promise.resolve();
    if (!response || context.state === 'closed') this.swap(undefined);
    else if (this.mayChoose && isBuiltInBetter(context, response)) this.useBuiltIn(response);
    else {
      this.response = response;
      if (!isOffline(context)) {
        this.activity ??= new Activity(this.output);
        if (!this.insert?.isEngine) this.useBuiltIn(response);
        this.timer = pollWhileAlive(new WeakRef(this));
      }
      // Existing code never looks at `ready`, so a failure also shows as an unhandled rejection.
      this.ready = this.startEngine(response);
    }
  }

  /** Only a mono response cares how its input is mixed up. */
  setInterpretation(interpretation: ChannelInterpretation): void {
    if (interpretation === this.feed.channelInterpretation) return;
    this.feed.channelInterpretation = interpretation;
    if (this.insert?.isEngine === false) this.insert.node.channelInterpretation = interpretation;
    if (this.response?.channels.length === 1) this.setResponse({ ...this.response });
  }

  /** Moves between the engine and rest. */
  poll(): void {
    const { response, activity, context } = this;
    if (context.state === 'closed') clearInterval(this.timer);
    if (!response || !activity || context.state !== 'running') return;
    const seconds = secondsOf(response);
    activity.poll();
    this.latch?.poll(seconds);
    if (this.reserve && context.currentTime > this.reserve.until) this.dropReserve();
    if (!this.engineWork) {
      // One note and its tail do not pay for building an engine.
      if (activity.soundSeconds > (this.mayChoose ? seconds + 1 : 0)) this.startEngine(response).catch(() => {});
    } else if (activity.silentSeconds > (this.reserve ? SHORT_REST_SECONDS : LONG_REST_SECONDS)) {
      this.stopEngineWork();
      if (this.insert?.isEngine) this.useBuiltIn(response);
    }
  }

  private async startEngine(response: Response): Promise<void> {
    const { context } = this;
    this.engineWork = new AbortController();
    const { signal } = this.engineWork;
    const stopWatching = onContextEnd(context, () => this.setResponse(undefined));
    signal.addEventListener('abort', stopWatching);
    if (response.channels.length === 1) this.latch ??= new StereoLatch(this.feed);
    const isInstalled = installed.createBuiltIn !== undefined;
    const build = async (): Promise<void> => {
      try {
        const options = { signal, processorUrl: this.processorUrl };
        const insert = await engineInsert(context, response, this.feed.channelInterpretation, options);
        if (signal.aborted) insert.dispose();
        else this.swap(insert, true);
        this.activity?.restart();
      } catch (error) {
        if (signal.aborted || context.state === 'closed') return;
        // An app that worked before `install` must not fall silent because of it.
        if (isInstalled && (isOffline(context) || this.insert?.isEngine)) this.useBuiltIn(response);
        throw error;
      }
    };
    await holdRender(context, build());
    // One that was overtaken by another response follows that.
    if (this.response !== response) return this.ready;
  }

  private stopEngineWork(): void {
    this.engineWork?.abort();
    this.engineWork = undefined;
  }

  private useBuiltIn(response: Response): void {
    const insert = this.reserve?.insert ?? builtInInsert(this.context, response, this.feed.channelInterpretation);
    this.reserve = undefined;
    this.swap(insert, this.insert?.isEngine);
  }

  private dropReserve(): void {
    if (this.reserve) this.ringOut(this.reserve.insert, MAX_RINGING);
    this.reserve = undefined;
  }

  private swap(insert: Insert | undefined, mayRingOn = false): void {
    const { context, insert: old } = this;
    this.insert = insert;
    if (insert) {
      this.feed
        .connect(insert.gate)
        .connect(insert.node)
        .connect(this.activity?.node ?? this.output);
      insert.gate.gain.value = 1;
    }
    if (!old) return;
    old.gate.gain.value = 0;
    if (insert?.isEngine && !old.isEngine && !isOffline(context))
      this.reserve = { insert: old, until: context.currentTime + RESERVE_SECONDS };
    else this.ringOut(old, mayRingOn && !isOffline(context) ? MAX_RINGING : 0);
  }

  /** Lets an insert ring to its end, and cuts the oldest of more than `most`. */
  private ringOut(insert: Insert, most: number): void {
    this.ringing.push(insert);
    while (this.ringing.length > most) this.remove(this.ringing[0]);
    this.removeAt(insert, this.context.currentTime + insert.seconds);
  }

  /** The context's clock stands still while it is suspended. */
  private removeAt(insert: Insert, time: number): void {
    if (!this.ringing.includes(insert)) return;
    const { currentTime, state } = this.context;
    const secondsLeft = time - currentTime;
    if (secondsLeft > -0.1 && state !== 'closed')
      setTimeout(() => this.removeAt(insert, time), 1000 * (secondsLeft + 0.5));
    else this.remove(insert);
  }

  private remove(insert: Insert): void {
    this.ringing.splice(this.ringing.indexOf(insert), 1);
    this.feed.disconnect(insert.gate);
    insert.dispose();
    if (this.engineWork && this.response?.channels.length === 1) return;
    if (this.ringing.some(({ isEngine }) => isEngine)) return;
    this.latch?.dispose();
    this.latch = undefined;
  }
}

/** This is apart from the class, so that the timer holds nothing but the weak reference. */
function pollWhileAlive(wiring: WeakRef<Wiring>): ReturnType<typeof setInterval> {
  const timer = setInterval(() => (wiring.deref() ? wiring.deref()?.poll() : clearInterval(timer)), POLL_MILLISECONDS);
  return timer;
}
