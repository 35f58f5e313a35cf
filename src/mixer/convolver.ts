import { checkChannels, checkTapsFinite } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { runNow } from '../common/steps.js';
import type { EngineOptions, Plan } from '../common/types.js';
import { buildEngine } from '../engine/build.js';
import type { Engine } from '../engine/engine.js';
import { sharedHeap } from '../kernels/shared-heap.js';
import { checkPlanFits, compilePlan } from '../plan/compile.js';
import { resolveRouting } from '../plan/routes.js';

/** The options of {@link Convolver}. `inputs` and `outputs` default to 1 for an impulse of one channel, else to 2. */
export interface ConvolverOptions extends EngineOptions {
  /** The impulse's taps. Shorter channels count as padded with zeros. */
  channels: Float32Array[];
  /** The frames in each call of `process`. Default 128. A size that is not a multiple of 32 adds some latency. */
  blockSize?: number;
}

/** Gives back the memory of convolvers that were dropped without `dispose`. */
const forgotten = new FinalizationRegistry<Engine>((engine) => engine.dispose());

/**
 * A streaming convolver for any JavaScript runtime: the node's engine, without Web Audio.
 * @example
 * const convolver = new Convolver({ channels: [taps] });
 * convolver.process([input], [output]); // 128 frames each
 */
export class Convolver {
  /** How the impulse is cut up. */
  readonly plan: Plan;
  /** The delay that the engine adds. */
  readonly latencyFrames: number;
  readonly #inputs: number;
  readonly #outputs: number;
  readonly #blockFrames: number;
  #engine: Engine | undefined;

  constructor(options: ConvolverOptions) {
    const taps = checkChannels(options?.channels);
    const { channels } = options;
    const ports = channels.length === 1 ? 1 : 2;
    const routing = resolveRouting(channels.length, options.inputs ?? ports, options.outputs ?? ports, options.routes);
    const design = checkPlanFits(compilePlan(taps, routing, options));
    runNow(checkTapsFinite(channels));
    this.plan = design.plan;
    this.latencyFrames = design.plan.latencyFrames;
    this.#inputs = routing.inputs;
    this.#outputs = routing.outputs;
    this.#blockFrames = design.blockFrames;
    this.#engine = buildEngine(design, channels, sharedHeap());
    forgotten.register(this, this.#engine, this);
  }

  /**
   * Filters one block, and allocates nothing. An output may be the same array as an input.
   * Samples that are NaN, infinite or huge count as zero.
   */
  process(inputs: readonly Float32Array[], outputs: readonly Float32Array[]): void {
    if (!this.#engine) throw new ConvolverError('disposed', 'This convolver was disposed. Make a new one.');
    checkBlock('inputs', inputs, this.#inputs, this.#blockFrames);
    checkBlock('outputs', outputs, this.#outputs, this.#blockFrames);
    this.#engine.process(inputs, outputs);
  }

  /** Forgets all earlier input at once. The impulse stays. */
  reset(): void {
    this.#engine?.reset();
  }

  /** Frees the engine's memory. */
  dispose(): void {
    forgotten.unregister(this);
    this.#engine?.dispose();
    this.#engine = undefined;
  }
}

function checkBlock(name: string, block: readonly Float32Array[], channels: number, frames: number): void {
  let fits = block?.length === channels;
  for (let channel = 0; fits && channel < channels; channel++) {
    fits = block[channel]?.[Symbol.toStringTag] === 'Float32Array' && block[channel].length === frames;
  }
  if (!fits) throw invalidArgument(`${name} must be ${channels} Float32Array(s) of ${frames} frames, the blockSize.`);
}
