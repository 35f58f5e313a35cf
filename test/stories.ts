// Seeded runs of calls on a convolver, and what must be true of its output afterwards.
import { errorDb, noise, seededRandom, unitImpulse } from './signals.js';

/** `at` is the frame before which the call is made, and `when` is a frame too. */
export type Call = { at: number } & (
  | {
      kind: 'set' | 'schedule';
      h: Float32Array;
      when?: number;
      transition: 'ring-out' | 'crossfade';
      fadeFrames: number;
    }
  | { kind: 'cancel' | 'reset'; when: number }
  | { kind: 'bypass'; bypass: boolean }
);

/** What the thing under test can be asked. */
export interface Abilities {
  kinds: Call['kind'][];
  /** Whether a `set` or a `reset` may have a time. */
  hasClock: boolean;
  /** Whether calls may come once it has begun to render. */
  canPause: boolean;
}

export const EVERY_KIND: Call['kind'][] = [
  'set',
  'set',
  'schedule',
  'schedule',
  'schedule',
  'cancel',
  'reset',
  'bypass',
];
export const STORY_FRAMES = 300 * 128;
export const LONGEST_TAPS = 2200;

/** Calls come in bursts and at any spacing, with fades from none to very long. */
export function randomCalls(
  seed: number,
  abilities: Abilities,
  impulse: (random: () => number) => Float32Array,
): Call[] {
  const random = seededRandom(seed);
  const upTo = (count: number): number => Math.floor(random() * count);
  const pick = <Item>(items: Item[]): Item => items[upTo(items.length)];
  const calls: Call[] = [];
  for (let time = 128 * upTo(3); time < STORY_FRAMES - 6000; time += 128 * upTo(pick([1, 2, 4, 16, 40]))) {
    const at = abilities.canPause ? time : 0;
    const when = abilities.hasClock ? time + upTo(pick([1, 300, 5000])) : at;
    const kind = pick(abilities.kinds);
    if (kind === 'bypass') calls.push({ at, kind, bypass: random() < 0.3 });
    else if (kind === 'cancel' || kind === 'reset') calls.push({ at, kind, when });
    else {
      const isTimed = kind === 'schedule' || (abilities.hasClock && random() < 0.5);
      const transition = pick(['ring-out', 'crossfade'] as const);
      const fadeFrames = pick([0, upTo(300), 1440, upTo(9000)]);
      calls.push({ at, kind, h: impulse(random), when: isTimed ? when : undefined, transition, fadeFrames });
    }
  }
  return calls;
}

export function randomRoom(random: () => number): Float32Array<ArrayBuffer> {
  return noise(1 + Math.floor(random() * (random() < 0.3 ? 5 : LONGEST_TAPS)), Math.floor(1e6 * random()), 0.05);
}

/** Few lengths, so that a change keeps the latency of `single-fft` about as often as not. */
export function randomUnitImpulse(random: () => number): Float32Array<ArrayBuffer> {
  return unitImpulse(0, [1, 500, 500, 500, 500, 130, LONGEST_TAPS][Math.floor(7 * random())]);
}

/** Noise with gaps, and the same with a few samples that have to count as zero. */
export function randomInput(seed: number): { clean: Float32Array; dirty: Float32Array } {
  const random = seededRandom(seed + 1000);
  const place = (): number => Math.floor(STORY_FRAMES * random());
  const clean = noise(STORY_FRAMES, seed);
  for (const from of [place(), place()]) clean.fill(0, from, from + 6000 * random());
  const dirty = clean.slice();
  for (const value of [Number.NaN, Infinity, -1e30]) {
    const frame = place();
    clean[frame] = 0;
    dirty[frame] = value;
  }
  return { clean, dirty };
}

/** `errorDb` over the frames that the model worked out. */
export function modelErrorDb(y: Float32Array, expected: Float64Array): number {
  const isKnown = (_: number, frame: number): boolean => !Number.isNaN(expected[frame]);
  return errorDb(y.filter(isKnown), expected.filter(isKnown));
}

/**
 * The first frame at which DC through unit impulses is not 1, or -1. Only the start and a reset may silence it, for as long
 * as the longest latency that had been asked for by then.
 */
export function firstFlaw(
  y: Float32Array,
  first: Float32Array,
  calls: Call[],
  latencyOf: (taps: number) => number,
): number {
  const isExcused = new Uint8Array(y.length);
  for (const { when } of [{ when: 0 }, ...calls.flatMap((call) => (call.kind === 'reset' ? [call] : []))]) {
    const asked = calls.flatMap((call) => ('h' in call && (call.when ?? call.at) < when + 128 ? [call.h] : []));
    isExcused.fill(1, when, when + 256 + Math.max(...[first, ...asked].map((h) => latencyOf(h.length))));
  }
  return y.findIndex(
    (sample, frame) => !(isExcused[frame] ? sample > -1e-5 && sample < 1 + 1e-5 : Math.abs(sample - 1) < 1e-5),
  );
}
