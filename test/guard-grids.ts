// The four grids that the guard is held to. `npm run guard-grids` runs them whole, and guard.test.ts runs a sample.
import { ROOMS } from './acoustics.js';
import { corpusPath } from './corpus.js';
import { play, type Scene, WIRE } from './feedback.js';
import { loadAt, looped, PERFORMERS, scaled } from './performers.js';
import { noise, peak, seededRandom } from './signals.js';

const EFFECTS = { none: '', cabinet: corpusPath('ir/cab-80s-uk-002.wav'), hall: 'public/presets/hall.wav' };
const DELAYS = [0.02, 0.05, 0.12, 0.25, 0.5, 1];

/** Every combination of the values, in a seeded order, so that the first few are a fair sample. */
function combinations(values: Record<string, unknown[]>) {
  let rows = [{}];
  for (const [name, list] of Object.entries(values))
    rows = rows.flatMap((row) => list.map((value) => ({ ...row, [name]: value })));
  const random = seededRandom(rows.length);
  const shuffled = rows.map((row) => [random(), row] as const).sort(([a], [b]) => a - b);
  return shuffled.map(([, row], seed) => ({ rate: 48_000, seed, ...row }));
}

const performer = Object.keys(PERFORMERS);
const effect = Object.keys(EFFECTS);
const overloads = { performer, effect, overDb: [1, 3, 6, 12, 20], at: ['output', 'microphone'] };

export const GRIDS = {
  clean: combinations({ performer, effect, overDb: [-12, -2, -0.2], at: ['both'] }),
  overloaded: combinations(overloads),
  speakers: combinations({ ...overloads, hasBacking: [false, true] }).map((row) => ({
    ...row,
    room: [...ROOMS, 'none'][row.seed % 10],
    delaySeconds: DELAYS[(row.seed % 7) % 6],
    loopGainDb: -10,
  })),
  loops: combinations({
    room: ROOMS,
    effect,
    delaySeconds: DELAYS,
    loopGainDb: [3, 6, 12, 20],
    microphoneClips: [true, false],
    start: ['speech', 'faint'],
  }),
};

const effectOf = ({ effect, rate }) => (EFFECTS[effect] ? loadAt(EFFECTS[effect], rate) : WIRE);

async function loopOf({ room, rate, delaySeconds, loopGainDb }): Promise<Scene['loop']> {
  if (!room) return undefined;
  const taps = room === 'none' ? WIRE : await loadAt(corpusPath(`ir/${room}`), rate);
  return { room: taps, delaySeconds, gainDb: loopGainDb };
}

/** The peak of each 20 ms. */
export function envelope(samples: Float32Array, rate: number): number[] {
  const step = Math.round(rate / 50);
  return Array.from({ length: samples.length / step }, (_, at) => peak(samples.subarray(at * step, (at + 1) * step)));
}

/** A deeper dip is a hole. A microphone that goes on clipping is eased down by up to this much. */
export const DEEPEST_DIP_DB = 12;

/** How far the output ever falls below what a limiter would leave of it, given the last half second. */
function deepestDipDb(signal: Float32Array, output: Float32Array, rate: number): number {
  const [before, after] = [envelope(signal, rate), envelope(output, rate)];
  return before.reduce((deepest, level, at) => {
    const limited = (0.99 * level) / Math.max(0.99, ...before.slice(Math.max(0, at - 25), at + 1));
    return level < 1e-3 ? deepest : Math.max(deepest, 20 * Math.log10(limited / after[at]));
  }, 0);
}

/** A performance whose peak is `overDb` above full scale, at the microphone or at the guard or at both. */
export async function perform(row, seconds = 60) {
  const { rate, seed, overDb, at } = row;
  const whole = await PERFORMERS[row.performer](rate, seed);
  const sound = scaled(looped(whole, seconds * rate), at === 'output' ? -6 : overDb);
  const scene: Scene = { rate, seed, sound, effect: await effectOf(row), microphoneClips: true };
  if (at !== 'microphone') scene.gainDb = overDb - 20 * Math.log10(peak(play(scene).signal));
  if (row.hasBacking) scene.backing = scaled(looped(await PERFORMERS['loud mix'](rate, seed + 7), sound.length), -1);
  const { signal, output, alarms, testedSeconds } = play({ ...scene, loop: await loopOf(row) });
  const isUnchanged = output.every((sample, frame) => sample === signal[frame]);
  return { isUnchanged, alarms, testedSeconds, peak: peak(output), dipDb: deepestDipDb(signal, output, rate) };
}

/** A loop with nobody at the microphone, after its start. It is followed for 20 s from its first overload. */
export async function howl(row) {
  const { rate, seed, microphoneClips } = row;
  const sound = new Float32Array(120 * rate);
  sound.set(row.start === 'speech' ? scaled(await PERFORMERS.speech(rate, seed), -9) : noise(rate / 10, seed, 1e-3));
  const scene = { rate, seed, sound, microphoneClips, secondsAfterOverload: 20 };
  const { signal, output, alarms, gainDb } = play({ ...scene, effect: await effectOf(row), loop: await loopOf(row) });
  const levels = envelope(output, rate);
  const lastPeak = Math.max(...levels.slice(-100));
  const loudSeconds = (levels: number[]) => levels.filter((level) => level > 0.5).length / 50;
  const untouched = levels.slice(0, output.findIndex((sample, frame) => sample !== signal[frame]) / (rate / 50));
  return { loudSeconds: loudSeconds(levels), untouchedSeconds: loudSeconds(untouched), lastPeak, alarms, gainDb };
}
