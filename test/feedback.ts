// A microphone that hears the speakers through a room, simulated in blocks around anything that guards the output.
import { Convolver, convolve } from '../src/core.js';
import { analyzeImpulse, normalizeImpulse } from '../src/impulse.js';
import { noise } from './signals.js';

export const RATE = 48_000;
const BLOCK = 128;

/** Takes a block of the signal and of the microphone, and fills a block of output. */
export type BlockGuard = (signal: Float32Array, microphone: Float32Array, output: Float32Array) => void;

export interface Loop {
  room: Float32Array;
  delaySeconds: number;
  /** At the frequency where it is highest. */
  loopGainDb: number;
}

const levelled = (taps: Float32Array, level: 'loudness'): Float32Array =>
  normalizeImpulse({ channels: [taps], sampleRate: RATE }, level).channels[0];

/** The output for a `sound` at a microphone that clips at full scale, through an `effect` at the microphone's loudness. */
export function playThrough(guard: BlockGuard, sound: Float32Array, effect: Float32Array | undefined, loop?: Loop) {
  const forward = effect ? levelled(effect, 'loudness') : Float32Array.of(1);
  const effector = new Convolver({ channels: [forward] });
  const room = loop && roomOf(loop, forward);
  const delayFrames = Math.round((loop?.delaySeconds ?? 0) * RATE);
  const frames = sound.length - (sound.length % BLOCK);
  const [output, signal] = [0, 1].map(() => new Float32Array(frames));
  const heard = noise(frames + delayFrames + BLOCK, 9, 1e-4);
  const [microphone, echo] = [0, 1].map(() => new Float32Array(BLOCK));
  for (let at = 0; at < frames; at += BLOCK) {
    const [into, out] = [signal, output].map((samples) => samples.subarray(at, at + BLOCK));
    for (let frame = 0; frame < BLOCK; frame++)
      microphone[frame] = Math.max(-1, Math.min(1, sound[at + frame] + heard[at + frame]));
    effector.process([microphone], [into]);
    guard(into, microphone, out);
    room?.process([out], [echo]);
    for (let frame = 0; frame < BLOCK; frame++) heard[at + delayFrames + frame] += echo[frame];
  }
  effector.dispose();
  room?.dispose();
  return { signal, output };
}

const peakGains = new WeakMap<Float32Array, Map<number, number>>();

function roomOf({ room, loopGainDb }: Loop, forward: Float32Array): Convolver {
  const known = peakGains.get(room) ?? new Map();
  const peakDb =
    known.get(forward.length) ?? analyzeImpulse({ channels: [convolve(room, forward)], sampleRate: RATE }).peakGainDb;
  peakGains.set(room, known.set(forward.length, peakDb));
  return new Convolver({
    channels: [room],
    routes: [{ input: 0, output: 0, channel: 0, gain: 10 ** ((loopGainDb - peakDb) / 20) }],
  });
}
