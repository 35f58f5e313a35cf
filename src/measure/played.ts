// The sweep within a file that may hold more, such as a timing chirp before and after it.
import { invalidArgument } from '../common/error.js';
import type { Steps } from '../common/steps.js';
import type { Impulse } from '../common/types.js';
import { energyOf, sum } from '../dsp/taps.js';
import { resampleSteps } from '../impulse/resample.js';
import { peakOf } from '../kernels/geometry.js';

/** Sounds are apart where the file stays 60 dB below its peak for this long. */
const GAP_SECONDS = 0.05;
const QUIET_SHARE = 1e-3;

export interface Played {
  /** The sweep alone, at the recording's rate. */
  samples: Float32Array;
  /** The frames in which it is within 40 dB of its peak. */
  from: number;
  to: number;
  /** The frames from its end to the next sound in any channel of the file. Infinite if there is none. */
  gapFrames: number;
}

type Sound = { from: number; to: number };

/** The sweep is the longest sound of the loudest channel. A signal that is all bursts is left whole. */
export function* playedSteps({ channels, sampleRate: ownRate }: Impulse, sampleRate: number): Steps<Played> {
  const energies = channels.map(energyOf);
  const loudest = channels[energies.indexOf(Math.max(...energies))];
  const threshold = QUIET_SHARE * peakOf(loudest);
  if (threshold === 0)
    throw invalidArgument('The sweep is silent. Pass the sweep that was played, after the recording.');
  const soundsOf = (samples: Float32Array): Sound[] => soundsIn(samples, threshold, GAP_SECONDS * ownRate);
  const own = soundsOf(loudest);
  const lengths = own.map(({ from, to }) => to - from);
  const longest = lengths.reduce((most, length) => Math.max(most, length));
  const [first, last] = 1.5 * longest > sum(lengths) ? [0, 0].fill(lengths.indexOf(longest)) : [0, own.length - 1];
  const alone = loudest
    .slice()
    .fill(0, 0, own[first - 1]?.to ?? 0)
    .fill(0, own[last + 1]?.from ?? Infinity);
  const starts = channels.map((samples) => soundsOf(samples).find(({ from }) => from > own[last].to)?.from ?? Infinity);

  const resampled = yield* resampleSteps({ channels: [alone], sampleRate: ownRate }, sampleRate);
  // The resampler keeps a filter's gain, and this is a signal.
  const samples = resampled.channels[0]
    .subarray(resampled.leadInFrames)
    .map((sample) => (sample * sampleRate) / ownRate);
  const [{ from, to }] = soundsIn(samples, 0.01 * peakOf(samples), Infinity);
  return { samples, from, to, gapFrames: Math.floor((Math.min(...starts) * sampleRate) / ownRate) - to };
}

function soundsIn(samples: Float32Array, threshold: number, gapFrames: number): Sound[] {
  const sounds: Sound[] = [];
  for (let frame = 0; frame < samples.length; frame++) {
    if (Math.abs(samples[frame]) < threshold) continue;
    const last = sounds[sounds.length - 1];
    if (last && frame - last.to < gapFrames) last.to = frame + 1;
    else sounds.push({ from: frame, to: frame + 1 });
  }
  return sounds;
}
