import { type Change, FIRST_CHANGE, TRANSITIONS, type Transition } from '../changes/change.js';
import { checkChannels, checkChoice, checkInteger, checkOptions, checkTapsFinite } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { runNow } from '../common/steps.js';
import { ENGINE_OPTIONS, type EngineOptions, type Plan, type Route } from '../common/types.js';
import { type Built, buildSteps, compileOn } from '../engine/build.js';
import type { Backend } from '../kernels/kernels.js';
import { sharedHeap } from '../memory/shared-heap.js';
import { Mixer } from '../mixer/mixer.js';
import { minRingFor } from '../plan/filter-plan.js';
import { MAX_COUNT } from '../plan/records.js';
import { checkPorts, type Routing, resolveRouting } from '../plan/routes.js';
import { checkTiming, type Timing } from '../plan/timing.js';
import { checkSpectra, holdSpectra, type ImpulseSpectra } from './transform-impulse.js';

/** The options of {@link Convolver}. `inputs` and `outputs` default to 1 for an impulse of one channel, else to 2. */
export interface ConvolverOptions extends EngineOptions {
  /** The impulse's taps. Shorter channels count as padded with zeros. */
  channels?: Float32Array[] | undefined;
  /** In place of `channels`: what `transformImpulse` made of them. For `'zero-latency'` only. */
  spectra?: ImpulseSpectra | undefined;
  /** The frames in each call of `process`. Default 128. A size that is not a multiple of 32 adds some latency. */
  blockSize?: number | undefined;
  /** The least input to remember, so that a crossfade to an impulse of up to this length has its whole tail at once. Default 0. */
  historyFrames?: number | undefined;
}

/** The options of {@link Convolver.setImpulse}. */
export interface ConvolverChange {
  /** Default: the routes that the convolver was made with, if any, else the default routes for this impulse. */
  routes?: Route[] | undefined;
  /** Default `'ring-out'`, which lets the old tail decay. In `single-fft` every change is a crossfade. */
  transition?: Transition | undefined;
  /** Default 1440, which is 30 ms at 48 kHz. */
  fadeFrames?: number | undefined;
}

const WET = Float32Array.of(1);
const DRY = Float32Array.of(0);

/** Gives back the memory of convolvers that were dropped without `dispose`. */
const forgotten = new FinalizationRegistry<Mixer>((mixer) => mixer.dispose());

/**
 * A streaming convolver for any JavaScript runtime: the node's engine, without Web Audio.
 * @example
 * const convolver = new Convolver({ channels: [taps] });
 * convolver.process([input], [output]); // 128 frames each
 */
export class Convolver {
  readonly #inputs: number;
  readonly #outputs: number;
  readonly #timing: Timing;
  readonly #routes: Route[] | undefined;
  #mixer: Mixer | undefined;
  /** The mixer's time, in frames. It runs only while a change waits. */
  #clock = 0;
  #changes = 0;
  /** How the newest impulse is cut up. */
  readonly plan!: Plan;
  /** The delay that the engine adds. */
  readonly latencyFrames!: number;
  /** `'scalar'` where WebAssembly SIMD is blocked or missing. */
  readonly backend!: Backend;

