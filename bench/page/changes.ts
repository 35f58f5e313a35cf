// Changes of impulse, live.
import type { Mode } from 'worklet-convolver';
import { unitImpulse } from '../../test/signals.js';
import { RATE, underruns, watchLongTasks } from './scene.js';
import { entryOf, quantile, sleep } from './versions.js';

/** A stereo impulse whose gain at DC is `level`. */
function hall(level: number, frames = 4 * RATE): { channels: Float32Array[]; sampleRate: number } {
  const taps = unitImpulse(0, frames, level).fill(1e-12, 1);
  return { channels: [taps, taps], sampleRate: RATE };
}

/** A running context with DC to feed to nodes, and a meter to connect them to. */
function liveGraph(): { context: AudioContext; source: AudioNode; meter: AudioNode; level(): number } {
  const context = new AudioContext({ sampleRate: RATE });
  const source = new ConstantSourceNode(context);
  const meter = new AnalyserNode(context, { fftSize: 32 });
  const samples = new Float32Array(32);
  meter.connect(new GainNode(context, { gain: 0 })).connect(context.destination);
  source.start();
  const level = (): number => {
    meter.getFloatTimeDomainData(samples);
    return samples[31];
  };
  return { context, source, meter, level };
}

export interface Dragging {
  ageMilliseconds: number;
  underruns: number;
  longTasks: number;
}

/** Sets an impulse 60 times a second. Its gain is the time of the call, so the output tells the age of what is heard. */
export async function dragKnob(seconds: number): Promise<Dragging> {
  const { context, source, meter, level } = liveGraph();
  const impulse = hall(0);
  const node = await (await entryOf('ours', 'index')).createConvolver(context, { impulse, normalize: 'none' });
  source.connect(node).connect(meter);
  await sleep(5);
  const [before, longTasks, start] = [underruns(context), watchLongTasks(), performance.now()];
  const ages: number[] = [];
  const dragging = setInterval(() => {
    const now = (performance.now() - start) / 1000;
    ages.push(1000 * (now - level()));
    impulse.channels[0][0] = now;
    void node.setImpulse(impulse, { transition: 'crossfade' });
  }, 1000 / 60);
  await sleep(seconds);
  clearInterval(dragging);
  await sleep(1.5);
  const result = {
    ageMilliseconds: quantile(ages, 0.9),
    underruns: underruns(context) - before,
    longTasks: longTasks().length,
  };
  await context.close();
  return result;
}

/** The slowest of ten crossfades between halls, in milliseconds from `'applied'` to the sound, once the history is full. */
export async function crossfadeStarts(mode: Mode): Promise<{ milliseconds: number; underruns: number }> {
  const { context, source, meter, level } = liveGraph();
  const node = await (await entryOf('ours', 'index')).createConvolver(context, {
    impulse: hall(1),
    normalize: 'none',
    mode,
  });
  source.connect(node).connect(meter);
  await sleep(2 + node.tailFrames / RATE);
  const before = underruns(context);
  let milliseconds = 0;
  for (let turn = 1; turn <= 10; turn++) {
    await node.setImpulse(hall(turn + 1), { transition: 'crossfade' });
    const start = performance.now();
    while (level() < turn + 0.01) await sleep(0.002);
    milliseconds = Math.max(milliseconds, performance.now() - start);
    await sleep(1.5);
  }
  const result = { milliseconds, underruns: underruns(context) - before };
  await context.close();
  return result;
}

export interface Tracks {
  readyMilliseconds: number;
  megabytes: number;
  switchMilliseconds: number;
  underruns: number;
}

/** Many nodes on one hall, which is prepared, and then all switched to another at once. */
export async function manyTracks(count: number): Promise<Tracks> {
  const { context, source, meter, level } = liveGraph();
  const { createConvolver, prepareImpulse } = await entryOf('ours', 'index');
  const watcher = await createConvolver(context, { normalize: 'none' });
  const heap = watchHeap(watcher);
  const halls = [hall(1), hall(2)];
  await sleep(1);

  let start = performance.now();
  const impulse = await prepareImpulse(context, halls[0], { normalize: 'none' });
  const nodes = await Promise.all(
    Array.from({ length: count }, () => createConvolver(context, { impulse, normalize: 'none' })),
  );
  const readyMilliseconds = performance.now() - start;
  watcher.bypass = true;
  for (const node of nodes) source.connect(node).connect(meter);
  const next = await prepareImpulse(context, halls[1], { normalize: 'none' });
  await sleep(6);

  const before = underruns(context);
  start = performance.now();
  for (const node of nodes) void node.setImpulse(next, { transition: 'crossfade' });
  while (level() < 2 * count - 1e-3 && performance.now() - start < 20_000) await sleep(0.005);
  const switchMilliseconds = performance.now() - start;
  await sleep(1.5);
  const result = {
    readyMilliseconds,
    megabytes: heap.bytes / 1e6,
    switchMilliseconds,
    underruns: underruns(context) - before,
  };
  await context.close();
  return result;
}

/** The megabytes on the audio thread with a thousand changes waiting among ten prepared halls of 3 s, and the time to schedule them. */
export async function manyChanges(): Promise<{ megabytes: number; milliseconds: number }> {
  const { context, source, meter } = liveGraph();
  const { createConvolver, prepareImpulse } = await entryOf('ours', 'index');
  const halls = await Promise.all(
    Array.from({ length: 10 }, (_, index) => prepareImpulse(context, hall(index + 1, 3 * RATE), { normalize: 'none' })),
  );
  const node = await createConvolver(context, { impulse: halls[0] });
  const heap = watchHeap(node);
  source.connect(node).connect(meter);
  const start = performance.now();
  await Promise.all(Array.from({ length: 1000 }, (_, turn) => node.scheduleImpulse(halls[turn % 10], 100 + turn / 10)));
  const milliseconds = performance.now() - start;
  await context.close();
  return { megabytes: heap.bytes / 1e6, milliseconds };
}

/** The processor gives the size of its memory in its replies. */
function watchHeap({ port }: AudioWorkletNode): { bytes: number } {
  const heap = { bytes: 0 };
  port.addEventListener('message', ({ data }) => {
    heap.bytes = data.heapBytes ?? heap.bytes;
  });
  return heap;
}
