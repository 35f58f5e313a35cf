// The records of records.ts, as TypeScript reads and writes them.
import { viewOf, wordsOf } from '../kernels/record-view.js';
import { FilterRecord, HistoryRecord, SliceRecord, StageRecord } from './records.js';

export const HistoryView = viewOf(HistoryRecord);
export const FilterView = viewOf(FilterRecord);
export const StageView = viewOf(StageRecord);
export const SliceView = viewOf(SliceRecord);

export const FILTER_WORDS = wordsOf(FilterRecord);
export const STAGE_WORDS = wordsOf(StageRecord);
export const SLICE_WORDS = wordsOf(SliceRecord);
