// The sweep within a file that may hold more, such as a timing chirp before and after it.
import { invalidArgument } from '../common/error.js';
import { peakOf } from '../common/samples.js';
import type { Steps } from '../common/steps.js';
import type { Impulse } from '../common/types.js';
import { energyOf, sum } from '../dsp/taps.js';
import { resampleSteps } from '../impulse/resample.js';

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
  /** Only if the file has timing chirps: when each sounds, and the sum of its channels, by which they are found. */
  chirps?: { spans: Sound[]; file: Float32Array };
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
  const byChannel = channels.map(soundsOf);
  const own = byChannel[channels.indexOf(loudest)];
  const lengths = own.map(({ from, to }) => to - from);
  const longest = lengths.reduce((most, length) => Math.max(most, length));
  const [first, last] = 1.5 * longest > sum(lengths) ? [0, 0].fill(lengths.indexOf(longest)) : [0, own.length - 1];
  const alone = loudest
    .slice()
    .fill(0, 0, own[first - 1]?.to ?? 0)
    .fill(0, own[last + 1]?.from ?? Infinity);
  const sounds = byChannel.flat();
  const nextStart = sounds.reduce(
    (soonest, { from }) => (from > own[last].to ? Math.min(soonest, from) : soonest),
    Infinity,
  );
  const chirps = sounds.filter(
    ({ from, to }) => (to < own[first].from || from > own[last].to) && 2 * (to - from) < longest,
  );

  const atRate = (frames: number): number => Math.floor((frames * sampleRate) / ownRate);
  const resampledSteps = function* (signal: Float32Array): Steps<Float32Array> {
    if (sampleRate === ownRate) return signal;
    const resampled = yield* resampleSteps({ channels: [signal], sampleRate: ownRate }, sampleRate);
    // The resampler keeps a filter's gain, and this is a signal.
    return resampled.channels[0].subarray(resampled.leadInFrames).map((sample) => (sample * sampleRate) / ownRate);
  };
  const samples = yield* resampledSteps(alone);
  const [{ from, to }] = soundsIn(samples, 0.01 * peakOf(samples), Infinity);
  const played = { samples, from, to, gapFrames: atRate(nextStart) - to };
  if (chirps.length === 0) return played;
  const whole = loudest.map((_, frame) => channels.reduce((total, channel) => total + (channel[frame] ?? 0), 0));
  const spans = chirps.map(({ from, to }) => ({ from: atRate(from), to: atRate(to) }));
  return { ...played, chirps: { spans, file: yield* resampledSteps(whole) } };
}

function soundsIn(samples: Float32Array, threshold: number, gapFrames: number): Sound[] {
  const sounds: Sound[] = [];
  const isQuiet = (frame: number): boolean => Math.abs(samples[frame]) < threshold;
  for (let frame = 0; frame < samples.length; frame++) {
    if (isQuiet(frame)) continue;
    const from = frame;
    while (frame < samples.length && !isQuiet(frame)) frame++;
    const last = sounds[sounds.length - 1];
    if (last && from - last.to < gapFrames) last.to = frame;
    else sounds.push({ from, to: frame });
  }
  return sounds;
}
