// What must hold under any run of crossfades, in both modes. Each property takes a player: a Convolver, or the node.
import { directAt, errorDb, noise, peak, sampledFrames, seededRandom, unitImpulse } from './signals.js';

export interface Run {
  mode: 'zero-latency' | 'single-fft';
  blockSize: number;
  historyFrames: number;
  first: Float32Array;
  /** In order. Each comes before the block that holds frame `at`. */
  changes: { at: number; h: Float32Array; transition: 'ring-out' | 'crossfade'; fadeFrames: number }[];
  x: Float32Array;
  /** The input is silent from here on. */
  stopFrame: number;
}

/** `tailFrames` is read at the run's `stopFrame`, and `lastTailFrames` at its end. */
export type Player = (run: Run) => Promise<{ y: Float32Array; tailFrames: number; lastTailFrames: number }>;
export type LatencyOf = (taps: number, run: Pick<Run, 'mode' | 'blockSize'>) => number;

const CYCLE_FRAMES = 64;

function check(holds: boolean, what: string): void {
  if (!holds) throw new Error(what);
}

/** Changes come in bursts and at any spacing, from when every impulse would have had sound to give. */
function randomRun(seed: number, mode: Run['mode'], lengths: number[], latencyOf: LatencyOf, make, signal) {
  const random = seededRandom(seed);
  const upTo = (count: number): number => Math.floor(random() * count);
  const pick = <Item>(items: Item[]): Item => items[upTo(items.length)];
  const shape = { mode, blockSize: [128, 441, 96, 1024][seed % 4] };
  const next = (): Float32Array => {
    const taps = pick(lengths);
    return make(taps, latencyOf(taps, shape), random);
  };
  const tail = Math.max(...lengths.map((taps) => taps + latencyOf(taps, shape)));
  const changes: Run['changes'] = [];
  for (let at = tail + upTo(5000); changes.length < 10; at += upTo(pick([200, 5000, tail >> 1]))) {
    const transition = mode === 'single-fft' ? pick(['ring-out', 'crossfade'] as const) : 'crossfade';
    changes.push({ at, h: next(), transition, fadeFrames: pick([480, 1440, 480 + upTo(9000)]) });
  }
  const inBlocks = (frames: number): number => shape.blockSize * Math.ceil(frames / shape.blockSize);
  const lastAt = changes[changes.length - 1].at;
  // Some runs stop amid their changes, and some once the last has had time to fill its history and fade in.
  const isSettled = seed % 3 > 0;
  const stopFrame = inBlocks(lastAt + (isSettled ? tail + 30_000 : upTo(3000)));
  const x = signal(inBlocks(stopFrame + tail + 20_000)).fill(0, stopFrame);
  const historyFrames = random() < 0.5 ? 0 : Math.max(...lengths);
  return { ...shape, historyFrames, first: next(), changes, x, stopFrame, tail, isSettled };
}

async function playAndCheckEnd(
  play: Player,
  run: ReturnType<typeof randomRun>,
  latencyOf: LatencyOf,
): Promise<Float32Array> {
  const { y, tailFrames, lastTailFrames } = await play(run);
  const { x, stopFrame, changes } = run;
  const { h } = changes[changes.length - 1];
  const latency = latencyOf(h.length, run);
  check(peak(y.subarray(stopFrame + tailFrames)) < 1e-5, `the output outlasts a tailFrames of ${tailFrames}`);
  check(
    lastTailFrames === latency + h.length - 1,
    `tailFrames ends as ${lastTailFrames}, and not as the last impulse's`,
  );
  if (!run.isSettled) return y;
  const frames = sampledFrames(5000, 100).map((frame) => stopFrame - 5000 + frame);
  const error = errorDb(
    frames.map((frame) => y[frame]),
    frames.map((frame) => directAt(x, h, frame - latency)),
  );
  check(error < -120, `after the last crossfade, the error is ${error} dB`);
  return y;
}

/** Through flat filters whose one tap is anywhere, so long as tap and latency are whole cycles, a tone is just itself. */
export async function toneKeepsItsLevel(
  play: Player,
  latencyOf: LatencyOf,
  mode: Run['mode'],
  seed: number,
): Promise<void> {
  const flat = (taps: number, latency: number, random: () => number): Float32Array => {
    const tap = CYCLE_FRAMES + Math.floor((taps - CYCLE_FRAMES) * [random(), 0.5, 0.999][Math.floor(3 * random())]);
    return unitImpulse(tap - ((tap + latency) % CYCLE_FRAMES), taps);
  };
  const tone = (frames: number) =>
    new Float32Array(frames).map((_, frame) => Math.sin((2 * Math.PI * frame) / CYCLE_FRAMES));
  const run = randomRun(seed, mode, [129, 500, 2200, 8192, 16_384], latencyOf, flat, tone);
  const y = await playAndCheckEnd(play, run, latencyOf);
  const flaw = y.findIndex(
    (sample, frame) => frame >= run.tail && frame < run.stopFrame && !(Math.abs(sample - run.x[frame]) < 1e-5),
  );
  check(flaw < 0, `the tone is ${y[flaw]} in place of ${run.x[flaw]} at frame ${flaw}`);
}

/** Two unrelated noises are 3 dB down halfway through a fade, so 4 dB leaves room for no gap. */
export async function noiseNeverDips(
  play: Player,
  latencyOf: LatencyOf,
  mode: Run['mode'],
  seed: number,
  room: Float32Array,
): Promise<void> {
  // Padding in front is the hard kind: a filter that is started afresh is then silent for a while.
  const padded = (taps: number, _: number, random: () => number): Float32Array => {
    const start = random() < 0.5 ? 0 : taps - room.length;
    return Float32Array.from({ length: taps }, (_, tap) => room[tap - start] ?? 0);
  };
  const lengths = [1, 1, 1.3, 2.1].map((factor) => Math.round(factor * room.length));
  const run = randomRun(seed, mode, lengths, latencyOf, padded, (frames) => noise(frames, seed));
  const y = await playAndCheckEnd(play, run, latencyOf);
  const powerOf = (from: number, to: number): number =>
    y.subarray(from, to).reduce((sum, sample) => sum + sample * sample, 0) / (to - from);
  const usual = powerOf(run.tail, run.stopFrame);
  for (let from = run.tail; from + 2400 <= run.stopFrame; from += 600) {
    const dipDb = 10 * Math.log10(usual / powerOf(from, from + 2400));
    check(dipDb < 4, `the noise dips by ${dipDb} dB at frame ${from}`);
  }
}
