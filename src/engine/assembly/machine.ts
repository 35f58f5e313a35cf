// What ../runner/ runs on in WebAssembly, where a record is its address.
import * as kernels from '../../kernels/assembly/index';
import { bytes } from '../../kernels/assembly/vector';
import { RowsRecord } from '../../kernels/rows.js';
import { FilterRecord, HistoryRecord, LineRecord, SliceRecord, StageRecord } from '../../plan/records.js';

export { kernels };

export const FILTER_WORDS = <i32>offsetof<FilterRecord>() >> 2;
export const STAGE_WORDS = <i32>offsetof<StageRecord>() >> 2;
export const LINE_WORDS = <i32>offsetof<LineRecord>() >> 2;
export const SLICE_WORDS = <i32>offsetof<SliceRecord>() >> 2;

export function historyAt(at: i32): HistoryRecord {
  return changetype<HistoryRecord>(bytes(at));
}

export function filterAt(at: i32): FilterRecord {
  return changetype<FilterRecord>(bytes(at));
}

export function stageAt(at: i32): StageRecord {
  return changetype<StageRecord>(bytes(at));
}

export function lineAt(at: i32): LineRecord {
  return changetype<LineRecord>(bytes(at));
}

export function sliceAt(at: i32): SliceRecord {
  return changetype<SliceRecord>(bytes(at));
}

export function rowsAt(at: i32): RowsRecord {
  return changetype<RowsRecord>(bytes(at));
}

export function word(at: i32): i32 {
  return load<i32>(bytes(at));
}

export function setWord(at: i32, value: i32): void {
  store<i32>(bytes(at), value);
}
