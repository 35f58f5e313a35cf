import { progressPart, runInTurns } from '../common/turns.js';
import type { Progress } from '../common/types.js';
import { preparationFloats, writeConstants } from '../engine/spectra.js';
import type { Allocation } from '../kernels/heap.js';
import { simdHeap } from '../kernels/simd-heap.js';
import type { CompiledPlan } from '../plan/compile.js';
import type { ProcessorPort } from './processor-port.js';

/** 256 KiB. The audio thread copies this much, and clears about as much, for each message. */
const CHUNK_FLOATS = 2 ** 16;

/**
 * Works out an engine's constants on this thread, and copies them to the processor as load number `load`.
 * Replies pace the copying, because a background tab throttles timers.
 */
export async function sendEngine(
  link: ProcessorPort,
  load: number,
  design: CompiledPlan,
  channels: Float32Array[],
  progress: Progress,
): Promise<void> {
  const { constantFloats, totalFloats } = design.layout;
  const chunks = Math.ceil(Math.max(constantFloats, totalFloats - constantFloats) / CHUNK_FLOATS);
  const block = await allocate(preparationFloats(design));
  try {
    await runInTurns(writeConstants(design, channels, block), progressPart(progress, 0, 0.5));
    progress.signal?.throwIfAborted();
    await link.ask({ type: 'begin', load, floatCount: totalFloats });
    let buffer = new ArrayBuffer(4 * Math.min(CHUNK_FLOATS, constantFloats));
    for (let chunk = 0; chunk < chunks; chunk++) {
      progress.signal?.throwIfAborted();
      const at = Math.min(chunk * CHUNK_FLOATS, constantFloats);
      const floats = new Float32Array(buffer, 0, Math.min(CHUNK_FLOATS, constantFloats - at));
      floats.set(block.floats.subarray(at, at + floats.length));
      const clearFrom = constantFloats + chunk * CHUNK_FLOATS;
      const reply = await link.ask({ type: 'fill', load, at, floats, clearFrom, clearTo: clearFrom + CHUNK_FLOATS }, [
        buffer,
      ]);
      progress.signal?.throwIfAborted();
      buffer = reply.floats?.buffer ?? new ArrayBuffer(4 * CHUNK_FLOATS);
      progress.onProgress?.(0.5 + (0.5 * chunk) / chunks);
    }
  } finally {
    block.freed = true;
  }
}

/** The scalar kernels are fetched only by a page that turns out to need them. */
async function allocate(floatCount: number): Promise<Allocation> {
  try {
    return simdHeap().allocate(floatCount);
  } catch {
    return (await import('../kernels/shared-heap.js')).sharedHeap().allocate(floatCount);
  }
}
