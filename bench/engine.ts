// The engine alone, in Node, where a single quantum can be timed.
import type { Mode } from '../src/core.js';
import { noise, sampledErrorDb } from '../test/signals.js';
import { core } from './built.js';
import { figure, lengthName, type Report, type Settings, table } from './report.js';
import { race, requireExact } from './timing.js';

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
  const errorDb = requireExact(mode, sampledErrorDb(y, [{ x, h: channels[1] }], latencyFrames, 40));
  // The schedule repeats every two hops of the largest stage.
  const times = Array.from({ length: (2 * plan.stages[plan.stages.length - 1].hop) / 128 }, (): number[] => []);
  return { taps, convolver, plan, errorDb, times };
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
  return engines.map(({ taps, convolver, plan, errorDb, times }) => {
    convolver.dispose();
    const quanta = times.map((turns) => turns.sort((a, b) => a - b)[rounds >> 2]);
    const mean = quanta.reduce((sum, time) => sum + time) / quanta.length;
    return {
      taps,
      plan,
      errorDb,
      mean,
      heaviest: quanta.reduce((a, b) => Math.max(a, b)),
      size: plan.bytes / (8 * taps),
    };
  });
}

async function denormalCost(): Promise<number> {
  const convolver = new core.Convolver({ channels: stereo(48000, 1, 0.01) });
  const outputs = stereo(128, 0);
  // One loud sample in each block keeps the engine from going idle.
  const jobs = [1, 1e-40]
    .map((level) => stereo(128, 3, level).map((block) => block.fill(1, 0, 1)))
    .map((inputs) => () => {
      for (let quantum = 0; quantum < 2048; quantum++) convolver.process(inputs, outputs);
    });
  const [normal, denormal] = await race(jobs, 15);
  return denormal / normal;
}

export async function engine({ quick }: Settings): Promise<Report> {
  const lengths = quick ? [2048, 48000, 480000] : [128, 2048, 14400, 48000, 144000, 480000, 2880000];
  const partitioned = profile(lengths, 'zero-latency', quick ? 41 : 201);
  const single = profile(
    lengths.filter((taps) => taps <= (quick ? 48000 : 480000)),
    'single-fft',
    quick ? 9 : 31,
  );
  const rows = [...partitioned, ...single].map(({ taps, plan, mean, heaviest, size, errorDb }) => [
    `${lengthName(taps)}, ${plan.mode}`,
    plan.mode === 'single-fft'
      ? `N = ${plan.stages[0].fftSize}`
      : plan.stages.map(({ hop, partitions }) => `${hop}x${partitions}`).join(' '),
    plan.latencyFrames / 48,
    mean,
    heaviest,
    plan.bytes / 2 ** 20,
    size,
    Math.round(errorDb),
  ]);
  return {
    text: [
      table(
        [
          'Impulse',
          'Hop x partitions',
          'Latency, ms',
          'Mean, µs',
          'Heaviest, µs',
          'MiB',
          'Times its size',
          'Error, dB',
        ],
        rows,
      ),
      `Denormal input costs ${figure(await denormalCost())} times as much as normal input.`,
    ].join('\n\n'),
  };
}
