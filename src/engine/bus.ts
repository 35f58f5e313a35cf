// A bus is one block for each of several channels. These are the sums that the mixer does on them.
import { isSound, scrubInto } from '../kernels/scalar/index.js';

export type Bus = readonly Float32Array[];

export function makeBus(channels: number, blockFrames: number): Float32Array[] {
  return Array.from({ length: channels }, () => new Float32Array(blockFrames));
}

/** Copies a bus with its bad samples zeroed, and tells whether any sound is left. */
export function scrubBus(target: Bus, source: Bus): boolean {
  let sounding = false;
  for (let channel = 0; channel < target.length; channel++) {
    if (scrubInto(target[channel], source[channel], 0, target[channel].length)) sounding = true;
  }
  return sounding;
}

export function endsInSound(bus: Bus): boolean {
  for (let channel = 0; channel < bus.length; channel++)
    if (isSound(bus[channel], bus[channel].length - 1)) return true;
  return false;
}

/** target = source gains, frame by frame. A single gain serves every frame, as in an AudioParam's values. */
export function scale(target: Float32Array, source: Float32Array, gains: Float32Array): void {
  const step = gains.length > 1 ? 1 : 0;
  for (let frame = 0; frame < target.length; frame++) target[frame] = source[frame] * gains[frame * step];
}

/** target += source gains, frame by frame. */
export function addScaled(target: Float32Array, source: Float32Array, gains: Float32Array): void {
  for (let frame = 0; frame < target.length; frame++) target[frame] += source[frame] * gains[frame];
}
