import { checkChannels, checkOptions, checkTapsFinite } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { runNow } from '../common/steps.js';
import { Spectra, writeSpectra } from '../engine/spectra.js';
import { sharedHeap } from '../kernels/shared-heap.js';
import { planSharedSpectra } from '../plan/filter-plan.js';
import type { SpectraLayout } from '../plan/layout.js';
import { outlineOf, type Span } from '../plan/outline.js';
import { checkMadeFor, checkTiming, type PlanOptions, SHORT_TICK_FRAMES, type Timing } from '../plan/timing.js';

/** An impulse that is transformed already. It is plain data, and survives `postMessage`. Leave its contents as they are. */
export interface ImpulseSpectra {
  /** The impulse's length. */
  readonly frames: number;
  readonly channelCount: number;
  /** The block size that it was made for. */
  readonly blockSize: number;
  readonly levels: number[];
  /** Its buffer may be transferred. */
  readonly floats: Float32Array;
}

/** Spectra in this thread's heap. Whoever is given them releases them. */
export interface HeldSpectra {
  spectra: Spectra;
  levels: number[];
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
  const outline = runNow(outlineOf(channels));
  const layout = planSharedSpectra(outline, channels.length, timing);
  const { spectra, levels } = transformHere(channels, layout);
  const trailer = writeTrailer({ spans: outline.spans, latencyFrames: timing.latencyFrames });
  const floats = new Float32Array(layout.floatCount + trailer.length);
  floats.set(spectra.allocation.floats.subarray(0, layout.floatCount));
  floats.set(trailer, layout.floatCount);
  spectra.release();
  return { frames, channelCount: channels.length, blockSize: timing.blockFrames, levels, floats };
}

/** Spectra with a tick of 128 play at every multiple of that. */
function withShortTick(timing: Timing): Timing {
  return { ...timing, tickFrames: Math.min(timing.tickFrames, SHORT_TICK_FRAMES) };
}

/** What else the spectra were planned from. It follows them in `floats`: the spans, their count, and the latency. */
interface Trailer {
  spans: Span[];
  latencyFrames: number;
}

function writeTrailer({ spans, latencyFrames }: Trailer): number[] {
  return [...spans.flatMap(({ channel, from, to }) => [channel, from, to]), spans.length, latencyFrames];
}

/** Undefined if the floats do not end in one. */
function readTrailer({ floats, frames }: ImpulseSpectra): Trailer | undefined {
  const [count, latencyFrames] = floats.subarray(-2);
  const numbers = floats.subarray(-2 - 3 * count, -2);
  const isCount = (value: number): boolean => Number.isInteger(value) && value >= 0;
  if (![count, latencyFrames].every(isCount) || numbers.length !== 3 * count) return undefined;
  if (!numbers.every((value, index) => isCount(value) && (index % 3 === 0 || value <= frames))) return undefined;
  const spans = Array.from({ length: count }, (_, index) => {
    const [channel, from, to] = numbers.subarray(3 * index);
    return { channel, from, to };
  });
  return { spans, latencyFrames };
}

export function transformHere(channels: readonly Float32Array[], layout: SpectraLayout): HeldSpectra {
  runNow(checkTapsFinite(channels));
  const spectra = new Spectra(sharedHeap().allocate(layout.floatCount));
  try {
    return { spectra, levels: runNow(writeSpectra(sharedHeap(), layout, channels, spectra.allocation)) };
  } catch (error) {
    spectra.release();
    throw error;
  }
}

/** The layout of spectra that came from a caller, if they suit a convolver. */
export function checkSpectra(given: ImpulseSpectra, timing: Timing): SpectraLayout {
  const remedy = 'Pass what transformImpulse gave, from this version of the package.';
  if (
    given?.floats?.[Symbol.toStringTag] !== 'Float32Array' ||
    !Array.isArray(given.levels) ||
    given.levels.length !== given.channelCount
  ) {
    throw invalidArgument(`The impulse is neither an array of Float32Array nor spectra. ${remedy}`);
  }
  if (timing.mode !== 'zero-latency')
    throw invalidArgument("Spectra are only for mode 'zero-latency'. Pass the channels.");
  const made = withShortTick(checkTiming({ blockSize: given.blockSize }));
  if (made.tickFrames !== withShortTick(timing).tickFrames) {
    throw invalidArgument(
      `The spectra were made for a blockSize of ${given.blockSize}. Make them for ${timing.blockFrames}.`,
    );
  }
  const incomplete = (): Error => invalidArgument(`The spectra are incomplete, or were transferred away. ${remedy}`);
  const trailer = readTrailer(given);
  if (!trailer) throw incomplete();
  const { spans, latencyFrames } = trailer;
  const layout = planSharedSpectra({ taps: given.frames, spans }, given.channelCount, { ...made, latencyFrames });
  if (layout.floatCount + writeTrailer(trailer).length !== given.floats.length) throw incomplete();
  checkMadeFor(latencyFrames, timing, 'The spectra were made', 'Make them');
  return layout;
}

/** Convolvers that are given the same spectra share one copy. */
const copies = new WeakMap<Float32Array, Spectra>();

export function holdSpectra({ floats, levels }: ImpulseSpectra): HeldSpectra {
  const copy = copies.get(floats);
  if (copy && !copy.isFreed) return { spectra: copy.retain(), levels };
  const spectra = new Spectra(sharedHeap().allocate(floats.length));
  spectra.allocation.floats.set(floats);
  copies.set(floats, spectra);
  return { spectra, levels };
}
