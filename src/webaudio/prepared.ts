// What a node needs to know of a prepared impulse. The code that makes one is downloaded only by apps that call it.
import { ConvolverError } from '../common/error.js';
import type { Route } from '../common/types.js';
import type { Source } from './impulse-input.js';
import type { Request, Uploaded } from './upload.js';

/** A prepared impulse, on loan to one load. Its spectra stay on the audio thread until it is given back. */
export interface Loan {
  uploaded: Uploaded;
  /** The latency that the spectra were made for. */
  latencyFrames: number;
  /** From these a `single-fft` node makes spectra of its own, at the same level. */
  source: Source;
  levelling: Pick<Request, 'level' | 'routesFor'> & { routes: Route[] | undefined };
  giveBack(): void;
}

/** For each prepared impulse, the function that lends it to a node of a context, or throws. */
export const lenders = new WeakMap<object, (context: BaseAudioContext) => Loan>();

/** Undefined for any other kind of impulse. */
export function borrow(input: unknown, context: BaseAudioContext): Loan | undefined {
  return lenders.get(input as object)?.(context);
}

export function preparedDisposedError(): ConvolverError {
  return new ConvolverError('disposed', 'This prepared impulse was disposed. Prepare it again.');
}
