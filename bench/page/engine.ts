// The engine alone, and the work of loading, for both versions in one page.
import { directAt, errorDb, noise } from '../../test/signals.js';
import { race, requireExact } from '../timing.js';
import { RATE } from './scene.js';
import { entryOf, quantile, VERSIONS, type Version } from './versions.js';
import { type Running, start, type Workload } from './workloads.js';

/** Microseconds for 128 frames, for each of several convolvers in turns. */
async function meanTimes(convolvers: Running[], rounds: number, leastFrames = 2 ** 18): Promise<number[]> {
  const spans = convolvers.map(({ periodFrames }) => periodFrames * Math.ceil(leastFrames / periodFrames));
  const jobs = convolvers.map(({ blockSize, processBlock }, index) => () => {
    for (let done = 0; done < spans[index]; done += blockSize) processBlock();
  });
  return (await race(jobs, rounds)).map((milliseconds, index) => (128_000 * milliseconds) / spans[index]);
}

export async function quantumTimes(
  entrants: [Version, Workload][],
  rounds: number,
  isScalar = false,
): Promise<number[]> {
  if (isScalar) Reflect.deleteProperty(globalThis, 'WebAssembly');
  const convolvers = [];
  for (const [version, workload] of entrants) convolvers.push(await start(version, workload));
  return meanTimes(convolvers, rounds, isScalar ? 2 ** 15 : undefined);
}

export interface Profile {
  latencyFrames: number;
  mean: number;
  heaviest: number;
}

/** The microseconds of the mean quantum, and of the heaviest in the schedule, by the median of its turns. */
export async function profiles(workloads: Workload[], rounds: number): Promise<Profile[]> {
  const convolvers = [];
  for (const workload of workloads) convolvers.push(await start('ours', workload));
  const means = await meanTimes(convolvers, rounds);
  return convolvers.map(({ latencyFrames, periodFrames, processBlock }, index) => {
    const times = Array.from({ length: periodFrames / 128 }, (): number[] => []);
    for (let round = 0; round < 11; round++) {
      for (const turns of times) {
        const before = performance.now();
        processBlock();
        turns.push(1000 * (performance.now() - before));
      }
    }
    const heaviest = times.reduce((most, turns) => Math.max(most, quantile(turns, 0.5)), 0);
    return { latencyFrames, mean: means[index], heaviest };
  });
}

/** Milliseconds to resample ten seconds of stereo from 44.1 to 48 kHz, for each version. */
export async function resamplingTimes(rounds: number): Promise<number[]> {
  const impulse = { channels: [noise(441_000, 1), noise(441_000, 2)], sampleRate: 44100 };
  const entries = await Promise.all(VERSIONS.map((version) => entryOf(version, 'impulse')));
  const jobs = entries.map(
    ({ resampleImpulse }) =>
      () =>
        resampleImpulse(impulse, RATE),
  );
  const [ours, other] = [await jobs[0](), await jobs[1]()];
  requireExact('The resampler', errorDb(ours.channels[1], other.channels[1]));
  return race(jobs, rounds);
}

/** The same for levelling. */
export async function levellingTimes(rounds: number): Promise<number[]> {
  const impulse = { channels: [noise(10 * RATE, 1), noise(10 * RATE, 2)], sampleRate: RATE };
  const entries = await Promise.all(VERSIONS.map((version) => entryOf(version, 'impulse')));
  const jobs = entries.map(
    ({ normalizeImpulse }) =>
      async () =>
        normalizeImpulse(impulse, 'loudness'),
  );
  const [ours, other] = [await jobs[0](), await jobs[1]()];
  const differenceDb = 20 * Math.log10(ours.channels[0][0] / other.channels[0][0]);
  if (!(Math.abs(differenceDb) < 1)) throw new Error(`The two levels differ by ${differenceDb} dB.`);
  return race(jobs, rounds);
}

/** The median milliseconds until one more node is ready, in a running context, for each version. */
export async function readyTimes(taps: number, rounds: number): Promise<number[]> {
  const context = new AudioContext({ sampleRate: RATE });
  const impulse = { channels: [noise(taps, 1), noise(taps, 2)], sampleRate: RATE };
  const entries = await Promise.all(VERSIONS.map((version) => entryOf(version, 'index')));
  for (const { createConvolver } of entries)
    (await createConvolver(context, { impulse, normalize: 'none' })).connect(context.destination);
  const times = entries.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, { createConvolver }] of entries.entries()) {
      const start = performance.now();
      const node = await createConvolver(context, { impulse, normalize: 'none' });
      times[index].push(performance.now() - start);
      node.dispose();
    }
  }
  await context.close();
  return times.map((turns) => quantile(turns, 0.5));
}

/** The microseconds of the heaviest quantum in a crossfade between two stereo impulses, and the frames until it starts. */
export async function crossfadeLoad(taps: number, rounds: number): Promise<{ heaviest: number; startFrames: number }> {
  const { Convolver, transformImpulse } = await entryOf('ours', 'core');
  const impulses = [0, 2].map((seed) => [noise(taps, seed, 0.001), noise(taps, seed + 1, 0.001)]);
  const spectra = impulses.map((channels) => transformImpulse(channels));
  const [inputs, outputs] = [0, 1].map(() => [noise(128, 4), noise(128, 5)]);
  // The input repeats every quantum, and so does the steady output.
  const repeated = new Float32Array(128 * Math.ceil(taps / 128 + 1)).map((_, frame) => inputs[0][frame % 128]);
  const steady = impulses.map(([h]) => directAt(repeated, h, repeated.length - 1));
  const convolver = new Convolver({ spectra: spectra[0] });
  const times = Array.from({ length: 512 }, (): number[] => []);
  let startFrames = 0;
  for (let quantum = 0; quantum < 512 * Math.ceil(taps / 65536 + 1) - 1; quantum++) convolver.process(inputs, outputs);
  for (let round = 1; round <= rounds; round++) {
    convolver.setImpulse(spectra[round % 2], { transition: 'crossfade' });
    let waited = 0;
    for (const turns of times) {
      const start = performance.now();
      convolver.process(inputs, outputs);
      turns.push(1000 * (performance.now() - start));
      if (Math.abs(outputs[0][127] - steady[1 - (round % 2)]) < 1e-5) waited += 128;
    }
    requireExact('The crossfade', errorDb([outputs[0][127]], [steady[round % 2]]), -100);
    startFrames = Math.max(startFrames, waited);
  }
  return { heaviest: Math.max(...times.map((turns) => quantile(turns, 0.5))), startFrames };
}
