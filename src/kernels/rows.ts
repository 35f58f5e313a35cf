// Both languages compile this file.
import { Int } from './int.js';

/** The record from which `multiplyRows` takes its work. It lies at address 0, which the heap never gives out. */
export class RowsRecord {
  /** The addresses of the results: this block's, and all of the next block's that is known yet. */
  sum: Int = 0;
  ahead: Int = 0;
  /** The addresses of the two newest input spectra, and of the rings of `partitions - 2` slots that hold the older ones. */
  x0: Int = 0;
  x1: Int = 0;
  xRows: Int = 0;
  /** The addresses of the first partition's spectrum, and of the rows that hold the others. */
  h0: Int = 0;
  hRows: Int = 0;
  partitions: Int = 0;
  /** xk lies k slots after `slot`, and only the first `filled` of them count. */
  slot: Int = 0;
  filled: Int = 0;
  /** The address of the gain. */
  gain: Int = 0;
  /** 1 if both results add to what is there. */
  adding: Int = 0;
  /** 1 if x1 and x0 then take the slots of the two oldest, while the row is still in the cache. */
  storing: Int = 0;
}
