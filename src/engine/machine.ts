// What runner/ runs on in TypeScript: the scalar kernels of one memory, and views of its records.
// There is one view of each kind, so asking for a record moves the last one of its kind.

import type { Int } from '../kernels/int.js';
import type { Kernels, Memory } from '../kernels/kernels.js';
import { recordsIn } from '../kernels/record-view.js';
import { RowsRecord } from '../kernels/rows.js';
import { FilterRecord, HistoryRecord, LineRecord, SliceRecord, StageRecord } from '../plan/records.js';

export { FILTER_WORDS, LINE_WORDS, SLICE_WORDS, STAGE_WORDS } from '../plan/record-sizes.js';

export let kernels: Kernels;
const entered: { words: Int32Array } = { words: new Int32Array(0) };

/** Points the runner at a memory. */
export function enter(memory: Memory): void {
  kernels = memory.kernels;
  entered.words = memory.words;
}

export const historyAt = recordsIn(entered, HistoryRecord);
export const filterAt = recordsIn(entered, FilterRecord);
export const stageAt = recordsIn(entered, StageRecord);
export const lineAt = recordsIn(entered, LineRecord);
export const sliceAt = recordsIn(entered, SliceRecord);
export const rowsAt = recordsIn(entered, RowsRecord);

export function word(at: Int): Int {
  return entered.words[at];
}

export function setWord(at: Int, value: Int): void {
  entered.words[at] = value;
}
