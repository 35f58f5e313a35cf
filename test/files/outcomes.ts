import { ConvolverError, type Impulse, type ImpulseSource, type LoadOptions, loadImpulse } from '../../src/impulse.js';

export function impulseOf(channels: ArrayLike<number>[], sampleRate = 48000): Impulse {
  return { channels: channels.map((taps) => Float32Array.from(taps)), sampleRate };
}

export function tapsOf({ channels }: Impulse): number[][] {
  return channels.map((taps) => [...taps]);
}

/** The code and message of the ConvolverError that a call must end in. */
export async function failureOf(call: () => unknown): Promise<string> {
  try {
    await call();
  } catch (error) {
    if (error instanceof ConvolverError) return `${error.code}: ${error.message}`;
    throw error;
  }
  throw new Error('The call did not fail.');
}

export function refusalOf(source: ImpulseSource, options?: LoadOptions): Promise<string> {
  return failureOf(() => loadImpulse(source, options));
}

/** The response at one frequency, by its definition. */
export function responseOf(taps: Float32Array, cyclesPerFrame: number): { db: number; radians: number } {
  let re = 0;
  let im = 0;
  for (let frame = 0; frame < taps.length; frame++) {
    if (taps[frame] === 0) continue;
    re += taps[frame] * Math.cos(2 * Math.PI * cyclesPerFrame * frame);
    im -= taps[frame] * Math.sin(2 * Math.PI * cyclesPerFrame * frame);
  }
  return { db: 20 * Math.log10(Math.hypot(re, im)), radians: Math.atan2(im, re) };
}
