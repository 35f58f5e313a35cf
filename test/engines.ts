// Builds and drives mixers in unit tests.

import { FIRST_CHANGE } from '../src/changes/change.js';
import { runNow } from '../src/common/steps.js';
import { spectraSteps } from '../src/engine/spectra.js';
import { ScalarKernels } from '../src/kernels/scalar/index.js';
import { Heap } from '../src/memory/heap.js';
import { simdBinary } from '../src/memory/simd-heap.js';
import { Mixer } from '../src/mixer/mixer.js';
import { compilePlan } from '../src/plan/encode.js';
import { minRingFor, planFilter, planSpectra } from '../src/plan/filter-plan.js';
import { resolveRouting } from '../src/plan/routes.js';
import { denseSummary, summarizeTaps } from '../src/plan/tap-summary.js';
import { checkTiming } from '../src/plan/timing.js';

export const heaps = { simd: new Heap(simdBinary()), scalar: new Heap(undefined, ScalarKernels) };

const [WET, DRY] = [Float32Array.of(1), Float32Array.of(0)];

/** `impulse` is channels, or a count of taps. */
export function planFor(impulse, routing, options = {}, leadInFrames = 0) {
  const timing = checkTiming(options);
  const summary = Array.isArray(impulse)
    ? runNow(summarizeTaps(impulse))
    : denseSummary(impulse, routing.routes.length);
  return planFilter(planSpectra(summary, routing.routes, timing, leadInFrames), routing, timing, leadInFrames);
}

/** A mixer with no impulse yet, and a `load` that gives it one and returns its plan. `transform` is for many loads of one. */
export function makeMixer({
  inputs = 1,
  outputs = 1,
  backend = 'simd',
  heap = heaps[backend],
  historyFrames = 0,
  budget,
  report,
  sparseTaps,
  ...options
} = {}) {
  const timing = checkTiming(options);
  const minRing = minRingFor(historyFrames, inputs, timing);
  const mixer = new Mixer({ ...timing, inputs, outputs, minRing, sparseTaps }, heap, budget, report);
  let order = 0;
  const transform = (channels, { routes, leadInFrames = 0 } = {}) => {
    const planned = planFor(channels, resolveRouting(channels.length, inputs, outputs, routes), options, leadInFrames);
    const spectra = runNow(spectraSteps(heap, planned.spectra, channels));
    const compiled = compilePlan(planned);
    const load = (given, now) => {
      const change = { ...FIRST_CHANGE, origin: 'frame' in given ? 'timed' : 'now', order: order++, ...given };
      mixer.change({ compiled, spectra }, change, now);
    };
    return { planned, load, release: () => spectra.release() };
  };
  const load = (channels, { routes, leadInFrames, ...change } = {}, now = 0) => {
    const prepared = transform(channels, { routes, leadInFrames });
    prepared.load(change, now);
    prepared.release();
    return prepared.planned;
  };
  return Object.assign(mixer, { load, transform });
}

/** One impulse that stands still. */
export function makeEngine(channels, { routes, ...options } = {}) {
  const mixer = makeMixer(options);
  const { plan, tailFrames } = mixer.load(channels, { routes });
  return {
    latencyFrames: plan.latencyFrames,
    tailFrames,
    process: (inputs, outputs) => mixer.process(inputs, outputs, WET, DRY, 0),
    reset: () => mixer.resetNow(),
    dispose: () => mixer.dispose(),
  };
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
