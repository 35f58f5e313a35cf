import { Heap } from './heap.js';
import { SIMD_HEX } from './simd-binary.js';

let heap: Heap | undefined;

/** The compiled SIMD kernels. They are kept as hex, which gzips smaller than base64. */
export function simdBinary(): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(SIMD_HEX.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
}

/** The one heap of this page, worker or process, with no fallback yet. A worklet scope makes its own. */
export function simdHeap(): Heap {
  heap ??= new Heap(simdBinary());
  return heap;
}
