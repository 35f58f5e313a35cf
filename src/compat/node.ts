import { installed } from './insert.js';
import { captureResponse, notSupported } from './response.js';
import { Wiring } from './wiring.js';

/** ConvolverNode's options, and one of ours. */
export interface WorkletConvolverOptions extends ConvolverOptions {
  /** Where your site serves its copy of `worklet-convolver/processor.js`. */
  processorUrl?: string | URL | undefined;
}

/**
 * Makes a GainNode that shows only what every AudioNode has. A real node must exist at once, to be connected to, and
 * the worklet's comes later. The globals are looked up late, so that importing this module touches none.
 */
function LateAudioNode(context: BaseAudioContext, options: AudioNodeOptions): AudioNode {
  Object.setPrototypeOf(LateAudioNode.prototype, AudioNode.prototype);
  return Reflect.construct(GainNode, [context, options], new.target);
}

const InputNode = LateAudioNode as unknown as new (context: BaseAudioContext, options: AudioNodeOptions) => AudioNode;

/**
 * A stand-in for ConvolverNode that runs on this package's engine.
 * @example
 * const node = new WorkletConvolverNode(context, { buffer });
 * await node.ready;
 */
export class WorkletConvolverNode extends InputNode implements ConvolverNode {
  readonly #wiring: Wiring;
  #buffer: AudioBuffer | null = null;
  #normalize: boolean;

  constructor(context: BaseAudioContext, options?: WorkletConvolverOptions) {
    if (options != null && typeof options !== 'object') throw new TypeError("A convolver's options must be an object.");
    const { channelCount = 2, channelCountMode = 'clamped-max', channelInterpretation } = options ?? {};
    super(context, { channelCount, channelCountMode, channelInterpretation });
    checkChannelCount(channelCount);
    checkChannelCountMode(channelCountMode);
    const isStandIn = new.target === StandIn || Object.prototype.isPrototypeOf.call(StandIn, new.target);
    this.#wiring = new Wiring(this, options?.processorUrl, isStandIn && !installed.always);
    this.#normalize = !options?.disableNormalization;
    this.buffer = options?.buffer ?? null;
  }

  /** Resolves once the newest `buffer` is in place or the context has ended. Rejects if the engine cannot take it. */
  get ready(): Promise<void> {
    return this.#wiring.ready;
  }

  /** The impulse response. Its samples, and `normalize`, are captured when it is assigned. */
  get buffer(): AudioBuffer | null {
    return this.#buffer;
  }

  set buffer(buffer: AudioBuffer | null) {
    const response = buffer == null ? undefined : captureResponse(buffer, this.context.sampleRate, this.#normalize);
    this.#buffer = buffer ?? null;
    this.#wiring.setResponse(response);
  }

  /** Whether the next `buffer` is scaled by the specification's equal-power rule. */
  get normalize(): boolean {
    return this.#normalize;
  }

  set normalize(normalize: boolean) {
    this.#normalize = Boolean(normalize);
  }

  /** 1 or 2. Wider input is mixed down first. */
  override get channelCount(): number {
    return Reflect.get(AudioNode.prototype, 'channelCount', this);
  }

  override set channelCount(count: number) {
    Reflect.set(AudioNode.prototype, 'channelCount', checkChannelCount(count), this);
  }

  /** `'clamped-max'` or `'explicit'`. */
  override get channelCountMode(): ChannelCountMode {
    return Reflect.get(AudioNode.prototype, 'channelCountMode', this);
  }

  override set channelCountMode(mode: ChannelCountMode) {
    Reflect.set(AudioNode.prototype, 'channelCountMode', checkChannelCountMode(mode), this);
  }

  /** How the input is mixed up or down. */
  override get channelInterpretation(): ChannelInterpretation {
    return Reflect.get(AudioNode.prototype, 'channelInterpretation', this);
  }

  override set channelInterpretation(interpretation: ChannelInterpretation) {
    Reflect.set(AudioNode.prototype, 'channelInterpretation', interpretation, this);
    this.#wiring.setInterpretation(this.channelInterpretation);
  }

  /** As on any node. */
  override connect(destination: AudioNode, output?: number, input?: number): AudioNode;
  override connect(destination: AudioParam, output?: number): void;
  override connect(...args: [AudioNode | AudioParam, number?, number?]): AudioNode | undefined {
    const { output } = this.#wiring;
    return Reflect.apply(output.connect, output, args);
  }

  /** As on any node. The engine is kept, because wrappers such as Tone.js disconnect a node whenever it is idle. */
  override disconnect(...args: [(AudioNode | AudioParam | number)?, number?, number?]): void {
    const { output } = this.#wiring;
    Reflect.apply(output.disconnect, output, args);
  }

  /** The name that the built-in node has. */
  get [Symbol.toStringTag](): string {
    return 'ConvolverNode';
  }
}

/** The same class, as `install` gives it out. Only its nodes may choose the browser's own convolver. */
export const StandIn: typeof WorkletConvolverNode = new Proxy(WorkletConvolverNode, {});

function checkChannelCount(count: number): number {
  if (count >>> 0 === 1 || count >>> 0 === 2) return count;
  throw notSupported(`channelCount is ${count}. A ConvolverNode takes 1 or 2.`);
}

function checkChannelCountMode(mode: ChannelCountMode): ChannelCountMode {
  if (mode !== 'max') return mode;
  throw notSupported("channelCountMode is 'max'. A ConvolverNode takes 'clamped-max' or 'explicit'.");
}
