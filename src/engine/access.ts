// How code outside the runner reaches it and its records, on either kind of memory.
import type { Memory } from '../kernels/kernels.js';
import { recordsIn } from '../kernels/record-view.js';
import { FilterRecord, HistoryRecord } from '../plan/records.js';
import { enter } from './machine.js';
import { addDelayed, addDry, attach, catchUp, filterQuantum, process, remember } from './runner/index.js';

const runner = { addDelayed, addDry, attach, catchUp, filterQuantum, process, remember };

export type Runner = typeof runner;

export interface Access {
  runner: Runner;
  historyAt(address: number): HistoryRecord;
  filterAt(address: number): FilterRecord;
}

const known = new WeakMap<Memory, Access>();

/** Only the first call for a memory allocates. */
export function accessTo(memory: Memory): Access {
  const access = known.get(memory) ?? {
    runner: memory.backend === 'simd' ? (memory.kernels as unknown as Runner) : scalarRunner(memory),
    historyAt: recordsIn(memory, HistoryRecord),
    filterAt: recordsIn(memory, FilterRecord),
  };
  known.set(memory, access);
  return access;
}

/** The TypeScript runner, pointed at a memory for each call. */
function scalarRunner(memory: Memory): Runner {
  type Call = (a: number, b: number, c: number, d: number, e: number) => unknown;
  const entered =
    (call: Call): Call =>
    (a, b, c, d, e) => {
      enter(memory);
      return call(a, b, c, d, e);
    };
  return Object.fromEntries(Object.entries(runner).map(([name, call]) => [name, entered(call)])) as Runner;
}
