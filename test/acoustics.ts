// Measures and filters for the tests, written apart from the package's own.
import { noise } from './signals.js';

export const ROOMS = [
  'ambisonic-room-bformat.wav',
  'church-hybridreverb.flac',
  'church-saint-lawrence.wav',
  'church-st-margarets.wav',
  'church-york-minster.wav',
  'hall-arthur-sykes-rymer.wav',
  'room-museum-basement.wav',
  'room-seminar-clap.wav',
  'true-stereo-kitchen.wav',
];

/** A direct sound, then noise that falls by 60 dB in `rt60` seconds, over a floor. */
export function syntheticRoom(rt60: number, seconds: number, floor = 0, seed = 1, rate = 48000): Float32Array {
  const hiss = noise(seconds * rate, seed + 100, floor);
  const taps = noise(seconds * rate, seed, 0.05).map(
    (tap, frame) => tap * 10 ** ((-3 * frame) / (rt60 * rate)) + hiss[frame],
  );
  return taps.fill(1, 0, 1);
}

/** T20: Schroeder's integral from -5 to -25 dB, less the noise that the last tenth shows. */
export function reverberationSeconds(taps: ArrayLike<number>, rate: number): number {
  const powers = Float64Array.from(taps, (tap) => tap * tap);
  const end = powers.subarray(Math.floor(0.9 * powers.length));
  const floor = end.reduce((sum, power) => sum + power) / end.length;
  for (let frame = powers.length - 1, sum = 0; frame >= 0; frame--) {
    sum += powers[frame] - floor;
    powers[frame] = sum;
  }
  const [from, to] = [5, 25].map((db) => powers.findIndex((energy) => energy < powers[0] * 10 ** (-db / 10)));
  const levels = powers.subarray(from, to).map((energy) => 10 * Math.log10(energy));
  const covariance = levels.reduce((sum, level, frame) => sum + level * (frame - (levels.length - 1) / 2), 0);
  return (-5 * levels.length * (levels.length ** 2 - 1)) / covariance / rate;
}

/** Filters by an analogue prototype's numerator and denominator in s, through the bilinear transform. */
export function bilinear(
  samples: ArrayLike<number>,
  cyclesPerFrame: number,
  top: number[],
  bottom: number[],
): Float64Array {
  const k = 1 / Math.tan(Math.PI * cyclesPerFrame);
  const [b, a] = [top, bottom].map(([s2, s1, s0]) => [
    s2 * k * k + s1 * k + s0,
    2 * (s0 - s2 * k * k),
    s2 * k * k - s1 * k + s0,
  ]);
  const y = new Float64Array(samples.length);
  for (let n = 0; n < y.length; n++) {
    y[n] =
      (b[0] * samples[n] +
        b[1] * (samples[n - 1] ?? 0) +
        b[2] * (samples[n - 2] ?? 0) -
        a[1] * (y[n - 1] ?? 0) -
        a[2] * (y[n - 2] ?? 0)) /
      a[0];
  }
  return y;
}

export function peaking(samples: ArrayLike<number>, cyclesPerFrame: number, q: number, gainDb: number): Float64Array {
  const A = 10 ** (gainDb / 40);
  return bilinear(samples, cyclesPerFrame, [1, A / q, 1], [1, 1 / (A * q), 1]);
}

export function octaveBand(samples: ArrayLike<number>, cyclesPerFrame: number): ArrayLike<number> {
  return [0, 1, 2, 3].reduce((band) => bilinear(band, cyclesPerFrame, [0, 1, 0], [1, 1, 1]), samples);
}

export function logSpaced(fromHz: number, toHz: number, count: number): number[] {
  return Array.from({ length: count }, (_, point) => fromHz * (toHz / fromHz) ** (point / (count - 1)));
}
