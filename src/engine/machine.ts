// What runner/ runs on in TypeScript: the scalar kernels of one memory, and views of its records.
// There is one view of each kind, so asking for a record moves the last one of its kind.
import type { Memory } from '../kernels/heap.js';
import type { Int } from '../kernels/int.js';
import type { Kernels } from '../kernels/kernels.js';
import { type View, viewOf } from '../kernels/record-view.js';
import { RowsRecord } from '../kernels/rows.js';
import { FilterView, HistoryView, SliceView, StageView } from '../plan/record-views.js';
import type { FilterRecord, HistoryRecord, SliceRecord, StageRecord } from '../plan/records.js';

export { FILTER_WORDS, SLICE_WORDS, STAGE_WORDS } from '../plan/record-views.js';

export let kernels: Kernels;

const entered: { words: Int32Array } = { words: new Int32Array(0) };
const history = new HistoryView(entered, 0);
const filter = new FilterView(entered, 0);
const stage = new StageView(entered, 0);
const slice = new SliceView(entered, 0);
const rows = new (viewOf(RowsRecord))(entered, 0);

/** Points the runner at a memory. */
export function enter(memory: Memory): void {
  kernels = memory.kernels;
  entered.words = memory.words;
}

function moved<Fields>(view: View<Fields>, at: Int): Fields {
  view.at = at;
  return view;
}

export const historyAt = (at: Int): HistoryRecord => moved(history, at);
export const filterAt = (at: Int): FilterRecord => moved(filter, at);
export const stageAt = (at: Int): StageRecord => moved(stage, at);
export const sliceAt = (at: Int): SliceRecord => moved(slice, at);
export const rowsRecord = (): RowsRecord => rows;

export function word(at: Int): Int {
  return entered.words[at];
}

export function setWord(at: Int, value: Int): void {
  entered.words[at] = value;
}
