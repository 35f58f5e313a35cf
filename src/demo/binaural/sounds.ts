// Loops with sharp, wide-band attacks, which are the easiest to place by ear.
import { toAudioBuffer } from '../audio/clips.js';

const LOOP_SECONDS = 4;

function loopOf(sampleRate: number, sampleAt: (seconds: number) => number): AudioBuffer {
  return toAudioBuffer(
    [new Float32Array(LOOP_SECONDS * sampleRate).map((_, frame) => sampleAt(frame / sampleRate))],
    sampleRate,
  );
}

export function shaker(sampleRate: number): AudioBuffer {
  return loopOf(
    sampleRate,
    (seconds) => (Math.random() - 0.5) * (seconds % 1 < 0.25 ? 0.5 : 0.25) * Math.exp(-45 * (seconds % 0.25)),
  );
}

/** The partials of a free bar, struck every two seconds. */
export function bell(sampleRate: number): AudioBuffer {
  return loopOf(sampleRate, (seconds) => {
    const since = (seconds + 1.5) % 2;
    const partial = (ratio: number): number =>
      Math.sin(2 * Math.PI * 880 * ratio * since) * Math.exp(-(3 + ratio) * since);
    return 0.06 * [1, 2.76, 5.4, 8.93].reduce((sum, ratio) => sum + partial(ratio), 0);
  });
}
