// The whole-signal functions, and the preparation of impulses, in Node.
import { fftConvolution } from 'ml-convolution';
import { syntheticRoom } from '../test/acoustics.js';
import { directAt, errorDb, noise, sampledErrorDb, sampledFrames } from '../test/signals.js';
import { core, impulse, measure } from './built.js';
import { figure, type Report, type Settings, table } from './report.js';
import { race, requireExact } from './timing.js';

const METHODS = ['auto', 'direct', 'fft', 'overlap-save', 'overlap-add'] as const;
const SIZES = [
  [16, 4],
  [100, 100],
  [1000, 3],
  [1000, 30],
  [1000, 1000],
  [30_000, 2],
  [30_000, 512],
  [30_000, 30_000],
  [1e6, 1],
  [1e6, 8],
  [1e6, 512],
  [1e6, 48_000],
  [1e6, 1e6],
];

/** A job that was checked against direct convolution once. */
function checked(name: string, x: Float32Array, h: Float32Array, job: () => ArrayLike<number>): () => unknown {
  requireExact(name, sampledErrorDb(job(), [{ x, h }], 0, 50));
  return job;
}

async function methodRow(frames: number, taps: number, rounds: number): Promise<(number | undefined)[]> {
  const [x, h] = [noise(frames, 1), noise(taps, 2)];
  const methods = METHODS.filter((method) => method !== 'direct' || frames * taps <= 2e7);
  const times = await race(
    methods.map((method) => checked(method, x, h, () => core.convolve(x, h, { method }))),
    rounds,
  );
  return [...METHODS.map((method) => times[methods.indexOf(method)]), times[0] / Math.min(...times.slice(1))];
}

async function preparation(rounds: number): Promise<number[]> {
  const file = impulse.encodeWav(
    { channels: [noise(441_000, 1, 0.01), noise(441_000, 2, 0.01)], sampleRate: 44100 },
    { encoding: 's24' },
  );
  const prepare = async () => impulse.resampleImpulse(await impulse.loadImpulse(file), 48000);
  const convolver = new core.Convolver(await prepare());
  const [inputs, outputs] = [0, 1].map(() => [noise(128, 3), noise(128, 4)]);
  const renderMinute = (): void => {
    for (let quantum = 0; quantum < 60 * 375; quantum++) convolver.process(inputs, outputs);
  };
  return race([prepare, renderMinute], rounds);
}

/** Making impulses. The tests hold their results to their tolerances. */
async function design(rounds: number): Promise<[string, number][]> {
  const roomOf = (seconds: number) => ({
    channels: [1, 2].map((seed) => syntheticRoom(seconds / 2, seconds, 0, seed)),
    sampleRate: 48000,
  });
  const decay = (seconds: number) => {
    const room = roomOf(seconds);
    return () => impulse.shapeImpulse(room, { decay: 0.7 });
  };
  const deconvolve = (seconds: number) => {
    const sweep = measure.makeSweep({ seconds, sampleRate: 48000 });
    const channels = roomOf(1).channels.map((taps) => core.convolve(sweep.channels[0], taps));
    return () => measure.deconvolveSweep({ channels, sampleRate: 48000 }, sweep);
  };
  const minimumPhase = (taps: number) => {
    const channels = [syntheticRoom(taps / 96_000, taps / 48000)];
    return () => impulse.minimumPhase({ channels, sampleRate: 48000 });
  };
  const jobs: [string, () => unknown][] = [
    ['Change the decay of 4 s of stereo', decay(4)],
    ['The same, 40 s', decay(40)],
    ['Deconvolve a 5 s sweep in stereo', deconvolve(5)],
    ['The same, 50 s', deconvolve(50)],
    ['Minimum phase of a room of 131,072 taps', minimumPhase(131_072)],
    ['The same, ten times as many', minimumPhase(1_310_720)],
  ];
  const times = await race(
    jobs.map(([, job]) => job),
    rounds,
  );
  return jobs.map(([name], index) => [name, times[index]]);
}

/** Making and dropping many engines must not slow each one down. */
function microsecondsPerEngine(count: number): number {
  const channels = [noise(128, 1)];
  const start = performance.now();
  const engines = Array.from({ length: count }, () => new core.Convolver({ channels, inputs: 1, outputs: 1 }));
  for (const engine of engines) engine.dispose();
  return (1000 * (performance.now() - start)) / count;
}

export async function library({ quick }: Settings): Promise<Report> {
  const rounds = quick ? 2 : 9;
  const rows: (string | number | undefined)[][] = [];
  for (const [frames, taps] of SIZES.filter((_, index) => !quick || index % 3 === 0))
    rows.push([`${frames} x ${taps}`, ...(await methodRow(frames, taps, rounds))]);

  const [x, long, h] = [noise(1e6, 1), noise(1e7, 1), noise(48_000, 2)];
  // ml-convolution correlates, takes only an odd number of taps, and gives the middle of the result.
  const reversed = [0, ...h.toReversed()];
  const middle = fftConvolution(x, reversed);
  const frames = sampledFrames(x.length, 50);
  requireExact(
    'ml-convolution',
    errorDb(
      frames.map((frame) => middle[frame]),
      frames.map((frame) => directAt(x, h, frame + 24_000)),
    ),
  );
  const [ours, theirs, tenfold] = await race(
    [
      checked('convolve', x, h, () => core.convolve(x, h)),
      () => fftConvolution(x, reversed),
      checked('convolve', long, h, () => core.convolve(long, h)),
    ],
    Math.ceil(rounds / 2),
  );
  const [prepared, minute] = await preparation(rounds);
  return {
    text: [
      table(['Samples x taps', ...METHODS.map((method) => `${method}, ms`), 'auto against the best'], rows),
      table(
        ['Job', 'Milliseconds'],
        [
          ['`convolve`, a million samples by 48,000 taps', ours],
          ["`ml-convolution`'s `fftConvolution`, the same", theirs],
          ['`convolve`, ten million samples by 48,000 taps', tenfold],
          ['Decode ten seconds of 24-bit stereo, and resample it from 44.1 to 48 kHz', prepared],
          ['Render a minute through that impulse', minute],
          ...(quick ? [] : await design(3)),
        ],
      ),
      `A small \`Convolver\` takes ${figure([1000, 1000].map(microsecondsPerEngine)[1])} µs to make and dispose of among 1,000, and ${figure(microsecondsPerEngine(30_000))} µs among 30,000.`,
    ].join('\n\n'),
  };
}
