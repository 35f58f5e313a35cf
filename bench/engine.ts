// The engine alone, in Node, where a single quantum can be timed.
import type { Mode } from '../src/core.js';
import { noise, sampledErrorDb } from '../test/signals.js';
import { core } from './built.js';
import { lengthName, type Report, type Settings, table } from './report.js';
import { requireExact } from './timing.js';

const stereo = (frames: number, seed: number, level = 1): Float32Array[] => [
  noise(frames, seed, level),
  noise(frames, seed + 1, level),
];

/** An engine that has been checked and has a full history, and a list for the times of each quantum of its schedule. */
function prepare(taps: number, mode: Mode) {
  const channels = stereo(taps, 1, 1 / Math.sqrt(taps));
  const convolver = new core.Convolver({ channels, mode });
  const { plan, latencyFrames } = convolver;
  const outputs = stereo(128, 0);
  const x = noise(128 * Math.ceil((latencyFrames + taps + 100_000) / 128), 3);
  const y = new Float32Array(x.length);
  for (let at = 0; at < x.length; at += 128) {
    convolver.process([x.subarray(at, at + 128), x.subarray(at, at + 128)], outputs);
    y.set(outputs[1], at);
  }
  requireExact(mode, sampledErrorDb(y, [{ x, h: channels[1] }], latencyFrames, 40));
  // The schedule repeats every two hops of the largest stage.
  const times = Array.from({ length: (2 * plan.stages[plan.stages.length - 1].hop) / 128 }, (): number[] => []);
  return { taps, convolver, plan, times };
}

/** The engines take turns. A quantum's time is the lower quartile of its turns, which leaves the machine's slow spells out. */
function profile(lengths: number[], mode: Mode, rounds: number) {
  const engines = lengths.map((taps) => prepare(taps, mode));
  const [inputs, outputs] = [stereo(128, 5), stereo(128, 0)];
  for (let round = 0; round < rounds; round++) {
    for (const { convolver, times } of engines) {
      // The first period only brings the engine, and the clock's own code, back into the cache.
      for (const counts of [false, true]) {
        for (const turns of times) {
          const start = performance.now();
          convolver.process(inputs, outputs);
          const microseconds = 1000 * (performance.now() - start);
          if (counts) turns.push(microseconds);
        }
      }
    }
  }
  return engines.map(({ taps, convolver, plan, times }) => {
    convolver.dispose();
    const quanta = times.map((turns) => turns.sort((a, b) => a - b)[rounds >> 2]);
    const mean = quanta.reduce((sum, time) => sum + time) / quanta.length;
    return {
      taps,
      plan,
      mean,
      heaviest: quanta.reduce((a, b) => Math.max(a, b)),
    };
  });
}

export async function engine({ quick }: Settings): Promise<Report> {
  const engines = [
    ...profile([2048, 48_000, 480_000], 'zero-latency', quick ? 41 : 101),
    ...profile([48_000], 'single-fft', quick ? 9 : 31),
  ];
  const rows = engines.map(({ taps, plan, mean, heaviest }) => [
    lengthName(taps) + (plan.mode === 'single-fft' ? ', `single-fft`' : ''),
    mean,
    heaviest,
    plan.bytes / 2 ** 20,
  ]);
  return { text: table(['Stereo', 'Mean, µs', 'Heaviest, µs', 'MiB'], rows) };
}
