// The engine alone, and the work of loading, for both versions in one page.
import { directAt, errorDb, noise, sampledErrorDb } from '../../test/signals.js';
import { race, requireExact } from '../timing.js';
import { RATE } from './scene.js';
import { entryOf, quantile, VERSIONS } from './versions.js';

/** Microseconds for a stereo quantum, for each version. */
export async function quantumTimes(taps: number, isScalar: boolean, rounds: number): Promise<number[]> {
  if (isScalar) Reflect.deleteProperty(globalThis, 'WebAssembly');
  const channels = [1, 2].map((seed) => noise(taps, seed, 1 / Math.sqrt(taps)));
  const x = noise(128 * Math.ceil(taps / 128 + 1000), 3);
  const quanta = isScalar ? 256 : 2048;
  const jobs = [];
  for (const version of VERSIONS) {
    const convolver = new (await entryOf(version, 'core')).Convolver({ channels });
    const [inputs, outputs] = [0, 1].map(() => [noise(128, 4), noise(128, 5)]);
    const y = new Float32Array(x.length);
    for (let at = 0; at < x.length; at += 128) {
      convolver.process([inputs[0], x.subarray(at, at + 128)], outputs);
      y.set(outputs[1], at);
    }
    requireExact(version, sampledErrorDb(y, [{ x, h: channels[1] }], 0, 40));
    jobs.push(() => {
      for (let quantum = 0; quantum < quanta; quantum++) convolver.process(inputs, outputs);
    });
  }
  return (await race(jobs, rounds)).map((milliseconds) => (1000 * milliseconds) / quanta);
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

/** The median milliseconds until one more node is ready, in a running context, for each version. */
export async function readyTimes(taps: number, rounds: number): Promise<number[]> {
  const context = new AudioContext({ sampleRate: RATE });
  const impulse = { channels: [noise(taps, 1), noise(taps, 2)], sampleRate: RATE };
  const entries = await Promise.all(VERSIONS.map((version) => entryOf(version, 'index')));
  for (const { createConvolver } of entries) (await createConvolver(context, { impulse })).connect(context.destination);
  const times = entries.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, { createConvolver }] of entries.entries()) {
      const start = performance.now();
      const node = await createConvolver(context, { impulse });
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
