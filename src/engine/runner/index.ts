// Partitioned overlap-save, from the records of plan/records.ts. test/plain-convolver.ts is the method alone: read that first.
//
//   history --window--> forward FFT --> delay line --x spectra, summed--> inverse FFT --> results --+--> output
//      |                        (once for each stage)                                               |
//      +--------------------------------------- dry, delayed --------------------------------------+
//
// The SIMD build compiles this folder as AssemblyScript, with assembly/machine.ts in place of machine.ts, so that a whole
// quantum is one call into WebAssembly. The scalar kernels run it as TypeScript. These are the calls, which take addresses.
import { Int } from '../../kernels/int.js';
import { filterAt, historyAt } from '../machine.js';
import { attachFilter, catchFilterUp, runFilter } from './filter.js';
import { mixDelayed, mixDry, writeHistory } from './history.js';

/** {@link remember} and {@link filterQuantum} in one call. */
export function process(filter: Int, history: Int, inlet: Int, outlet: Int, gains: Int): Int {
  writeHistory(historyAt(history), inlet);
  return runFilter(filterAt(filter), historyAt(history), outlet, gains);
}

/** Adds the quantum at `inlet` to a history. Bad samples count as zero. */
export function remember(history: Int, inlet: Int): void {
  writeHistory(historyAt(history), inlet);
}

/**
 * Filters the history's newest quantum to `outlet`. `gains` is the address of the wet gain, which the dry gain follows.
 * Returns 0, and writes nothing, once the tail is over.
 */
export function filterQuantum(filter: Int, history: Int, outlet: Int, gains: Int): Int {
  return runFilter(filterAt(filter), historyAt(history), outlet, gains);
}

/** Adds the delayed input to each output: its own, or a single input. */
export function addDry(history: Int, delayFrames: Int, outlet: Int, outputs: Int, gain: Int): void {
  mixDry(historyAt(history), delayFrames, outlet, outputs, gain);
}

/** Adds a quantum of one input, delayed and scaled, to `target`. */
export function addDelayed(history: Int, input: Int, delayFrames: Int, target: Int, gain: Int): void {
  mixDelayed(historyAt(history), input, delayFrames, target, gain);
}

/** Puts a filter on a history. If there is sound in it that the filter would pass on, the filter has to catch up. */
export function attach(filter: Int, history: Int): void {
  attachFilter(filterAt(filter), historyAt(history));
}

/**
 * Spends about `budget` modelled nanoseconds on catching up, between two quanta.
 * Returns what is left of the budget, or -1 if there is more to do.
 */
export function catchUp(filter: Int, history: Int, budget: Int): Int {
  return catchFilterUp(filterAt(filter), historyAt(history), budget);
}
