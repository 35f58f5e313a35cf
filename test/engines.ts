// Builds and drives engines in unit tests.
import { buildEngine } from '../src/engine/build.js';
import { Heap } from '../src/kernels/heap.js';
import { ScalarKernels } from '../src/kernels/scalar/index.js';
import { simdBinary } from '../src/kernels/simd-heap.js';
import { compilePlan } from '../src/plan/compile.js';
import { resolveRouting } from '../src/plan/routes.js';

export const heaps = { simd: new Heap(simdBinary()), scalar: new Heap(undefined, ScalarKernels) };

export function makeEngine(channels, { inputs = 1, outputs = 1, routes, backend = 'simd', ...options } = {}) {
  const taps = Math.max(...channels.map((channel) => channel.length));
  const design = compilePlan(taps, resolveRouting(channels.length, inputs, outputs, routes), options);
  return buildEngine(design, channels, heaps[backend]);
}

/** Feeds whole signals through a block processor, with silence after them, and returns `frames` frames of each output. */
export function run(processor, inputs, { outputs = 1, frames = inputs[0].length, blockSize = 128 } = {}) {
  const padded = Math.ceil(frames / blockSize) * blockSize;
  const sources = inputs.map((input) => {
    const source = new Float32Array(padded);
    source.set(input.subarray(0, padded));
    return source;
  });
  const results = Array.from({ length: outputs }, () => new Float32Array(padded).fill(Number.NaN));
  for (let at = 0; at < padded; at += blockSize) {
    const block = (samples) => samples.subarray(at, at + blockSize);
    processor.process(sources.map(block), results.map(block));
  }
  return results.map((result) => result.subarray(0, frames));
}
