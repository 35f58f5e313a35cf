// Ambisonic encoding for the tests, from the definition of the harmonics and apart from the package's own.

const factorial = (n: number): number => (n > 1 ? n * factorial(n - 1) : 1);

/** The associated Legendre function, without the Condon-Shortley phase. */
function legendre(n: number, m: number, x: number): number {
  if (n < m) return 0;
  if (n === m) return (factorial(2 * m) / (2 ** m * factorial(m))) * (1 - x * x) ** (m / 2);
  return ((2 * n - 1) * x * legendre(n - 1, m, x) - (n + m - 1) * legendre(n - 2, m, x)) / (n - m);
}

/** The AmbiX gains of a sound from a direction. */
export function encoded(azimuthDegrees: number, elevationDegrees: number, order: number): number[] {
  const [azimuth, elevation] = [azimuthDegrees, elevationDegrees].map((degrees) => (degrees * Math.PI) / 180);
  return Array.from({ length: (order + 1) ** 2 }, (_, channel) => {
    const n = Math.floor(Math.sqrt(channel));
    const signed = channel - n * n - n;
    const m = Math.abs(signed);
    const scale = Math.sqrt(((m === 0 ? 1 : 2) * factorial(n - m)) / factorial(n + m));
    return scale * legendre(n, m, Math.sin(elevation)) * (signed < 0 ? Math.sin : Math.cos)(m * azimuth);
  });
}

/** What each ear gets of a click with these gains, through a decoder's channels. */
export function earsOf(channels: Float32Array[], gains: number[]): Float32Array[] {
  return [0, 1].map((ear) =>
    channels[0].map((_, frame) => gains.reduce((sum, gain, input) => sum + gain * channels[2 * input + ear][frame], 0)),
  );
}
