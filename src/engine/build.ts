import { runNow } from '../common/steps.js';
import type { Heap } from '../kernels/heap.js';
import { type CompiledPlan, checkPlanFits } from '../plan/compile.js';
import { Engine } from './engine.js';
import { writeConstants } from './spectra.js';

/** Builds an engine on this thread, at once. */
export function buildEngine(design: CompiledPlan, channels: readonly Float32Array[], heap: Heap): Engine {
  checkPlanFits(design);
  const block = heap.allocate(design.layout.totalFloats);
  runNow(writeConstants(design, channels, block));
  block.floats.fill(0, design.layout.constantFloats);
  return new Engine(design, block);
}
