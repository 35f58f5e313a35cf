// The whole-signal functions, and the preparation of impulses, in Node.
import { fftConvolution } from 'ml-convolution';
import { syntheticRoom } from '../test/acoustics.js';
import { directAt, errorDb, noise, sampledErrorDb, sampledFrames } from '../test/signals.js';
import { core, impulse, measure } from './built.js';
import { type Report, type Settings, table } from './report.js';
import { race, requireExact } from './timing.js';

/** Making impulses. The tests hold the results to their tolerances. */
function designJobs(): Record<string, () => unknown> {
  const room = { channels: [1, 2].map((seed) => syntheticRoom(2, 4, 0, seed)), sampleRate: 48_000 };
  const file = impulse.encodeWav({ ...room, sampleRate: 44_100 });
  const sweep = measure.makeSweep({ sampleRate: 48_000 });
  const recording = { ...room, channels: room.channels.map((taps) => core.convolve(sweep.channels[0], taps)) };
  return {
    'Load and resample a 4 s stereo room': async () => impulse.resampleImpulse(await impulse.loadImpulse(file), 48_000),
    'Change its decay': () => impulse.shapeImpulse(room, { decay: 0.7 }),
    'Deconvolve it from a 5 s sweep': () => measure.deconvolveSweep(recording, sweep),
    'Make it minimum phase': () => impulse.minimumPhase(room),
  };
}

export async function library({ quick }: Settings): Promise<Report> {
  const [x, h] = [noise(1e6, 1), noise(48_000, 2)];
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
  const jobs = {
    '`convolve`, a million samples by 48,000 taps': () => core.convolve(x, h),
    'The same in `ml-convolution`': () => fftConvolution(x, reversed),
    ...designJobs(),
  };
  requireExact('convolve', sampledErrorDb(core.convolve(x, h), [{ x, h }], 0, 50));
  const times = await race(Object.values(jobs), quick ? 2 : 5);
  const rows = Object.keys(jobs).map((name, index) => [name, times[index]]);
  return { text: table(['Job', 'ms'], rows) };
}
