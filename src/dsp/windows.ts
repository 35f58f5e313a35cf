/**
 * A Kaiser-windowed sinc with unit gain, read at `distance` samples from its centre.
 * It is zero from `reach` on, and `cutoff` is its half-gain point as a fraction of the Nyquist frequency.
 */
export function windowedSinc(reach: number, cutoff: number, beta: number): (distance: number) => number {
  const scale = cutoff / besselI0(beta);
  return (distance) => {
    const inside = 1 - (distance / reach) ** 2;
    if (inside <= 0) return 0;
    const angle = Math.PI * cutoff * distance;
    return scale * besselI0(beta * Math.sqrt(inside)) * (angle === 0 ? 1 : Math.sin(angle) / angle);
  };
}

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-10 * sum; k++) {
    term *= (x * x) / (4 * k * k);
    sum += term;
  }
  return sum;
}

/** Fades all of `taps` to zero, along half a cosine. */
export function fadeOut(taps: Float32Array | Float64Array): void {
  for (let frame = 0; frame < taps.length; frame++) {
    taps[frame] *= 0.5 + 0.5 * Math.cos((Math.PI * (frame + 1)) / taps.length);
  }
}

export function fadeIn(taps: Float32Array | Float64Array): void {
  fadeOut(taps.reverse());
  taps.reverse();
}
