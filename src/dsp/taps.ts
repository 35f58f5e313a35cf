import { peakOf } from '../common/samples.js';
import type { Impulse, Taps } from '../common/types.js';

/** The frames `from..to` outside which every channel is zero. Empty if all are silent. */
export function soundingSpan(channels: readonly Float32Array[]): { from: number; to: number } {
  let from = Infinity;
  let to = 0;
  for (const taps of channels) {
    let end = taps.length;
    while (end > to && taps[end - 1] === 0) end--;
    to = Math.max(to, end);
    let start = 0;
    while (start < from && taps[start] === 0) start++;
    if (start < taps.length) from = Math.min(from, start);
  }
  return { from: Math.min(from, to), to };
}

/** Gives `result` arrays of its own where it still shares them with the caller's impulse. Any others were made here. */
export function unshared<Result extends Impulse>(
  result: Result,
  { channels }: Impulse,
): Omit<Result, 'channels'> & Impulse<Taps> {
  return {
    ...result,
    channels: result.channels.map((taps, index) => (taps === channels[index] ? taps.slice() : (taps as Taps))),
  };
}

/** The first frame at which any channel comes within 20 dB of the highest tap, as in ISO 3382-1. Zero for silence. */
export function onsetFrame(channels: readonly Float32Array[]): number {
  const threshold = Math.fround(0.1 * channels.reduce((peak, taps) => Math.max(peak, peakOf(taps)), 0));
  return channels.reduce((onset, taps) => {
    const frame = taps.findIndex((tap) => Math.abs(tap) >= threshold);
    return frame < 0 ? onset : Math.min(onset, frame);
  }, Infinity);
}

/** The first frame of the highest tap. */
export function peakFrame(taps: Float32Array, peak = peakOf(taps)): number {
  return taps.findIndex((tap) => Math.abs(tap) === peak);
}

/** An impulse, which states its lead-in only if it has one. */
export function impulseOf<Channel extends Float32Array>(
  channels: Channel[],
  sampleRate: number,
  leadInFrames = 0,
): Impulse<Channel> {
  return leadInFrames > 0 ? { channels, sampleRate, leadInFrames } : { channels, sampleRate };
}

/** Delays the impulses that have the shorter lead-ins, so that time zero is at the same frame in all. */
export function withEqualLeadIn(impulses: readonly Impulse[]): Impulse[] {
  const leadInFrames = Math.max(...impulses.map((impulse) => impulse.leadInFrames ?? 0));
  return impulses.map((impulse) => {
    const delay = leadInFrames - (impulse.leadInFrames ?? 0);
    if (delay === 0) return impulse;
    return impulseOf(
      impulse.channels.map((taps) => padded(taps, delay + taps.length, delay)),
      impulse.sampleRate,
      leadInFrames,
    );
  });
}

/** A copy of `frames` frames, in which the taps start at `start`. */
export function padded(taps: Float32Array, frames: number, start = 0): Taps {
  const copy = new Float32Array(frames);
  copy.set(taps.subarray(0, frames - start), start);
  return copy;
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}

export function energyOf(samples: ArrayLike<number>): number {
  // Two sums, so that each addition need not wait for the one before.
  let even = 0;
  let odd = 0;
  let frame = 0;
  for (; frame + 1 < samples.length; frame += 2) {
    even += samples[frame] * samples[frame];
    odd += samples[frame + 1] * samples[frame + 1];
  }
  return even + odd + (frame < samples.length ? samples[frame] ** 2 : 0);
}

/** The middle value, or the upper of the two. */
export function median(values: ArrayLike<number>): number {
  return Float64Array.from(values).sort()[values.length >> 1];
}
