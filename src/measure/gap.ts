import { peakOf } from '../common/samples.js';

const BLOCK_SECONDS = 0.005;

/** A gap is two blocks whose peak is this share of that in the blocks before. No filter takes a sweep down so abruptly. */
const MAX_GAP_SHARE = 0.03;

/** The sound before it must be within 40 dB of the recording's peak. */
const MIN_SOUND_SHARE = 0.01;

/** The frame at which a recorded sweep breaks off, as when a buffer was lost. Undefined if it never does. */
export function findGap(samples: Float32Array, sampleRate: number): number | undefined {
  const blockFrames = Math.ceil(BLOCK_SECONDS * sampleRate);
  const peaks = Array.from({ length: samples.length / blockFrames }, (_, block) =>
    peakOf(samples.subarray(block * blockFrames, (block + 1) * blockFrames)),
  );
  const least = MIN_SOUND_SHARE * peakOf(samples);
  const block = peaks.findIndex((peak, at) => {
    const before = Math.max(peaks[at - 2], peaks[at - 1]);
    return before > least && Math.max(peak, peaks[at + 1]) < MAX_GAP_SHARE * before;
  });
  return block < 0 ? undefined : block * blockFrames;
}
