import { onContextEnd } from '../webaudio/context-end.js';
import { holdRender } from '../webaudio/render-hold.js';
import { builtInInsert, engineInsert, type Insert } from './insert.js';
import { installed } from './installed.js';
import type { Response } from './response.js';

/**
 * Keeps the right engine between a compat node's two ends. It holds one only while there is a response, the output
 * has not been unplugged, and the context is open.
 *
 *   input (the compat node itself) -> insert -> output
 */
export class Wiring {
  readonly output: GainNode;
  /** Settles once the newest response is in place. */
  ready: Promise<void> = Promise.resolve();
  private readonly input: AudioNode;
  private readonly processorUrl: string | URL | undefined;
  private response: Response | undefined;
  private insert: Insert | undefined;
  private building: AbortController | undefined;
  private stopWatching: (() => void) | undefined;
  private unplugged = false;

  constructor(input: AudioNode, processorUrl: string | URL | undefined) {
    this.input = input;
    this.processorUrl = processorUrl;
    this.output = new GainNode(input.context);
  }

  setResponse(response: Response | undefined): void {
    this.response = response;
    this.rebuild();
  }

  setUnplugged(unplugged: boolean): void {
    if (unplugged === this.unplugged) return;
    this.unplugged = unplugged;
    this.rebuild();
  }

  /** Only a mono response cares how its input is mixed up. */
  interpretationChanged(): void {
    if (this.response?.channels.length === 1) this.rebuild();
  }

  private rebuild(): void {
    const { response } = this;
    const { context } = this.input;
    this.building?.abort();
    if (!response || this.unplugged || context.state === 'closed') {
      this.swap(undefined);
      this.ready = Promise.resolve();
      return;
    }
    this.building = new AbortController();
    const { signal } = this.building;
    const built = this.build(response, signal);
    holdRender(context, built);
    // Existing code never looks at `ready`, so a failure also shows as an unhandled rejection. One that was
    // overtaken follows the newer one.
    this.ready = built.then(() => (signal.aborted ? this.ready : undefined));
  }

  /** The old response plays until the new one is ready. */
  private async build(response: Response, signal: AbortSignal): Promise<void> {
    const { context, channelInterpretation } = this.input;
    const { createBuiltIn, processorUrl } = installed;
    try {
      const insert = await engineInsert(context, response, channelInterpretation, {
        signal,
        processorUrl: this.processorUrl ?? processorUrl,
      });
      if (signal.aborted) insert.dispose();
      else this.swap(insert);
    } catch (error) {
      if (signal.aborted || context.state === 'closed') return;
      // An app that worked before `install` must not fall silent because of it.
      if (createBuiltIn) this.swap(builtInInsert(createBuiltIn.call(context), response));
      throw error;
    }
  }

  private swap(insert: Insert | undefined): void {
    const { input } = this;
    // The compat node's own connect and disconnect act on the output.
    const plain = AudioNode.prototype;
    Reflect.apply(plain.disconnect, input, []);
    this.insert?.dispose();
    this.stopWatching?.();
    this.insert = insert;
    this.stopWatching = insert && onContextEnd(input.context, () => this.swap(undefined));
    if (!insert) return;
    Reflect.apply(plain.connect, input, [insert.node]);
    insert.node.connect(this.output);
  }
}
