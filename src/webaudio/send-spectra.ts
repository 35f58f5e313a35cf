import type { Progress } from '../common/types.js';
import type { Spectra } from '../engine/spectra.js';
import type { Heap } from '../memory/heap.js';
import { simdHeap } from '../memory/simd-heap.js';
import { MAX_IN_FLIGHT, type ProcessorPort } from './processor-port.js';

/** 256 KiB. The audio thread copies this much for each message. */
const CHUNK_FLOATS = 2 ** 16;

/** A name for spectra on the audio thread. It is random, because several copies of this package may share that thread. */
export function newSpectraId(): number {
  return Math.random();
}

/**
 * Copies spectra to the processor, and releases them here. Replies pace the copying, because a background tab throttles
 * timers. Release `id` afterwards, even if this fails.
 */
export async function sendSpectra(
  port: ProcessorPort,
  id: number,
  spectra: Spectra,
  progress: Progress,
): Promise<void> {
  const { allocation } = spectra;
  const floatCount = allocation.length;
  let next = 0;
  const sendPieces = async (): Promise<void> => {
    let buffer = new ArrayBuffer(4 * Math.min(CHUNK_FLOATS, floatCount));
    while (next < floatCount) {
      const at = next;
      next += CHUNK_FLOATS;
      progress.onProgress?.(at / floatCount);
      const floats = new Float32Array(buffer, 0, Math.min(CHUNK_FLOATS, floatCount - at));
      floats.set(allocation.floats.subarray(at, at + floats.length));
      const reply = await port.askInTurn({ type: 'fill', id, floatCount, at, floats }, [buffer], [progress.signal]);
      buffer = reply.floats?.buffer ?? new ArrayBuffer(4 * CHUNK_FLOATS);
    }
  };
  try {
    await Promise.all(
      Array.from({ length: Math.min(MAX_IN_FLIGHT, Math.ceil(floatCount / CHUNK_FLOATS)) }, sendPieces),
    );
  } finally {
    next = floatCount;
    spectra.release();
  }
}

export function releaseSpectra(port: ProcessorPort, id: number): void {
  // This fails only if the port is closed, and then the processor has released everything.
  port.askInTurn({ type: 'release', id }).catch(() => {});
}

/** The heap in which this thread transforms. The scalar kernels are fetched only by a page that turns out to need them. */
export async function pageHeap(): Promise<Heap> {
  const heap = simdHeap();
  if (!heap.hasKernels) heap.Fallback = (await import('../kernels/scalar/index.js')).ScalarKernels;
  return heap;
}
