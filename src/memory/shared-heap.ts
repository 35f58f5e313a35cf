import { ScalarKernels } from '../kernels/scalar/index.js';
import type { Heap } from './heap.js';
import { simdHeap } from './simd-heap.js';

/** The shared heap with its scalar fallback. It is a module apart, so that a page with SIMD need not download it. */
export function sharedHeap(): Heap {
  const heap = simdHeap();
  heap.Fallback = ScalarKernels;
  return heap;
}
