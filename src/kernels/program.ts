// A program is an engine's schedule as 32-bit words at the start of its block. Its addresses count from that start.
// This file is compiled both as TypeScript and as AssemblyScript.
//
//   header | stage | stage | ... | for each stage: the address of each tick's first slice, then the slices

// The header.
export const STAGE_COUNT = 0;
export const TICK_FRAMES = 1;
export const INPUTS = 2;
export const OUTPUTS = 3;
export const PORT_FRAMES = 4;
export const RINGS = 5;
export const RING_FRAMES = 6;
export const HEADER_WORDS = 8;

// A stage's sizes and addresses.
export const BINS = 0;
export const HOP = 1;
export const PARTITIONS = 2;
export const HOP_TICKS = 3;
export const SPREAD_TICKS = 4;
export const TWIDDLES = 5;
export const WORK = 6;
export const RESULTS = 7;
export const STARTS = 8;

// A stage's state. All zeros is a stage that has heard nothing.
/** Ticks since the current block began. */
export const PHASE = 9;
/** Flips with each block. It picks the hop of the results and the spectrum of the delay lines to write, and the half of the spectrum to sum in full. */
export const PARITY = 10;
/** The slot for the newest spectrum in the delay lines' rows, and how many spectra have been heard, up to PARTITIONS. */
export const NEWEST = 11;
export const FILLED = 12;
/** Where the block's window begins in the rings, and how much of its end is real input, or more if all is. */
export const WINDOW_START = 13;
export const HEARD_FRAMES = 14;
/** The address of the next tick of results, or 0 until the first block is done. */
export const PLAYING = 15;
export const STAGE_WORDS = 16;

// A slice: a kind of work, and a range of its steps.
export const KIND = 0;
export const FROM = 1;
export const TO = 2;
/** The ring to pack, the delay line to write or multiply, or the results to unpack to. */
export const SIGNAL = 3;
/** For a product: the route's spectra and gain, its output's sums ahead, and 1 if it adds to an earlier route. */
export const SPECTRA = 4;
export const GAIN = 5;
export const AHEAD = 6;
export const ADDING = 7;
/** 1 for the last product that reads an input's rows, which then moves the newest spectra into them. */
export const STORING = 8;
export const SLICE_WORDS = 9;

// The kinds of work.
export const PACK = 0;
export const FORWARD = 1;
export const MULTIPLY = 2;
export const MULTIPLY_ROWS = 3;
export const INVERSE = 4;
export const UNPACK = 5;
export const PACK_FIRST_PASS = 6;
export const UNPACK_LAST_PASS = 7;

/** Frames are packed and unpacked in runs of this many. */
export const RUN_FRAMES = 16;
