import { checkChannels, checkOptions, checkTapsFinite } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { runNow } from '../common/steps.js';
import { Spectra, spectraSteps } from '../engine/spectra.js';
import { sharedHeap } from '../memory/shared-heap.js';
import { planSharedSpectra } from '../plan/filter-plan.js';
import type { SpectraLayout } from '../plan/layout.js';
import { type Span, summarizeTaps } from '../plan/tap-summary.js';
import { checkMadeFor, checkTiming, type PlanOptions, SHORT_TICK_FRAMES, type Timing } from '../plan/timing.js';

/** An impulse that is transformed already. It is plain data, and survives `postMessage`. Leave its contents as they are. */
export interface ImpulseSpectra {
  /** The impulse's length. */
  readonly frames: number;
  readonly channelCount: number;
  /** What it was made for. */
  readonly blockSize: number;
  readonly latencyFrames: number;
  /** Where the impulse is not zero, the factor that was taken out of each channel, and where its strongest tap is. */
  readonly spans: Span[];
  readonly levels: number[];
  readonly peakFrame: number;
  /** Its buffer may be transferred. */
  readonly floats: Float32Array<ArrayBuffer>;
}

/**
 * Does the costly part of loading an impulse into a `zero-latency` {@link Convolver}, so that another thread can do it.
 * @example
 * worklet.port.postMessage(transformImpulse([left, right], { blockSize: 128 }));
 */
export function transformImpulse(
  channels: Float32Array[],
  options?: Pick<PlanOptions, 'blockSize' | 'latencyFrames'>,
): ImpulseSpectra {
  const frames = checkChannels(channels);
  const { blockSize, latencyFrames } = checkOptions(options, ['blockSize', 'latencyFrames']);
  const timing = withShortTick(checkTiming({ blockSize, latencyFrames }));
  runNow(checkTapsFinite(channels));
  const summary = runNow(summarizeTaps(channels));
  const spectra = runNow(spectraSteps(sharedHeap(), planSharedSpectra(summary, channels.length, timing), channels));
  const floats = spectra.allocation.floats.slice();
  spectra.release();
  const madeFor = { blockSize: timing.quantumFrames, latencyFrames: timing.latencyFrames };
  const { spans, levels, peakFrame } = summary;
  return { frames, channelCount: channels.length, ...madeFor, spans, levels, peakFrame, floats };
}

/** Spectra with a tick of 128 play at every multiple of that. */
function withShortTick(timing: Timing): Timing {
  return { ...timing, tickFrames: Math.min(timing.tickFrames, SHORT_TICK_FRAMES) };
}

/** The layout of spectra that came from a caller, if they suit a convolver. */
export function checkSpectra(given: ImpulseSpectra, timing: Timing): SpectraLayout {
  const remedy = 'Pass what transformImpulse gave, from this version of the package.';
  if (
    given?.floats?.[Symbol.toStringTag] !== 'Float32Array' ||
    !Array.isArray(given.levels) ||
    !Array.isArray(given.spans) ||
    !Number.isInteger(given.peakFrame) ||
    given.levels.length !== given.channelCount
  ) {
    throw invalidArgument(`The impulse is neither an array of Float32Array nor spectra. ${remedy}`);
  }
  if (timing.mode !== 'zero-latency')
    throw invalidArgument("Spectra are only for mode 'zero-latency'. Pass the channels.");
  const made = withShortTick(checkTiming({ blockSize: given.blockSize, latencyFrames: given.latencyFrames }));
  if (made.tickFrames !== withShortTick(timing).tickFrames) {
    throw invalidArgument(
      `The spectra were made for a blockSize of ${given.blockSize}. Make them for ${timing.quantumFrames}.`,
    );
  }
  const layout = planSharedSpectra({ ...given, taps: given.frames }, given.channelCount, made);
  if (layout.floatCount !== given.floats.length)
    throw invalidArgument(`The spectra are incomplete, or were transferred away. ${remedy}`);
  checkMadeFor(made.latencyFrames, timing, 'The spectra were made', 'Make them');
  return layout;
}

/** Convolvers that are given the same spectra share one copy. */
const copies = new WeakMap<Float32Array, Spectra>();

export function holdSpectra({ floats }: ImpulseSpectra): Spectra {
  const copy = copies.get(floats);
  if (copy && !copy.isFreed) return copy.retain();
  const spectra = new Spectra(sharedHeap().allocate(floats.length));
  spectra.allocation.floats.set(floats);
  copies.set(floats, spectra);
  return spectra;
}
