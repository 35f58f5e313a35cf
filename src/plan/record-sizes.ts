import { wordsOf } from '../kernels/record-view.js';
import { FilterRecord, LineRecord, SliceRecord, StageRecord } from './records.js';

export const FILTER_WORDS = wordsOf(FilterRecord);
export const STAGE_WORDS = wordsOf(StageRecord);
export const LINE_WORDS = wordsOf(LineRecord);
export const SLICE_WORDS = wordsOf(SliceRecord);
