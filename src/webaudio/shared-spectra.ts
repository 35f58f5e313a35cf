// What a node needs to know of a prepared impulse. The code that makes one is downloaded only by apps that call it.
import type { Impulse } from '../common/types.js';
import type { SpectraLayout } from '../plan/layout.js';

/** A prepared impulse, on loan to one load. Its spectra stay on the audio thread until it is given back. */
export interface SharedSpectra {
  id: number;
  layout: SpectraLayout;
  /** The latency that the spectra were made for. */
  latencyFrames: number;
  /** The taps, levelled and at the context's rate, from which a `single-fft` node makes spectra of its own. */
  impulse: Impulse;
  gainDb: number;
  giveBack(): void;
}

/** For each prepared impulse, the function that lends it to a node of a context, or throws. */
export const lenders = new WeakMap<object, (context: BaseAudioContext) => SharedSpectra>();

/** Undefined for any other kind of impulse. */
export function borrowSpectra(input: unknown, context: BaseAudioContext): SharedSpectra | undefined {
  return lenders.get(input as object)?.(context);
}
