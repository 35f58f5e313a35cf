// The 32-bit words that the runner works from. This file is compiled both as TypeScript and as AssemblyScript.
//
//   history   header | a ring of frames for each input
//   filter    header | stage | stage | ... | for each stage: where each tick's slices start, then the slices | buffers
//
// An address in a filter counts from the filter's start, or for TWIDDLES and PARTITION_SPECTRA from that of its spectra.

// A history's header.
export const INPUTS = 0;
export const BLOCK_FRAMES = 1;
/** How far apart the channels of a block lie, on the way in and on the way out. */
export const BLOCK_STRIDE = 2;
export const RING_FRAMES = 3;
/** Where the rings are written next, and how many frames before that hold input. Earlier frames count as silence. */
export const HEAD = 4;
export const HELD_FRAMES = 5;
/** For how long back the input is known, counting silence that is not held. */
export const KNOWN_FRAMES = 6;
/** How long the input has been silent. */
export const SILENT_FRAMES = 7;
export const HISTORY_WORDS = 32;

/** The counts of frames stop here. */
export const FOREVER = 1 << 29;

// A filter's header.
export const STAGE_COUNT = 0;
export const TICK_FRAMES = 1;
export const OUTPUTS = 2;
export const TAIL_FRAMES = 3;
export const DRY_DELAY_FRAMES = 4;
/** Where blocks are not whole ticks, each output passes through a queue that delays it by this much. */
export const QUEUE_FRAMES = 5;
export const QUEUES = 6;
export const QUEUE_STRIDE = 7;
/** The float 1. */
export const UNITY = 8;
/** The address of the spectra in the memory. */
export const SPECTRA = 9;
/** 0 while the filter is idle. */
export const RUNNING = 10;
/** The first stage that has started. It is 0 but while the filter catches up. */
export const FIRST_STAGE = 11;
/** A bit for each output that some route reaches. */
export const ROUTED_OUTPUTS = 12;
export const HEADER_WORDS = 16;

// A stage's sizes and addresses.
export const BINS = 0;
export const HOP = 1;
export const PARTITIONS = 2;
export const SPREAD_FRAMES = 3;
export const TWIDDLES = 4;
export const WORK = 5;
export const RESULTS = 6;
export const STARTS = 7;

// A stage's state.
/** Frames since the current block began. */
export const PHASE = 8;
/** How far the stage is behind the input, while it catches up. */
export const LAG = 9;
/** Flips with each block. It picks the hop of the results and the spectrum of the delay lines to write, and the half of the spectrum to sum in full. */
export const PARITY = 10;
/** The slot for the newest spectrum in the delay lines' rows, and how many spectra they hold, up to PARTITIONS. */
export const NEWEST = 11;
export const FILLED = 12;
/** The address of this tick's results, or 0 until the first block is done. */
export const PLAYING = 13;
export const STAGE_WORDS = 16;

// A slice: a kind of work, a range of its steps, and their modelled nanoseconds.
export const KIND = 0;
export const FROM = 1;
export const TO = 2;
export const COST = 3;
/** The input to pack, the delay line to write or multiply, or the results to unpack to. */
export const SIGNAL = 4;
/** For a product: the route's spectra and its gain as a float, its output's sums ahead, and 1 if it adds to an earlier route. */
export const PARTITION_SPECTRA = 5;
export const GAIN = 6;
export const AHEAD = 7;
export const ADDING = 8;
/** 1 for the last product that reads an input's rows, which then moves the newest spectra into them. */
export const STORING = 9;
export const SLICE_WORDS = 10;

// The kinds of work, in the order that a block needs them. A stage uses one of the first two, and one of the last two.
export const PACK = 0;
export const PACK_FIRST_PASS = 1;
export const FORWARD = 2;
export const MULTIPLY = 3;
export const MULTIPLY_ROWS = 4;
export const INVERSE = 5;
export const UNPACK = 6;
export const UNPACK_LAST_PASS = 7;

/** Frames are packed and unpacked in runs of this many. */
export const RUN_FRAMES = 16;
