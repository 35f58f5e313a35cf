import { checkChannels, checkOptions, checkTapsFinite } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { runNow } from '../common/steps.js';
import { Spectra, writeSpectra } from '../engine/spectra.js';
import { sharedHeap } from '../kernels/shared-heap.js';
import { checkTiming, planSharedSpectra, type Timing } from '../plan/filter-plan.js';
import type { SpectraLayout } from '../plan/layout.js';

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
export function transformImpulse(channels: Float32Array[], options?: { blockSize?: number }): ImpulseSpectra {
  const frames = checkChannels(channels);
  const timing = checkTiming({ blockSize: checkOptions(options).blockSize });
  const { spectra, levels } = transformHere(channels, planSharedSpectra(frames, channels.length, timing));
  const floats = spectra.allocation.floats.slice();
  spectra.release();
  return { frames, channelCount: channels.length, blockSize: timing.blockFrames, levels, floats };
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
  if (checkTiming(given).tickFrames !== timing.tickFrames) {
    throw invalidArgument(
      `The spectra were made for a blockSize of ${given.blockSize}. Make them for ${timing.blockFrames}.`,
    );
  }
  const layout = planSharedSpectra(given.frames, given.channelCount, timing);
  if (layout.floatCount !== given.floats.length)
    throw invalidArgument(`The spectra are incomplete, or were transferred away. ${remedy}`);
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
