// A float file can hold samples far past full scale. Turning a render down for those would leave all else inaudible.
import { invalidArgument } from '../common/error.js';
import type { FileFlags } from './files.js';
import { openInput } from './input.js';

/** +24 dBFS. No mix that merely overloads gets this far. */
export const WILD_LEVEL = 16;

/** With more than this share of such samples, the file is on another scale, such as that of 16-bit integers. */
const MAX_STRAY_SHARE = 0.01;

/** Undefined if the file has none. The error says where the first is. */
export async function findWildSamples(
  path: string,
  flags: FileFlags,
): Promise<{ areStray: boolean; error: Error } | undefined> {
  const input = await openInput(path, flags);
  let [frames, count] = [0, 0];
  let first = { frame: Infinity, value: 0 };
  try {
    for await (const piece of input.pieces) {
      for (const samples of piece) {
        for (let frame = 0; frame < samples.length; frame++) {
          if (!(Math.abs(samples[frame]) > WILD_LEVEL)) continue;
          count++;
          if (frames + frame < first.frame) first = { frame: frames + frame, value: samples[frame] };
        }
      }
      frames += piece[0].length;
    }
  } finally {
    input.close();
  }
  if (count === 0) return undefined;
  const error = invalidArgument(
    `The input has ${count} sample(s) far past full scale, the first of ${first.value.toPrecision(3)} at ${(first.frame / input.sampleRate).toFixed(3)} s, and turning down for those would lose the rest. Repair or scale the file. --normalize none takes it as it is, but also plays the impulse at its exact gain.`,
  );
  return { areStray: count < MAX_STRAY_SHARE * frames * input.channels, error };
}