  constructor(options: ConvolverOptions) {
    const { channels, spectra } = checkOptions(options, [
      'channels',
      'spectra',
      ...ENGINE_OPTIONS,
      'blockSize',
      'historyFrames',
    ]);
    if (channels && spectra) throw invalidArgument('Both channels and spectra were given. Pass one of them.');
    if (!spectra) checkChannels(channels as Float32Array[]);
    const ports = (spectra?.channelCount ?? channels?.length) === 1 ? 1 : 2;
    const inputs = checkPorts('inputs', options.inputs ?? ports);
    const outputs = checkPorts('outputs', options.outputs ?? ports);
    const timing = checkTiming(options);
    const historyFrames = checkInteger('historyFrames', options.historyFrames ?? 0, 0, Number.MAX_SAFE_INTEGER);
    const minRing = minRingFor(historyFrames, inputs, timing);
    this.#inputs = inputs;
    this.#outputs = outputs;
    this.#timing = timing;
    this.#mixer = new Mixer({ ...timing, inputs, outputs, minRing }, sharedHeap());
    try {
      this.#change(spectra ?? (channels as Float32Array[]), options.routes, FIRST_CHANGE);
    } catch (error) {
      this.#mixer.dispose();
      throw error;
    }
    this.#routes = options.routes?.map((route) => ({ ...route }));
    forgotten.register(this, this.#mixer, this);
  }

  /** How long the output can go on after the input stops, with every tail that rings and every change that waits. */
  get tailFrames(): number {
    return this.#mixer?.tailFrames ?? 0;
  }

  /**
   * Changes the impulse without a click, as the node does. Given spectra, it transforms nothing.
   * It allocates, so in a worklet call it from the message handler. If it throws, the old impulse plays on.
   */
  setImpulse(impulse: Float32Array[] | ImpulseSpectra, options?: ConvolverChange): void {
    checkOptions(options, ['routes', 'transition', 'fadeFrames']);
    this.#change(impulse, options?.routes ?? this.#routes, {
      transition: checkChoice('transition', options?.transition ?? 'ring-out', TRANSITIONS),
      fadeFrames: checkInteger('fadeFrames', options?.fadeFrames ?? 1440, 0, MAX_COUNT),
      origin: 'now',
      frame: 0,
      order: ++this.#changes,
    });
  }

  /**
   * Filters one block, and allocates nothing. An output may be the same array as an input.
   * No input channels at all count as silence. Samples that are NaN, infinite or huge count as zero.
   */
  process(inputs: readonly Float32Array[], outputs: readonly Float32Array[]): void {
    const mixer = this.#liveMixer();
    const { quantumFrames } = this.#timing;
    if (inputs?.length !== 0) checkBlock('inputs', inputs, this.#inputs, quantumFrames);
    checkBlock('outputs', outputs, this.#outputs, quantumFrames);
    const frame = this.#clock;
    if (mixer.needsTime) this.#clock += quantumFrames;
    mixer.process(inputs, outputs, WET, DRY, frame);
  }

  /** Forgets all earlier input at once. The impulse stays. */
  reset(): void {
    this.#mixer?.resetNow();
  }

  /** Frees the engine's memory. */
  dispose(): void {
    forgotten.unregister(this);
    this.#mixer?.dispose();
    this.#mixer = undefined;
  }

  #liveMixer(): Mixer {
    if (this.#mixer) return this.#mixer;
    throw new ConvolverError('disposed', 'This convolver was disposed. Make a new one.');
  }

  #change(impulse: Float32Array[] | ImpulseSpectra, routes: Route[] | undefined, change: Change): void {
    const mixer = this.#liveMixer();
    const timing = this.#timing;
    const routingFor = (channels: number): Routing => resolveRouting(channels, this.#inputs, this.#outputs, routes);
    let built: Built;
    if (Array.isArray(impulse)) {
      checkChannels(impulse);
      runNow(checkTapsFinite(impulse));
      built = runNow(buildSteps(sharedHeap(), impulse, { routing: routingFor(impulse.length), timing }));
    } else {
      const layout = checkSpectra(impulse, timing);
      built = {
        ...compileOn(layout, { routing: routingFor(impulse.channelCount), timing }),
        spectra: holdSpectra(impulse),
      };
    }
    try {
      mixer.change(built, change, this.#clock);
    } finally {
      built.spectra.release();
    }
    // These are read-only to callers.
    const { plan } = built.planned;
    Object.assign(this, { plan, latencyFrames: plan.latencyFrames, backend: sharedHeap().backend });
  }
}

function checkBlock(name: string, block: readonly Float32Array[], channels: number, frames: number): void {
  let fits = block?.length === channels;
  for (let channel = 0; fits && channel < channels; channel++) {
    fits = block[channel]?.[Symbol.toStringTag] === 'Float32Array' && block[channel].length === frames;
  }
  if (!fits) throw invalidArgument(`${name} must be ${channels} Float32Array(s) of ${frames} frames, the blockSize.`);
}
