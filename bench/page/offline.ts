import { planConvolution } from 'worklet-convolver/core';
import { CONTENDERS, type Contender } from './contenders.js';
import { lateErrorDb, makeScene, RATE, type Scene, type Shape, startLoop } from './scene.js';

/** One contender's best figures for one scene. */
export interface Result {
  quantumMicroseconds: number;
  coldMilliseconds: number;
  loadMilliseconds: number;
  errorDb: number;
  bytes?: number;
}

async function render(name: Contender, scene: Scene, frames: number) {
  const context = new OfflineAudioContext(2, frames, RATE);
  const loadStart = performance.now();
  const entry = await CONTENDERS[name](context, scene);
  const loadMilliseconds = performance.now() - loadStart;
  startLoop(context, scene.inputs).connect(entry.input);
  entry.output.connect(context.destination);
  const start = performance.now();
  const buffer = await context.startRendering();
  const milliseconds = performance.now() - start;
  const errorDb = (): number =>
    lateErrorDb(
      scene,
      [0, 1].map((side) => buffer.getChannelData(side)),
      entry.latencyFrames ?? 0,
    );
  return { milliseconds, loadMilliseconds, errorDb, bytes: entry.bytes };
}

/** The frames to leave out, and the frames to time after them. */
function spans(name: Contender, taps: number, seconds: number): [lead: number, timed: number] {
  if (name === 'single-fft') {
    const { latencyFrames, stages } = planConvolution(taps, { mode: name });
    return [Math.max(RATE, latencyFrames + 128), Math.ceil((seconds * RATE) / stages[0].hop) * stages[0].hop];
  }
  // Our engine does less until it has heard one impulse length of input. The others cost the same from the start.
  if (name === 'zero-latency') return [RATE + taps, seconds * RATE];
  if (name === 'scalar') return [RATE + taps, (seconds * RATE) / 4];
  return [RATE, Math.max(2, Math.round(seconds / Math.max(1, taps / RATE))) * RATE];
}

/** Renders each contender in turn, a short way and a long way. The difference is steady running, with no start-up. */
export async function measure(
  shape: Shape,
  taps: number,
  names: Contender[],
  seconds: number,
  rounds: number,
  silent = false,
): Promise<Result[]> {
  const scene = makeScene(shape, taps);
  if (silent) for (const input of scene.inputs) input.fill(0);
  const best = names.map(() => ({
    cold: Infinity,
    short: Infinity,
    long: Infinity,
    load: Infinity,
    errorDb: 0,
    bytes: undefined as number | undefined,
  }));
  for (let round = 0; round < rounds; round++) {
    for (const [index, name] of names.entries()) {
      const [lead, timed] = spans(name, taps, seconds);
      const cold = await render(name, scene, RATE);
      const short = lead === RATE ? cold : await render(name, scene, lead);
      const long = await render(name, scene, lead + timed);
      const { load, ...so } = best[index];
      best[index] = {
        cold: Math.min(so.cold, cold.milliseconds),
        short: Math.min(so.short, short.milliseconds),
        long: Math.min(so.long, long.milliseconds),
        load: Math.min(load, cold.loadMilliseconds, long.loadMilliseconds),
        // JSON has no infinity, and silence has no error at all.
        errorDb: round === 0 ? Math.max(-999, long.errorDb()) : so.errorDb,
        bytes: long.bytes,
      };
    }
  }
  return best.map(({ cold, short, long, load, errorDb, bytes }, index) => ({
    quantumMicroseconds: (1000 * (long - short)) / (spans(names[index], taps, seconds)[1] / 128),
    coldMilliseconds: cold,
    loadMilliseconds: load,
    errorDb,
    bytes,
  }));
}
