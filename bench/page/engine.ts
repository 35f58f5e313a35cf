// The engine alone, and the work of loading, for both versions in one page.
import { errorDb, noise } from '../../test/signals.js';
import { race, requireExact } from '../timing.js';
import { RATE } from './scene.js';
import { entryOf, quantile, VERSIONS, type Version } from './versions.js';
import { type Running, start, type Workload } from './workloads.js';

/** Microseconds for 128 frames, for each of several convolvers in turns. */
async function meanTimes(convolvers: Running[], rounds: number, minFrames = 2 ** 18): Promise<number[]> {
  const spans = convolvers.map(({ periodFrames }) => periodFrames * Math.ceil(minFrames / periodFrames));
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
}

/** The microseconds of the mean quantum. */
export async function profiles(workloads: Workload[], rounds: number): Promise<Profile[]> {
  const convolvers = [];
  for (const workload of workloads) convolvers.push(await start('ours', workload));
  const means = await meanTimes(convolvers, rounds);
  return convolvers.map(({ latencyFrames }, index) => ({ latencyFrames, mean: means[index] }));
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
