import { textToBytes } from './binary-text.js';
import { Heap } from './heap.js';
import { RELAXED_SIMD_TEXT, SIMD_TEXT } from './simd-binary.js';

let binary: Uint8Array<ArrayBuffer> | undefined;
let heap: Heap | undefined;

/** The compiled SIMD kernels: the build with fused multiply-adds where the runtime has relaxed SIMD, else the plain one. */
export function simdBinary(): Uint8Array<ArrayBuffer> {
  if (!binary) {
    const relaxed = textToBytes(RELAXED_SIMD_TEXT);
    binary = globalThis.WebAssembly?.validate(relaxed) ? relaxed : textToBytes(SIMD_TEXT);
  }
  return binary;
}

/** The one heap of this page, worker or process, with no fallback yet. A worklet scope makes its own. */
export function simdHeap(): Heap {
  heap ??= new Heap(simdBinary());
  return heap;
}
