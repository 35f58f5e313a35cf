import { chooseBinary } from '../kernels/binary-text.js';
import { RELAXED_SIMD_HEX, SIMD_HEX } from '../kernels/simd-binary.js';
import { Heap } from './heap.js';

let binary: Uint8Array<ArrayBuffer> | undefined;
let heap: Heap | undefined;

/** The engine's compiled SIMD kernels. */
export function simdBinary(): Uint8Array<ArrayBuffer> {
  binary ??= chooseBinary(RELAXED_SIMD_HEX, SIMD_HEX);
  return binary;
}

/** The one heap of this page, worker or process, with no fallback yet. A worklet scope makes its own. */
export function simdHeap(): Heap {
  heap ??= new Heap(simdBinary());
  return heap;
}
