// The output guard in a simulated room:
//
//   sound -> microphone -> effect -> gain -> (+ backing) -> guard -> output
//                ^------------- room <- delay <--------------------'
import { Convolver, convolve } from '../src/core.js';
import { analyzeImpulse, normalizeImpulse } from '../src/impulse.js';
import { Guard } from '../worklet/guard/guard.js';
import { noise, seededRandom } from './signals.js';

const BLOCK = 128;
export const WIRE = Float32Array.of(1);

export interface Scene {
  rate: number;
  seed: number;
  /** What reaches the microphone from outside the loop. The scene lasts as long. */
  sound: Float32Array;
  microphoneClips?: boolean;
  /** It is brought to the microphone's loudness, and then raised by `gainDb`. */
  effect?: Float32Array;
  gainDb?: number;
  backing?: Float32Array;
  /** `gainDb` is the whole loop's, at the frequency where it is highest. */
  loop?: { room: Float32Array; delaySeconds: number; gainDb: number };
  /** Ends the scene this long after the guard has first changed a sample. */
  secondsAfterOverload?: number;
}

const peakGains = new Map<Float32Array, Map<Float32Array, number>>();
const levelledEffects = new Map<Float32Array, Float32Array>();

function cached<Key, Value>(cache: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key);
}

const filterOf = (taps: Float32Array, gainDb: number) =>
  new Convolver({ channels: [taps], routes: [{ input: 0, output: 0, channel: 0, gain: 10 ** (gainDb / 20) }] });

/** `signal` is what went into the guard. */
export function play(scene: Scene) {
  const { rate: sampleRate, sound, effect = WIRE, gainDb = 0, backing, loop, secondsAfterOverload = Infinity } = scene;
  const forward = cached(levelledEffects, effect, () =>
    effect === WIRE ? WIRE : normalizeImpulse({ channels: [effect], sampleRate }, 'loudness').channels[0],
  );
  const peakDb = () =>
    cached(
      cached(peakGains, loop.room, () => new Map()),
      effect,
      () => analyzeImpulse({ channels: [convolve(loop.room, forward)], sampleRate }).peakGainDb,
    );
  const effector = filterOf(forward, gainDb);
  const room = loop && filterOf(loop.room, loop.gainDb - gainDb - peakDb());
  const guard = new Guard(sampleRate, seededRandom(scene.seed));
  guard.hasMicrophone = true;

  const delayFrames = Math.round((loop?.delaySeconds ?? 0) * sampleRate);
  const fullScale = scene.microphoneClips ? 1 : Infinity;
  let frames = sound.length - (sound.length % BLOCK);
  const [signal, output] = [0, 1].map(() => new Float32Array(frames));
  const echoes = new Float32Array(frames + delayFrames);
  const hiss = noise(65_537, scene.seed, 1e-4);
  const [microphone, right] = [0, 1].map(() => new Float32Array(BLOCK));
  let [alarms, testedSeconds] = [0, 0];
  for (let at = 0; at < frames; at += BLOCK) {
    const [into, out] = [signal.subarray(at, at + BLOCK), output.subarray(at, at + BLOCK)];
    for (let frame = at; frame < at + BLOCK; frame++) {
      const heard = sound[frame] + echoes[frame] + hiss[frame % hiss.length];
      microphone[frame - at] = Math.max(-fullScale, Math.min(fullScale, heard));
    }
    effector.process([microphone], [into]);
    for (let frame = 0; backing && frame < BLOCK; frame++) into[frame] += backing[at + frame];
    if (guard.process([into, into], [microphone], [out, right])) alarms++;
    if (guard.levelTest.isRunning) testedSeconds += BLOCK / sampleRate;
    room?.process([out], [echoes.subarray(at + delayFrames, at + delayFrames + BLOCK)]);
    if (out[0] !== into[0])
      frames = Math.min(frames, at + BLOCK * Math.ceil((secondsAfterOverload * sampleRate) / BLOCK));
  }
  effector.dispose();
  room?.dispose();
  return {
    signal: signal.subarray(0, frames),
    output: output.subarray(0, frames),
    alarms,
    testedSeconds,
    gainDb: guard.gainDb,
  };
}
