import { progressPart, runInTurns } from '../common/turns.js';
import type { Progress } from '../common/types.js';
import { writeSpectra } from '../engine/spectra.js';
import type { Allocation } from '../kernels/heap.js';
import { simdHeap } from '../kernels/simd-heap.js';
import type { SpectraLayout } from '../plan/layout.js';
import type { ProcessorPort } from './processor-port.js';

/** 256 KiB. The audio thread copies this much for each message. */
const CHUNK_FLOATS = 2 ** 16;

/** A name for spectra on the audio thread. It is random, because several copies of this package may share that thread. */
export function newSpectraId(): number {
  return Math.random();
}

/**
 * Transforms an impulse on this thread, copies the spectra to the processor, and returns the channels' levels.
 * Replies pace the copying, because a background tab throttles timers. Release `id` afterwards, even if this fails.
 */
export async function sendSpectra(
  port: ProcessorPort,
  id: number,
  layout: SpectraLayout,
  channels: Float32Array[],
  progress: Progress,
): Promise<number[]> {
  const { floatCount } = layout;
  const allocation = await allocate(floatCount);
  try {
    const levels = await runInTurns(
      writeSpectra(simdHeap(), layout, channels, allocation),
      progressPart(progress, 0, 0.5),
    );
    let buffer = new ArrayBuffer(4 * Math.min(CHUNK_FLOATS, floatCount));
    for (let at = 0; at < floatCount; at += CHUNK_FLOATS) {
      progress.onProgress?.(0.5 + (0.5 * at) / floatCount);
      progress.signal?.throwIfAborted();
      const floats = new Float32Array(buffer, 0, Math.min(CHUNK_FLOATS, floatCount - at));
      floats.set(allocation.floats.subarray(at, at + floats.length));
      const reply = await port.askInTurn({ type: 'fill', id, floatCount, at, floats }, [buffer]);
      buffer = reply.arrays?.[0].buffer ?? new ArrayBuffer(4 * CHUNK_FLOATS);
    }
    return levels;
  } finally {
    allocation.free();
  }
}

export function releaseSpectra(port: ProcessorPort, id: number): void {
  // This fails only if the port is closed, and then the processor has released everything.
  port.askInTurn({ type: 'release', id }).catch(() => {});
}

/** The scalar kernels are fetched only by a page that turns out to need them. */
async function allocate(floatCount: number): Promise<Allocation> {
  try {
    return simdHeap().allocate(floatCount);
  } catch {
    simdHeap().Fallback = (await import('../kernels/scalar/index.js')).ScalarKernels;
    return simdHeap().allocate(floatCount);
  }
}
