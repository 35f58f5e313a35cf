// From a URL to a node that is ready. Vite builds this as an app, once for each version of the package.
import { createConvolver } from 'worklet-convolver';
import { sampledErrorDb } from '../../test/signals.js';

export type Side = 'ours' | 'built-in';
export type Order = 'at once' | 'in turn';

const RATE = 48_000;
let context: AudioContext | undefined;

async function decoded(context: BaseAudioContext, url: string): Promise<AudioBuffer> {
  return context.decodeAudioData(await (await fetch(url)).arrayBuffer());
}

async function open(side: Side, context: BaseAudioContext, source: string | AudioBuffer): Promise<() => void> {
  if (side === 'ours') return (await createConvolver(context, { impulse: source })).dispose;
  const node = new ConvolverNode(context, {
    buffer: typeof source === 'string' ? await decoded(context, source) : source,
  });
  return () => {
    node.buffer = null;
  };
}

/** The milliseconds until `count` nodes on one file are ready. They are then disposed, so the next call has nothing to share. */
export async function timeNodes(
  side: Side,
  url: string,
  count = 1,
  order: Order = 'at once',
  asBuffer = false,
): Promise<number> {
  context ??= new AudioContext({ sampleRate: RATE });
  const live = context;
  await live.resume();
  const source = asBuffer ? await decoded(live, url) : url;
  const start = performance.now();
  const nodes: Promise<() => void>[] = [];
  while (nodes.length < count) {
    nodes.push(open(side, live, source));
    if (order === 'in turn') await nodes.at(-1);
  }
  const disposers = await Promise.all(nodes);
  const milliseconds = performance.now() - start;
  for (const dispose of disposers) dispose();
  await new Promise((resolve) => setTimeout(resolve, 60));
  return milliseconds;
}

/** Against direct convolution with a file's first channel, in a context of the file's rate. */
export async function errorDb(url: string, sampleRate: number): Promise<number> {
  const context = new OfflineAudioContext(1, 30_000, sampleRate);
  const { loadImpulse } = await import('worklet-convolver/impulse');
  const [h] = (await loadImpulse(url)).channels;
  const x = new Float32Array(context.length).map((_, frame) => Math.sin(frame ** 2));
  const buffer = context.createBuffer(1, x.length, sampleRate);
  buffer.copyToChannel(x, 0);
  const source = new AudioBufferSourceNode(context, { buffer });
  const node = await createConvolver(context, { impulse: url, normalize: 'none', inputs: 1, outputs: 1 });
  source.connect(node).connect(context.destination);
  source.start();
  return sampledErrorDb((await context.startRendering()).getChannelData(0), [{ x, h }], 0, 50);
}
