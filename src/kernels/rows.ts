// The words from which `multiplyRows` takes its work. They lie at the start of the memory, which the heap never gives out.
// AssemblyScript compiles this file too.

/** The addresses of the results: this block's, and all of the next block's that is known yet. */
export const SUM = 0;
export const AHEAD = 1;

/** The addresses of the two newest input spectra, and of the rings of `PARTITIONS - 2` slots that hold the older ones. */
export const X0 = 2;
export const X1 = 3;
export const X_ROWS = 4;

/** The addresses of the first partition's spectrum, and of the rows that hold the others. */
export const H0 = 5;
export const H_ROWS = 6;
export const PARTITIONS = 7;

/** xk lies k slots after SLOT, and only the first FILLED of them count. */
export const SLOT = 8;
export const FILLED = 9;

/** The address of the gain. */
export const GAIN = 10;

/** 1 if both results add to what is there. */
export const ADDING = 11;

/** 1 if x1 and x0 then take the slots of the two oldest, while the row is still in the cache. */
export const STORING = 12;
