import { Heap } from './heap.js';
import { SIMD_BASE64 } from './simd-binary.js';

let heap: Heap | undefined;

/** The compiled SIMD kernels. */
export function simdBinary(): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(SIMD_BASE64), (character) => character.charCodeAt(0));
}

/** The one heap of this page, worker or process. A worklet scope makes its own. */
export function sharedHeap(): Heap {
  heap ??= new Heap(simdBinary());
  return heap;
}
