export const LOWEST_HZ = 20;
export const HIGHEST_HZ = 20_000;

/** Evenly spaced on a logarithmic axis, and all below half the sample rate. */
export function logFrequencies(points: number, sampleRate: number): number[] {
  const ratio = Math.min(HIGHEST_HZ, 0.499 * sampleRate) / LOWEST_HZ;
  return Array.from({ length: points }, (_, point) => LOWEST_HZ * ratio ** (point / (points - 1)));
}
