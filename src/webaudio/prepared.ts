// What a node needs to know of a prepared impulse. The code that makes one is downloaded only by apps that call it.
import { ConvolverError } from '../common/error.js';
import type { Route } from '../common/types.js';
import type { Source } from './impulse-input.js';
import type { SpectraRequest, Uploaded } from './upload.js';

/** One load's reference to a prepared impulse. The spectra stay on the audio thread until it is released. */
export interface PreparedReference {
  uploaded: Uploaded;
  /** The latency that the spectra were made for. */
  latencyFrames: number;
  /** From these a `single-fft` node makes spectra of its own, at the same level. */
  source: Source;
  levelling: Pick<SpectraRequest, 'level' | 'routesFor'> & { routes: Route[] | undefined };
  release(): void;
}

/** For each prepared impulse, the function that makes a reference to it. That throws for another context, or after `dispose`. */
export const retainers = new WeakMap<object, (context: BaseAudioContext) => PreparedReference>();

/** Undefined for any other kind of impulse. */
export function retainPrepared(input: unknown, context: BaseAudioContext): PreparedReference | undefined {
  return retainers.get(input as object)?.(context);
}

export function preparedDisposedError(): ConvolverError {
  return new ConvolverError('disposed', 'This prepared impulse was disposed. Prepare it again.');
}
